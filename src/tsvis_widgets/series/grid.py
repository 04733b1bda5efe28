"""Series with different x on one common x, for the views that need a row of all of them at each instant."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data import Axis, Column, Coordinates, Regular, Table, Timeline, read_only, written_out
from ..data.column import Rows
from ..data.notes import Note, gathered
from ..data.timeline import take
from ..intake import Intake, IntakeOptions, Part, take_in
from .alignment import BLOCK, LastKnown, in_units
from .catalogue import Catalogue, Series
from .dataset import Dataset
from .ordered import OrderedRows
from .sampling import usual_step
from .track import Track

MAX_GROWTH = 4
"""A grid has at most this many times the rows of its longest series, or else `FEW_ROWS`."""
FEW_ROWS = 1000
ROUND_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)


class Grid(Table):
    """Each series' last value at each x of the grid. Only the rows that are read are worked out."""

    timeline: Timeline

    def __init__(self, data: Catalogue, series: Sequence[Series], x: Coordinates, step: float | None) -> None:
        self._axis, self._known = data.axis, LastKnown(data)
        self.step = step
        """From one row to the next, in coordinates. None where the rows are at the series' own x."""
        self.end: Any = x[-1] if len(x) else None
        """The coordinate of the last row of this grid, or of the one that it follows."""
        self._tracks = {member.track: data.tracks[member.track] for member in series}
        columns = [self._column(member, x) for member in series]
        super().__init__(columns, len(x))
        self._series = {id(column): member for column, member in zip(columns, series, strict=True)}
        self.timeline = Timeline(data.axis, x)
        self.note = Note("held", _sentence(data.axis, step))

    @property
    def awaits_samples(self) -> bool:
        """Whether some series ends before the last row, which its next sample may therefore change."""
        extents = [track.extent for track in self._tracks.values()]
        return any(extent is None or _coordinate(self._axis, extent[1]) < self.end for extent in extents)

    def matrix(self, columns: Sequence[Column], rows: slice = slice(None)) -> NDArray[np.float64]:
        series = [self._series[id(column)] for column in columns]
        return self._known.at(series, self.timeline.coordinates[rows], self._axis)

    def _column(self, series: Series, x: Coordinates) -> Column:
        def cut(rows: Rows) -> Column:
            return self._column(series, x[rows] if isinstance(rows, slice) else take(x, rows))

        load = partial(self._values, series, x)
        return Column(
            series.name, "number", load, label=series.label, unit=series.unit, states=series.states, cut=cut
        )

    def _values(self, series: Series, x: Coordinates) -> NDArray[np.float64]:
        return self._known.at([series], x, self._axis)[:, 0]


def on_grid(data: Catalogue, series: Sequence[Series] | None = None, *, after: Grid | None = None) -> Grid:
    """The series on a common x, each holding its last value, though not across a gap in its samples.

    The rows are at the series' own x where they mostly share it, and otherwise a usual step apart. With
    `after`, the grid has only the rows that follow those of an earlier grid of the same stream.
    """
    series = data.series if series is None else series
    tracks = [data.tracks[index] for index in sorted({member.track for member in series})]
    tracks = [track for track in tracks if track.runs]
    end = None if after is None or after.end is None else after.timeline.axis.position(after.end)
    since = None if end is None else _coordinate(data.axis, end)
    most = max(MAX_GROWTH * max(map(len, tracks), default=0), FEW_ROWS)
    step = None
    if after is not None and after.step is not None:
        step = after.step * after.timeline.axis.scale / data.axis.scale
    x = _shared_x(tracks, data.axis, since, most) if step is None else None
    if x is None:
        step = step or _round_step(data.axis, min(_steps(tracks, data.axis), default=1.0))
        while (x := _steady_x(tracks, data.axis, step, since, most)) is None:
            step = _round_step(data.axis, 2.5 * step)
    grid = Grid(data, series, x, step)
    grid.end = since if grid.end is None else grid.end
    return grid


def aligned(data: Any, options: IntakeOptions, wanted: Collection[str] = ()) -> Intake:
    """`take_in`, with exactly one part: if the series have several x, they are put `on_grid`.

    If some of them have labels that are `wanted`, the grid is of those alone.
    """
    intake = take_in(data, options)
    if len(intake.parts) == 1:
        return intake
    if not intake.parts:
        raise ValueError("The data has no rows. Give it at least one.")
    with gathered() as notes:
        dataset = Dataset().taking(intake, options)
        grid = on_grid(dataset, [member for member in dataset.series if member.label in wanted] or None)
    unused = frozenset[str]().union(*(part.unused for part in intake.parts))
    source = intake.parts[0].timeline.column
    timeline = replace(grid.timeline, column=source)
    part = Part(timeline, grid.columns, True, unused, grid)
    return replace(intake, parts=[part], notes=(*notes, grid.note))


