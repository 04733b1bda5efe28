"""SeriesStore: samples and their hierarchy on disk. docs/store-format.md describes the files."""

from .store import SeriesStore
