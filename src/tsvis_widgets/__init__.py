"""Jupyter widgets for time series too long, too live or too wide for ordinary plots."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import datasets, ports
    from .chart import TimeSeriesChart
    from .monitor import Monitor
    from .pca import StreamingPCA
    from .read import read_blocks, read_table
    from .read.ambiguity import AmbiguousFileError
    from .series.filters import arppf, hausdorff, rppf
    from .store import SeriesStore
    from .together import compare, explore, link
    from .video import PixelVideo, order_channels

__version__ = "0.2.0"
__all__ = [
    "AmbiguousFileError",
    "Monitor",
    "PixelVideo",
    "SeriesStore",
    "StreamingPCA",
    "TimeSeriesChart",
    "arppf",
    "compare",
    "datasets",
    "explore",
    "hausdorff",
    "link",
    "order_channels",
    "ports",
    "read_blocks",
    "read_table",
    "rppf",
]

# A subpackage is imported on first use, so that one widget's first picture does not wait for the others.
_HOMES = {
    "Monitor": "monitor",
    "TimeSeriesChart": "chart",
    "arppf": "series.filters",
    "hausdorff": "series.filters",
    "rppf": "series.filters",
    "SeriesStore": "store",
    "AmbiguousFileError": "read.ambiguity",
    "read_blocks": "read",
    "read_table": "read",
    "StreamingPCA": "pca",
    "compare": "together",
    "explore": "together",
    "link": "together",
    "PixelVideo": "video",
    "order_channels": "video.ordering.methods",
}


def __getattr__(name: str) -> Any:
    if name in ("datasets", "ports"):
        return import_module(f".{name}", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
