"""The scripts of the widgets, and a page that holds them with no kernel. js/offline/ stands in for that."""

import json
from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from html import escape
from importlib.resources import files
from typing import Any

from ..data import whole_number
from .codec import pack

DEFAULT_BYTES = 10_000_000
MAX_BYTES = 500_000_000
"""Browsers hold no longer strings."""

_TEMPLATE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline' blob:; style-src 'unsafe-inline'; img-src data:">
<title>{title}</title>
<style>{style}</style>
<body>
<noscript>This page draws its pictures with JavaScript.</noscript>
<script type="application/json" id="tsvis-body">{body}</script>
<script type="text/plain" id="tsvis-buffer">{buffer}</script>
<script type="module">{script}</script>
</html>
"""
_SLACK = 2000
"""For the JSON around each widget's arrays."""


def render_page(widgets: Sequence[Any], title: str, max_bytes: int = DEFAULT_BYTES) -> bytes:
    """Each widget's traits are always saved. What is left of `max_bytes` is shared out as detail."""
    whole_number("max_bytes", max_bytes, 1, MAX_BYTES)
    entries = [widget._saved_state() for widget in widgets]
    for part in entries[1:]:  # the first widget's bundle includes those of the others
        del part["state"]["_esm"], part["state"]["_css"]
    for entry in entries:  # these are packed already, and their references are to buffers of their own
        entry["state"] = {name: _sealed(value) for name, value in entry["state"].items()}
    content = {"widgets": entries}
    spare = max_bytes - len(_render(title, content))
    # What one widget leaves unused goes to the next.
    for done, (widget, entry) in enumerate(zip(widgets, entries, strict=True)):
        budget = max(spare // (len(widgets) - done) - _SLACK, 0) * 3 // 4  # base64 takes 4 bytes for 3
        entry["saved"] = widget._saved_detail(budget)
        body, buffer = pack(entry["saved"])
        spare -= len(json.dumps(body)) + len(buffer) * 4 // 3
    page = _render(title, content)
    if len(page) > max_bytes:
        raise ValueError(
            f"The page needs {len(page):,} bytes, and max_bytes is {max_bytes:,}. Raise it, or show less."
        )
    return page


def _sealed(value: Any) -> Any:
    packed = isinstance(value, dict) and "buffer" in value
    return {**value, "body": json.dumps(value["body"], separators=(",", ":"))} if packed else value


def _render(title: str, content: dict[str, Any]) -> bytes:
    body, buffer = pack(content)
    return _TEMPLATE.format(
        title=escape(title),
        style=read_bundle("offline.css"),
        body=json.dumps(body, separators=(",", ":")).replace("<", "\\u003c"),  # so no text can end the script
        buffer=b64encode(buffer).decode(),
        script=read_bundle("offline.js"),
    ).encode(errors="replace")


@cache
def read_bundle(name: str) -> str:
    """A script or a style sheet that scripts/bundle.js has built."""
    path = files("tsvis_widgets") / "static" / name
    if not path.is_file():
        raise FileNotFoundError(f"{path} has not been built. Run `make bundles` in the checkout.")
    return path.read_text(encoding="utf-8")
