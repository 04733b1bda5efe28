"""Takes runs in: from a table with a run column, a dict of frames, several files, intervals or a period."""

import math
import os
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import Axis, Column, Table, Timeline, written_out
from ...data.arrays import Integers, Reals
from ...data.notes import Note, announce, listed
from ...data.table import words_of
from ...data.timeline import common_axis, convert
from ...intake import Intake, IntakeOptions, as_table, find_timeline
from ...intake.choice import choose_columns
from ...intake.files import Files
from ...intake.tables import apart, open_tables
from ...read.paths import is_pattern
from ...read.repair.words import may_name_time
from ..analysis.cycles import margins_in, periods
from ..analysis.intervals import ENDS, as_frame, parse_intervals
from ..analysis.signal import Signal
from ..catalogue import by_track, select_series
from ..dataset import Dataset, Source
from ..ordered import OrderedRows
from ..sampling import usual_step
from .runs import RunGrid, SampledRun, choose_step, resample

RUN = "run"
"""What the runs are called where no column names them."""
_FILE = "the file of the run"
"""No file has a column of this name."""
RUN_WORDS = frozenset(
    {
        "batch",
        "run",
        "trip",
        "test",
        "trial",
        "cycle",
        "lot",
        "shot",
        "flight",
        "lap",
        "experiment",
        "episode",
    }
)
LEAST_RUNS, LEAST_ROWS = 3, 10
"""Data looks like runs if it has so many, and they have so many rows on average."""
_PERIOD = re.compile(r" *(?:[\d.]|[WMQY]S?(?:-[A-Z]{3})?$)")


class Keys(NamedTuple):
    """Which run each row of a table belongs to."""

    codes: NDArray[Any]
    """Positions in `names`, or -1 for a row of no run."""
    names: Sequence[Hashable]
    column: Column | None = None


class Taken(NamedTuple):
    grid: RunGrid
    runs: list[SampledRun]
    run_name: Hashable = RUN
    """Of the column that names the runs."""
    x_name: Hashable = None
    """Of the column that holds x. None says that x counts each run's rows."""


class NewRows(NamedTuple):
    """Appended rows of one run."""

    name: Hashable
    x: NDArray[Any] | None
    values: Reals
    facts: dict[Hashable, Any]


def take_runs(data: Any, runs: Any, x: Any, columns: Any, before: Any, after: Any) -> Taken:
    """`runs` is a column's name, intervals, a period, or None."""
    if runs is None and isinstance(data, Files) and _are_several(data.paths):
        frame = replace(data, read={**data.read, "source": _FILE}).frame()
        return from_table(*keyed_table(frame, _FILE), x, columns, before, after)._replace(run_name=RUN)
    if not isinstance(data, Source) and not (runs is None and is_dict_of_runs(data)):
        data = open_tables(apart(data), IntakeOptions(by=False)).tables
    if runs is None or _names_column(data, runs):
        return from_table(*keyed_table(data, runs), x, columns, before, after)
    if isinstance(runs, str) and not isinstance(data, Source) and not _PERIOD.match(runs):
        data[0].column(runs)  # says that there is no such column
    dataset = Dataset().added(data, IntakeOptions(x, columns))
    return from_intervals(dataset, dataset.axis, runs, None, before, after)


def _are_several(paths: Any) -> bool:
    if isinstance(paths, list):
        return True
    path = Path(paths).expanduser()
    return path.is_dir() or is_pattern(path) or path.suffix.lower() == ".zip"


def _names_column(data: Any, runs: Any) -> bool:
    """A number is a period, unless a column has it as its name."""
    if isinstance(data, Source):
        return isinstance(runs, str) and data._as_dataset().has(runs)
    table = data[0]
    return isinstance(runs, Hashable) and (
        bool(table.matches(runs)) or runs in (table.index_name, getattr(table.index, "name", None))
    )


def is_dict_of_runs(data: Any) -> bool:
    """Whether its values are tables. A dict of lists or arrays is one table."""
    return isinstance(data, Mapping) and bool(data) and all(map(_is_table, data.values()))


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping | pd.Series | os.PathLike) or len(getattr(value, "shape", ())) == 2


