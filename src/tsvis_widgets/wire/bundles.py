"""The scripts and style sheets that scripts/bundle.js builds."""

from functools import cache
from importlib.resources import files


@cache
def read_bundle(name: str) -> str:
    path = files("tsvis_widgets") / "static" / name
    if not path.is_file():
        raise FileNotFoundError(f"{path} has not been built. Run `make bundles` in the checkout.")
    return path.read_text(encoding="utf-8")
