import warnings

import pytest

import tsvis_widgets as tv
from tsvis_widgets.read.text import delimited, parsers


@pytest.fixture(params=["pyarrow", "pandas"])
def parser(request, monkeypatch):
    """Runs a test with each parser, since a plain install has no pyarrow."""
    if request.param == "pandas":
        monkeypatch.setattr(delimited, "default_parser", lambda: parsers.Parser)


@pytest.fixture
def read(tmp_path):
    """`read_table` for text or bytes. The result's `attrs["warning"]` is its warning, or ""."""

    def read(content, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            frame = tv.read_table(path, **options)
        frame.attrs["warning"] = "".join(str(warning.message) for warning in caught)
        return frame

    return read
