"""SeriesStore: samples and their hierarchy on disk. docs/store-format.md describes the files."""

from ..extras import require

require("pyarrow", "store")
require("filelock", "store")

from .store import SeriesStore  # noqa: E402

__all__ = ["SeriesStore"]
