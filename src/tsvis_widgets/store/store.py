"""SeriesStore: its public methods. The modules behind them need the extra, so they are imported on use."""

import os
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ..data import Table
from ..data.table import TableSource
from ..extras import require
from ..intake import Reading
from ..series.dataset import Dataset, Source


class SeriesStore(Source, TableSource):
    """Series on disk, of any length, which a chart opens at once.

    Make one with `SeriesStore.create`, or open one with `SeriesStore.open`. It always shows the latest whole
    append, by any process, and there is nothing to close. ``len(store)`` is its number of rows. It needs the
    ``store`` extra.

    Parameters
    ----------
    path : str or path-like
        The store's folder. Unlike `open`, the constructor does not look into it.

    Examples
    --------
    >>> store = tv.SeriesStore.create("tank", {"level": [1.0, 2.0, 4.0]})
    >>> store.append({"level": [3.0]})
    >>> len(store)
    4
    >>> chart = tv.TimeSeriesChart(store)
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        require("pyarrow", "store")
        require("filelock", "store")
        from .handle import Handle

        self._handle = Handle(Path(path).expanduser().resolve())

    @classmethod
    def create(
        cls,
        path: str | os.PathLike[str],
        data: Any,
        x: Any = None,
        y: Any = None,
        *,
        overwrite: bool = False,
    ) -> "SeriesStore":
        """Make a store in a new or empty folder. If that fails, the folder is left as it was.

        Parameters
        ----------
        path : str or path-like
            The store's folder.
        data : table, array, path or stream
            Anything that the chart takes; a folder of Parquet files; an iterator of frames; an Arrow stream,
            such as a DuckDB query; or a Dask DataFrame. It need not be sorted, or fit in memory. To start
            empty, pass a frame with no rows.
        x : column name or array, optional
            By default it is found as the chart finds it.
        y : column name or list of names, optional
            The columns to keep. By default, all columns of numbers except x.
        overwrite : bool, default False
            Replace a store that is there, once the new one is complete. A folder that holds anything else
            is never replaced.

        Returns
        -------
        SeriesStore
            The new store.

        Raises
        ------
        FileExistsError
            If the folder is not empty, and `overwrite` does not apply.

        Examples
        --------
        >>> times = pd.date_range("2025-03-01", periods=3, freq="min")
        >>> tv.SeriesStore.create("oven", pd.DataFrame({"heat": [180.0, 181.5, 183.0]}, times)).columns
        ['heat']
        """
        store = cls(path)
        if data is None:
            raise TypeError("A store needs data to name its columns. Pass a frame, which may be empty.")
        store._handle.create(data, Reading(x, y), overwrite)
        return store

    @classmethod
    def open(cls, path: str | os.PathLike[str], *, check: bool = True) -> "SeriesStore":
        """Open a store. This needs no right to write.

        Parameters
        ----------
        path : str or path-like
            The store's folder.
        check : bool, default True
            Look for missing and truncated files now. With False, they are not looked for until they are
            needed, so that `rebuild` can mend a hierarchy and `read` can save what is whole.

        Returns
        -------
        SeriesStore
            The store in that folder.

        Raises
        ------
        OSError
            If there is no store, or if it is damaged. The message names the files.

        Examples
        --------
        >>> _ = tv.SeriesStore.create("well", {"depth": [10.0, 12.5]})
        >>> len(tv.SeriesStore.open("well"))
        2
        """
        store = cls(path)
        store._handle.use(lambda state: state.dataset if check else None)
        return store

    @property
    def path(self) -> Path:
        """The store's folder, as an absolute path.

        Examples
        --------
        >>> tv.SeriesStore.create("mill", {"load": [0.5]}).path.name
        'mill'
        """
        return self._handle.folder.root

    @property
    def columns(self) -> list[Hashable]:
        """The names of the series, in the order in which they first came.

        Examples
        --------
        >>> tv.SeriesStore.create("fan", {"speed": [900.0], "load": [0.5]}).columns
        ['speed', 'load']
        """
        return [series.name for series in self._handle.latest().layout.series]

    @property
    def extent(self) -> tuple[Any, Any] | None:
        """The least and the greatest x, or None if there are no rows.

        Examples
        --------
        >>> tv.SeriesStore.create("core", {"depth": [2.5, 0.5], "clay": [31, 40]}, x="depth").extent
        (0.5, 2.5)
        """
        manifest = self._handle.latest().manifest
        axis, span = manifest.layout.axis, manifest.span
        return span and (axis.value(span[0]), axis.value(span[1]))

    def __len__(self) -> int:
        return self._handle.latest().manifest.length

    def __repr__(self) -> str:
        extent = self.extent
        span = f", {extent[0]} to {extent[1]}" if extent else ""
        return f"<SeriesStore {self.path}: {len(self):,} rows of {len(self.columns):,} series{span}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Other processes are sent the path."""
        return type(self), (self.path,)

    def append(self, data: Any, x: Any = None) -> None:
        """Add rows: all of them or none. Once this returns, they are safely on the disk.

        Parameters
        ----------
        data : table, array, path or stream
            Anything that `create` takes. Late rows take their place in time. Columns are matched by name,
            and a series that the rows lack gets NaN.
        x : column name or array, optional
            By default it is found as the store's own x was.

        Raises
        ------
        BlockingIOError
            If another writer is at work.

        Examples
        --------
        >>> store = tv.SeriesStore.create("kiln", {"hour": [1, 3], "heat": [900.0, 940.0]}, x="hour")
        >>> store.append({"hour": 2, "heat": 925.0})
        >>> store.read()["heat"].tolist()
        [900.0, 925.0, 940.0]
        """
        self._handle.append(data, Reading(x))

    def read(
        self, start: Any = None, end: Any = None, columns: Hashable | Sequence[Hashable] = None
    ) -> pd.DataFrame:
        """Read the rows of a range, in x order.

        Parameters
        ----------
        start, end : time, duration or number, optional
            The ends of the range, both included. None stands for the store's own end. Each is one instant:
            unlike in pandas, "2025-01-02" means that day's midnight, and not the whole day.
        columns : series name or list of names, optional
            By default, all series.

        Returns
        -------
        pandas.DataFrame
            x is the index if it was in the source. Otherwise it is a column, and the index numbers the rows
            in order of arrival.

        Examples
        --------
        >>> store = tv.SeriesStore.create("dam", {"day": [1, 2, 3], "level": [7.0, 7.5, 7.25]}, x="day")
        >>> store.read(2, 3)
           day  level
        1    2   7.50
        2    3   7.25
        """
        from .reading.frames import read_frame

        return self._handle.use(lambda state: read_frame(state, start, end, columns))

    def verify(self) -> None:
        """Read every file, and compare it with its checksum.

        Raises
        ------
        OSError
            If any file is damaged. The message names each one, and the rows that it holds.

        Examples
        --------
        >>> tv.SeriesStore.create("vault", {"gold": [1.0]}).verify()
        """
        self._handle.verify()

    def rebuild(self) -> None:
        """Make the hierarchy anew from the samples, after verifying those.

        Examples
        --------
        >>> _ = tv.SeriesStore.create("press", {"force": [1.0, 2.0]})
        >>> tv.SeriesStore.open("press", check=False).rebuild()
        """
        self._handle.rebuild()

    def compact(self) -> None:
        """Merge the store's files into as few as possible. This needs free space for a copy of the store.

        Examples
        --------
        >>> tv.SeriesStore.create("silo", {"mass": [1.0, 2.0]}).compact()
        """
        self._handle.compact()

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Stay the only writer for a whole ``with`` block, rather than for one append at a time.

        Returns
        -------
        context manager
            Entering it raises BlockingIOError if another writer is at work.

        Examples
        --------
        >>> store = tv.SeriesStore.create("belt", {"speed": [1.0]})
        >>> with store.lock():
        ...     store.append({"speed": 1.5})
        ...     store.append({"speed": 2.0})
        """
        with self._handle.lock():
            yield

    def _as_dataset(self) -> Dataset:
        return self._handle.use(lambda state: state.dataset)

    def _as_table(self) -> Table:
        from .reading.table import StoreTable

        return self._handle.use(StoreTable)
