"""SeriesStore: its public methods. The modules behind them need the extra, so they are imported on use."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import NDArray

from ..data import Table
from ..data.aliases import By, Data, FilePath, Names, Position, Rate, ReadWith, Start, X
from ..data.checks import one_spelling
from ..data.table import TableSource
from ..extras import require
from ..intake import IntakeOptions
from ..intake.files import with_options
from ..series.dataset import Dataset, Derived, Source
from . import derived

if TYPE_CHECKING:
    from .state import StoreState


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

    def __init__(self, path: FilePath) -> None:
        require("pyarrow", "store")
        require("filelock", "store")
        from .writer import Handle

        self._handle = Handle(Path(path).expanduser().resolve())

    @classmethod
    def create(
        cls,
        path: FilePath,
        data: Data,
        x: X = None,
        y: Names = None,
        *,
        overwrite: bool = False,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        columns: Names = None,
        read: ReadWith = None,
    ) -> SeriesStore:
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
        y, columns : column name or list of names, optional
            Two names for the columns to keep. By default, these are all columns of numbers or states
            except x. For a long table, they may name tags.
        overwrite : bool, default False
            Replace a store that is there, once the new one is complete. A folder that holds anything else
            is never replaced.
        by : column name, list of names or False, optional
            The columns that hold the tags of a long table. Each tag becomes a series with its own x. By
            default a table is split if it is plainly long, and a folder by its Hive partitions. False never
            splits.
        rate : float, optional
            Samples per second, for data without an x. No x is then stored.
        start : time or duration, optional
            The x of the first sample at that rate. By default x is the duration from zero.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Returns
        -------
        SeriesStore
            The new store.

        Raises
        ------
        FileExistsError
            If the folder is not empty, and `overwrite` does not apply.

        Notes
        -----
        Integers of up to 16 bits take 2 bytes each. Other values are float32 where that is exact, and
        otherwise float64. That includes scaled 16-bit values, such as those of an EDF file.

        Times that are exactly evenly spaced are not stored. But a file that merges rows from both sides of
        a pause lists their x, which takes 8 bytes a row.

        A folder of Parquet files includes its subfolders, and part-2 is read before part-10. A Hive key is
        ignored if it is a part of the calendar, holds dates or has only one value. It is ignored with a
        warning if it holds numbers and its folders never overlap in time. `by` overrides this, and `x` may
        name a key too.

        Examples
        --------
        >>> times = pd.date_range("2025-03-01", periods=3, freq="min")
        >>> tv.SeriesStore.create("oven", pd.DataFrame({"heat": [180.0, 181.5, 183.0]}, times)).columns
        ['heat']
        """
        data = with_options(data, read)
        store = cls(path)
        if data is None:
            raise TypeError("A store needs data to name its columns. Pass a frame, which may be empty.")
        options = IntakeOptions(x, one_spelling(y=y, columns=columns), by, rate, start, states=True)
        store._handle.create(data, options, overwrite)
        return store

    @classmethod
    def open(cls, path: FilePath, *, check: bool = True) -> SeriesStore:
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
        store._handle.use(lambda state: state.check() if check else None)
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
        """The names of the series that `read` returns by default, in the order in which they first came.

        Columns of text, durations or complex numbers that came beside ordinary numbers are among them only
        if `create` named them. `series` lists those too.

        Examples
        --------
        >>> tv.SeriesStore.create("fan", {"speed": [900.0], "load": [0.5]}).columns
        ['speed', 'load']
        """
        return [series.name for series in self._latest().layout.series if not series.implied]

    @property
    def series(self) -> list[Hashable]:
        """The names of all the series, states included.

        Examples
        --------
        >>> store = tv.SeriesStore.create("lift", {"height": [0.0, 2.5], "door": ["open", "shut"]})
        >>> store.series, store.columns
        (['height', 'door'], ['height'])
        """
        return [series.name for series in self._latest().layout.series]

    @property
    def extent(self) -> tuple[Any, Any] | None:
        """The least and the greatest x, or None if there are no rows.

        Examples
        --------
        >>> tv.SeriesStore.create("core", {"depth": [2.5, 0.5], "clay": [31, 40]}, x="depth").extent
        (0.5, 2.5)
        """
        manifest = self._latest().manifest
        axis, span = manifest.layout.axis, manifest.span
        return span and (axis.value(span[0]), axis.value(span[1]))

    def __len__(self) -> int:
        return self._latest().manifest.length

    def __repr__(self) -> str:
        extent = self.extent
        span = f", {extent[0]} to {extent[1]}" if extent else ""
        return f"<SeriesStore {self.path}: {len(self):,} rows of {len(self.columns):,} series{span}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Other processes are sent the path."""
        return type(self), (self.path,)

    def append(
        self,
        data: Data,
        x: X = None,
        *,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> None:
        """Add rows: all of them or none. Once this returns, they are safely on the disk.

        Parameters
        ----------
        data : table, array, path or stream
            Anything that `create` takes. Late rows take their place in time. Columns are matched by name,
            and a series that the rows lack gets NaN. In a long table, a new tag becomes a new series.
        x : column name or array, optional
            By default it is found as the store's own x was.
        by : column name or list of names, optional
            The columns that hold the tags. By default, those that the store was split by.
        rate : float, optional
            Samples per second. By default, rows without an x go on at the store's own rate.
        start : time or duration, optional
            The x of the first new sample, to resume after a pause. By default there is no pause.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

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
        data = with_options(data, read)
        self._append(data, IntakeOptions(x, by=by, rate=rate, start=start))

    def read(
        self, start: Position | None = None, end: Position | None = None, columns: Names = None
    ) -> pd.DataFrame:
        """Read the rows of a range, in x order.

        Parameters
        ----------
        start, end : time, duration or number, optional
            The ends of the range, both included. None stands for the store's own end. Each is one instant:
            unlike in pandas, "2025-01-02" means that day's midnight, and not the whole day.
        columns : series name or list of names, optional
            By default, all of `SeriesStore.columns`.

        Returns
        -------
        pandas.DataFrame
            x is the index if it was in the source. Otherwise it is a column, and the index numbers the rows
            in order of arrival. The tags of a long table come back as a long table, unless `columns` names
            only one.

        Examples
        --------
        >>> store = tv.SeriesStore.create("dam", {"day": [1, 2, 3], "level": [7.0, 7.5, 7.25]}, x="day")
        >>> store.read(2, 3)
           day  level
        1    2   7.50
        2    3   7.25
        """
        from .frames import read_frame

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

    def _append(self, data: Any, options: IntakeOptions) -> None:
        self._handle.append(data, replace(options, states=True))

    def _as_dataset(self) -> Dataset:
        return self._handle.dataset()

    def _identity(self, held: Dataset) -> str:
        return self._handle.identities[held]

    def _keep(self, name: str, held: Dataset, arrays: Mapping[str, NDArray[Any]]) -> None:
        derived.keep(self.path, self._identity(held), name, held, arrays)

    def _recall(self, name: str, held: Dataset) -> Derived | None:
        return derived.recall(self.path, self._identity(held), name, held)

    def _latest(self) -> StoreState:
        return self._handle.latest()

    def _as_table(self) -> Table:
        from .frames import table_of_state

        return self._handle.use(table_of_state)