def _coordinate(axis: Axis, position: Fraction) -> Any:
    return float(position) if axis.kind == "number" else math.floor(position / axis.scale)


def _blocks(tracks: list[Track], axis: Axis, since: Any) -> Iterator[NDArray[Any]]:
    """All the tracks' x that lie after `since`, on the common axis."""
    for track in tracks:
        rows = OrderedRows.of(track, [])
        if since is not None:
            key = in_units(np.array([since], axis.dtype), axis, track.axis)
            rows = rows[int(rows.count_before(key)[0]) :]
        for block in rows.blocks(BLOCK):
            x = in_units(written_out(block.x()), track.axis, axis)
            yield x if since is None else x[x > since]


def _union(blocks: Iterator[NDArray[Any]], most: int, axis: Axis) -> NDArray[Any] | None:
    """The distinct values in order, unless there are more than `most`."""
    known = np.empty(0, axis.dtype)
    waiting: list[NDArray[Any]] = []
    for block in blocks:
        if len(block) == len(known) and np.array_equal(block, known):
            continue
        waiting.append(block)
        if sum(map(len, waiting)) >= len(known):
            known, waiting = _distinct([known, *waiting]), []
            if len(known) > most:
                return None
    known = _distinct([known, *waiting])
    return read_only(known) if len(known) <= most else None


def _distinct(blocks: list[NDArray[Any]]) -> NDArray[Any]:
    x = np.sort(np.concatenate(blocks), kind="stable")  # which merges sorted stretches
    return x[np.append(True, x[1:] != x[:-1])] if len(x) else x


def _shared_x(tracks: list[Track], axis: Axis, since: Any, most: int) -> Coordinates | None:
    """The series' own x, if that adds few rows to those of the longest. Of fixed rates, it is the fastest."""
    rates = [run.x for track in tracks for run in track.runs]
    regular = [x for x in rates if isinstance(x, Regular)]
    if regular and len(regular) == len(rates):
        fastest = min(regular, key=lambda x: x.step)
        low, high = _limits(tracks, axis)
        x = fastest.covering(low if since is None else since + 1, high)
        if len(x) <= most:
            return x
    return _union(_blocks(tracks, axis, since), max(map(len, tracks), default=0) * 3 // 2, axis)


def _limits(tracks: list[Track], axis: Axis) -> tuple[Any, Any]:
    """The first and the last coordinate of tracks that have rows."""
    starts, ends = zip(*(track.extent for track in tracks if track.extent), strict=True)
    return _coordinate(axis, min(starts)), _coordinate(axis, max(ends))


def _steps(tracks: list[Track], axis: Axis) -> Iterator[float]:
    for track in tracks:
        if step := usual_step(track):
            yield step * track.axis.scale / axis.scale


def _round_step(axis: Axis, step: float) -> float:
    """The nearest step that people would choose, such as 5 seconds for 4.98."""
    unit = 1e9 / axis.scale if axis.temporal else 1.0
    size = step / unit
    power = 10.0 ** math.floor(math.log10(size))
    choices: Sequence[float] = [power * factor for factor in (1, 2, 5, 10)]
    if axis.temporal and size >= 1:
        choices = ROUND_SECONDS if size <= ROUND_SECONDS[-1] else [round(size / 86400) * 86400]
    nearest = min(choices, key=lambda choice: abs(math.log(choice / size))) * unit
    return nearest if axis.kind == "number" else max(round(nearest), 1)


def _steady_x(tracks: list[Track], axis: Axis, step: Any, since: Any, most: int) -> Coordinates | None:
    """Multiples of the step: all of them, or if that is too many, those that have a new sample to show."""
    if not tracks:
        return range(0)
    step = step if axis.kind == "number" else round(step)
    low, high = _limits(tracks, axis)
    first, last = int(-(-low // step)), int(-(-high // step))
    if since is not None:  # half a step on, against the rounding of floats
        first = int((since + (step / 2 if axis.kind == "number" else 0)) // step) + 1
    if last - first < most:
        if axis.kind == "number":
            return read_only(np.arange(first, last + 1, dtype=np.float64) * step)
        return range(first * step, (last + 1) * step, step)
    return _union((-(-x // step) * step for x in _blocks(tracks, axis, since)), most, axis)


def _sentence(axis: Axis, step: float | None) -> str:
    where = "at the x of them all"
    if step is not None:
        where = f"with a step of {_length(axis, step)}"
    return (
        f"Each series has its own x, so they are put on a common grid {where}. "
        "Each holds its last value until its next sample, but not across a gap."
    )


def _length(axis: Axis, step: float) -> str:
    if not axis.temporal:
        return f"{step:g}"
    seconds = step * axis.scale / 1e9
    units = (("d", 86400), ("h", 3600), ("min", 60), ("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
    name, size = next((unit for unit in units if seconds >= unit[1]), units[-1])
    return f"{seconds / size:g} {name}"