def find_run_column(table: Table) -> Column | None:
    """The column that seems to name runs: its name says so, and each of its values lasts for some rows."""
    for column in [*table.levels, *table.columns]:
        if names_runs(column.name) and column.kind in ("number", "other"):
            codes, distinct = column.coded
            if (
                len(distinct) >= LEAST_RUNS
                and LEAST_ROWS * (np.count_nonzero(np.diff(codes)) + 1) <= table.length
            ):
                return column
    return None


def note_runs(intake: Intake) -> list[Note]:
    """Suggest `compare`, if the data looks like runs."""
    names = [name for name in intake.split.by if names_runs(name)] if intake.split else []
    if intake.parts and (column := find_run_column(intake.parts[0].table)):
        names.append(column.name)
    text = "The rows look like runs. To lay them over each other and rank them, use tv.compare(data, {!r})."
    return [Note("guess", text.format(name)) for name in names[:1]]


def names_runs(name: Hashable) -> bool:
    words = {word.rstrip("0123456789") for word in words_of(name)}
    return bool(words & RUN_WORDS) and words <= RUN_WORDS | {"id", "no", "nr", "number", "name", "num"}


def _is_clock(column: Column) -> bool:
    words = {"t", "time", "clock", "elapsed", "step", "sample"}.intersection(words_of(column.name))
    return column.kind == "number" and (bool(words) or may_name_time(str(column.name)))


def keyed_table(data: Any, runs: Hashable) -> tuple[Table, Keys]:
    """The rows of all runs as one table. `runs` names its run column, if the user did."""
    if runs is None and is_dict_of_runs(data):
        frames = [_as_pandas(value) for value in data.values()]
        codes = np.repeat(np.arange(len(frames)), [len(frame) for frame in frames])
        filled = [frame for frame in frames if len(frame)] or frames
        return as_table(pd.concat(filled)), Keys(codes, list(data))
    table = as_table(data)
    column = find_run_column(table) if runs is None else table.column(runs)
    if column is None:
        raise ValueError(
            "Say what the runs are: pass runs= with a column's name, a table of intervals or a period such "
            "as '1D'. Or pass a dict of frames, or a folder with a file for each run."
        )
    codes, names = pd.factorize(column.to_pandas())
    return table, Keys(codes, names.tolist(), column)


def _as_pandas(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame | pd.Series):
        return data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    table = as_table(data)
    index = table.index.to_pandas() if isinstance(table.index, Column) else None
    return pd.DataFrame({column.name: column.to_pandas() for column in table.columns}, index)


def from_table(table: Table, keys: Keys, x: Any, columns: Any, before: Any, after: Any) -> Taken:
    """Columns that hold one value in each run are its facts, and not series."""
    if before is not None or after is not None:
        raise ValueError("before and after widen intervals or periods. These runs have no rows around them.")
    timeline = _timeline(table, keys, x)
    groups = _rows_by_run(keys, timeline)
    if max(map(len, groups.values()), default=0) < 2:
        raise ValueError(
            "No run has more than one row. For a table with a row for each run, use StreamingPCA."
        )
    others = [c for c in table.columns if c is not keys.column and not (timeline and timeline.uses(c))]
    facts = {column.name: values for column in others if (values := _facts(column, groups)) is not None}
    varying = [column for column in others if column.name not in facts]
    if columns is None and not varying:
        raise ValueError("No column changes within a run. Check runs=, or name the series with columns=.")
    no_x = Timeline(Axis("integer"), range(0))
    series = choose_columns(table, timeline or no_x, IntakeOptions(y=columns), varying)
    every_x = timeline.array() if timeline else None
    xs = [np.arange(len(rows)) if every_x is None else every_x[rows] for rows in groups.values()]
    steps = np.concatenate([np.diff(x[:1000]) for x in xs])
    if not steps.any():
        raise ValueError("x does not change within any run. Pass x= with the column that does.")
    finest = float(np.quantile(steps[steps > 0], 0.5, method="lower"))
    step = choose_step(finest, max(float(x[-1] - x[0]) for x in xs), len(xs), len(series))
    names, labels, units = zip(*((c.name, c.label, c.unit) for c in series), strict=True)
    grid = RunGrid((timeline or no_x).axis, step, names, labels, units)
    values = [column.numeric() for column in series]
    runs = []
    for at, ((name, rows), run_x) in enumerate(zip(groups.items(), xs, strict=True)):
        matrix = np.column_stack([column[rows] for column in values]).astype(float, copy=False)
        known = {fact: of_runs[at] for fact, of_runs in facts.items() if fact not in names}
        runs.append(sampled(grid, name, run_x, matrix, known))
    x_name = None if timeline is None or timeline.column is None else timeline.column.name or ""
    return Taken(grid, runs, RUN if keys.column is None else keys.column.name, x_name)


def sampled(
    grid: RunGrid, name: Hashable, x: NDArray[Any], values: Reals, facts: dict[Hashable, Any]
) -> SampledRun:
    """A run that begins at its first row."""
    since, grid = (x - x[0]).astype(float), replace(grid, margins=(0, 0))
    return SampledRun(name, resample(since, values, grid.offsets(since[-1]), grid.step), x[0], x[-1], facts)


def _timeline(table: Table, keys: Keys, x: Any) -> Timeline | None:
    """By default x may also be a clock that starts again with each run. None stands for the rows' order."""
    timeline = find_timeline(table, x)
    found = timeline.column
    if x is not None or (timeline.axis.temporal and found is not keys.column):
        return timeline
    if found is not None and found is not keys.column and (found.name or timeline.axis.kind == "number"):
        return timeline
    order = np.argsort(keys.codes, kind="stable")
    is_same_run = np.diff(keys.codes[order]) == 0
    for column in [*table.levels, *table.columns]:
        if _is_clock(column) and column is not keys.column:
            steps = np.diff(column.numeric()[order].astype(float))[is_same_run]
            if (steps > 0).any() and not (steps <= 0).any():
                return Timeline.of(column)
    return None


def _rows_by_run(keys: Keys, timeline: Timeline | None) -> dict[Hashable, Integers]:
    """In x order. Rows without a run or an x, and runs without a row, are left out with a note."""
    rows = np.flatnonzero((keys.codes >= 0) & (timeline.present() if timeline else True))
    if lost := len(keys.codes) - len(rows):
        announce([Note("left out", f"{lost:,} of the rows are left out, because they have no run or no x.")])
    rows = rows[np.lexsort((timeline.array()[rows] if timeline else rows, keys.codes[rows]))]
    split = np.split(rows, np.searchsorted(keys.codes[rows], np.arange(1, len(keys.names))))
    groups = dict(zip(keys.names, split[: len(keys.names)], strict=True))
    if empty := [name for name, members in groups.items() if not len(members)]:
        announce([Note("left out", f"These runs are left out, because they have no rows: {listed(empty)}.")])
    return {name: members for name, members in groups.items() if len(members)}


def _facts(column: Column, groups: dict[Hashable, Integers]) -> list[Any] | None:
    """The column's value in each run, if no run has two."""
    values, firsts = column.values, []
    for rows in groups.values():
        known = rows[pd.notna(values[rows])]
        if (values[known[1:]] != values[known[:-1]]).any():
            return None
        firsts.append(known[0] if len(known) else rows[0])
    return list(column.take(np.array(firsts)).to_pandas())


def from_intervals(data: Dataset, axis: Axis, runs: Any, columns: Any, before: Any, after: Any) -> Taken:
    """`runs` is a table of intervals, or a period. `axis` is the data's, in the zone in which days begin."""
    chosen = data.series if columns is None else select_series(data.series, columns)
    if texts := [series.label for series in chosen if series.is_text and columns is not None]:
        raise ValueError(f"{listed(texts)} holds states, which have no median. Choose series of numbers.")
    chosen = [series for series in chosen if not series.is_text]
    if not chosen or not len(data):
        raise ValueError("The data has no rows of numbers to compare.")
    tracks = by_track(chosen)
    densest = max((data.tracks[at] for at in tracks), key=len)
    are_periods = not pd.api.types.is_list_like(runs)
    if not are_periods:
        frame = as_frame("runs", runs)
        intervals = parse_intervals("runs", frame, axis).on(densest.axis)
        is_named = isinstance(runs, pd.DataFrame) and runs.index.is_unique
        names = list(runs.index if is_named else frame.index)
        facts = [dict(row) for row in frame.drop(columns=list(ENDS)).to_dict("index").values()]
    else:
        intervals = periods(Signal(densest, 0), runs, axis)
        names = intervals.in_zone_of(axis).frame()["start"].tolist()
        facts = [{} for _ in names]
    if not len(intervals):
        raise ValueError("There are no intervals to compare.")
    source, lengths = intervals.in_zone_of(axis).axis, np.maximum(intervals.ends - intervals.starts, 0)
    margins = margins_in(source, before, after)
    step = choose_step(usual_step(densest) or 1.0, lengths.max() + sum(margins), len(names), len(chosen))
    lead, tail = (math.floor(margin / step + 1e-6) for margin in margins)
    described = ([s.name for s in chosen], [s.label for s in chosen], [s.unit for s in chosen])
    grid = RunGrid(source, step, *described, (lead, tail), are_periods)
    values = [np.empty((len(grid.offsets(length)), len(chosen))) for length in lengths]
    for at, members in tracks.items():
        track, places = data.tracks[at], [chosen.index(series) for series in members]
        rows = OrderedRows.of(track, [series.column for series in members])
        scale = track.axis.scale / source.scale
        for run, start, length in zip(values, intervals.on(track.axis).starts, lengths, strict=True):
            run[:, places] = _read(rows, start, grid.offsets(length) / scale, step / scale)
    ends = zip(names, values, intervals.starts, intervals.ends, facts, strict=True)
    return Taken(grid, [SampledRun(*fields) for fields in ends], RUN, densest.x_name or "")


def _read(rows: OrderedRows, start: Any, offsets: Reals, step: float) -> Reals:
    """The samples on either side are read too, so that the first and the last offset have a value."""
    first, stop = rows.count_before(start + offsets[[0, -1]].astype(rows.axis.dtype))
    part = rows[max(first - 1, 0) : stop + 1]
    return resample((written_out(part.x()) - start).astype(float), part.matrix(np.float64), offsets, step)


def new_rows(taken: Taken, data: Any, run: Hashable) -> list[NewRows]:
    """Appended rows, by run. They are matched by name, and a series that they lack is missing."""
    if isinstance(data, Mapping | pd.Series) and all(np.ndim(value) == 0 for value in dict(data).values()):
        data = data if is_dict_of_runs(data) else pd.DataFrame([data])
    if run is None and is_dict_of_runs(data):
        table, keys = keyed_table(data, None)
    elif run is not None:
        table = as_table(data)
        keys = Keys(np.zeros(table.length, np.intp), [run])
    elif (table := as_table(data)).matches(taken.run_name):
        table, keys = keyed_table(table, taken.run_name)
    else:
        raise ValueError(f"The rows have no column {taken.run_name!r}. Add it, or name their run with run=.")
    if not table.length:
        return []
    grid, timeline = taken.grid, _later_timeline(table, taken)
    if not any(map(table.matches, grid.labels)):
        raise ValueError(f"The rows have none of the series {listed(grid.labels)}.")
    values = np.full((table.length, len(grid.labels)), np.nan)
    for place, label in enumerate(grid.labels):
        if table.matches(label):
            values[:, place] = table.column(label).numeric()
    groups = _rows_by_run(keys, timeline)
    wanted = [column for column in table.columns if column.name in taken.runs[0].facts]
    facts = {column.name: known for column in wanted if groups and (known := _facts(column, groups))}
    return [
        NewRows(
            name,
            timeline.array()[rows] if timeline else None,
            values[rows],
            {fact: known[at] for fact, known in facts.items() if not pd.isna(known[at])},
        )
        for at, (name, rows) in enumerate(groups.items())
    ]


def _later_timeline(table: Table, taken: Taken) -> Timeline | None:
    """On the runs' axis. None says that the rows follow each other a step apart."""
    axis, name = taken.grid.axis, taken.x_name
    if name is None:
        return None
    timeline = find_timeline(table, name if table.matches(name) else None)
    is_other = timeline.column is None or (name and timeline.column.name != name and not axis.temporal)
    if is_other and (axis.temporal or table.index_name != (name or None)):
        raise ValueError(f"The rows have no x. Give them {f'the column {name!r}' if name else 'an index'}.")
    shared = common_axis(axis, timeline.axis)
    x = timeline.array() if timeline.axis == shared else convert(timeline.coordinates, timeline.axis, shared)
    if shared.scale < axis.scale:
        x = np.where(timeline.present(), x // (axis.scale // shared.scale), x)
    return Timeline(axis if axis.temporal else shared, x)
