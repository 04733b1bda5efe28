"""Finds a monitor's features in whatever the user passed, and samples the normal rows for a fit."""

from collections.abc import Collection, Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from ..data import Axis
from ..data.arrays import Integers, Reals
from ..data.matching import as_rows, match_columns
from ..data.notes import Note, announce
from ..intake import IntakeOptions
from ..intake.files import files_in
from ..intake.tables import apart, open_tables
from ..intake.tags import find_tags
from ..intake.timelines import find_again
from ..series.analysis.intervals import Intervals
from ..series.catalogue import Series, select_series
from ..series.dataset import Dataset, Source
from ..series.grid import aligned, on_grid
from .rows import FeatureRows, KnownX, RowChoice, TableRows, TrackRows

MAX_FEATURES = 5_000
MAX_NORMAL_VALUES = 20_000_000
MAX_NORMAL_ROWS = 500_000
LEAST_ROWS = 3
ROWS_PER_FEATURE = 5
_PIECE = 256


def open_normal(data: object, options: IntakeOptions) -> FeatureRows:
    """The features are those that `options.y` names, or else all numeric columns except x."""
    if (dataset := _dataset_of(data, options)) is not None:
        numeric = [member for member in dataset.series if not member.is_text]
        if not numeric:
            raise ValueError("The data has no series of numbers, and a monitor can watch no others.")
        return _of_dataset(dataset, select_series(numeric, options.y), None)
    intake = aligned(data, options)
    announce(intake.notes)
    (part,) = intake.parts
    return TableRows(data, part.table, part.timeline, part.columns, None)


def open_new(
    data: object, options: IntakeOptions, choice: RowChoice, labels: Sequence[str], x: KnownX
) -> FeatureRows:
    """Every label needs a column. Other columns are ignored. x is looked for where it was before."""
    if (dataset := _dataset_of(data, options)) is not None:
        _require(labels, dataset.labels)
        by_label = {member.label: member for member in dataset.series}
        return _of_dataset(dataset, [by_label[label] for label in labels], choice)
    data = as_rows(data, labels)
    picks = list(labels) if files_in(data) else None  # a file may hold several tables
    tables = open_tables(apart(data), replace(options, y=picks)).tables
    if len(tables) == 1 and options.x is None and options.rate is None and tables[0].timeline is None:
        table = copy(tables[0])
        timeline = find_again(table, x.name, x.helpers, Axis("time" if x.kind == "time" else "number"))
        if options.by is None and not match_columns(labels, table):
            options = replace(options, by=[column.name for column in find_tags(table, timeline, [])] or None)
        table.timeline, tables = timeline, [table]
    (part,) = aligned(tables, options, set(labels)).parts
    found = match_columns(labels, part.table)
    found |= {column.label: column for column in part.columns if column.label in labels}
    _require(labels, found)
    columns = [found[label] for label in labels]
    # An array has no names to show that its columns are the ones that the monitor was fitted on.
    width = data.shape[1] if isinstance(data, np.ndarray) and data.ndim == 2 else 0
    if width > len(labels) and list(labels) == list(map(str, range(len(labels)))):
        text = (
            f"The array has {width:,} columns, and the monitor takes the first {len(labels):,} for its "
            "features. Pass only those, with a row for each sample."
        )
        announce([Note("left out", text)])
    return TableRows(data, part.table, part.timeline, columns, choice)


def _dataset_of(data: object, options: IntakeOptions) -> Dataset | None:
    dataset = data._as_dataset() if isinstance(data, Source) else data
    if not isinstance(dataset, Dataset):
        return None
    names = [None, *(track.x_name for track in dataset.tracks)]
    if options.rate is not None or not (isinstance(options.x, Hashable) and options.x in names):
        raise ValueError("A store's x was chosen when it was created. Leave x and rate out.")
    return dataset


def _of_dataset(dataset: Dataset, series: list[Series], choice: RowChoice) -> FeatureRows:
    if len({member.track for member in series}) == 1:
        track = dataset.tracks[series[0].track]
        return TrackRows(track, series, choice)
    grid = on_grid(dataset, series)
    return TableRows(None, grid, grid.timeline, grid.columns, choice)


def _require(labels: Sequence[str], present: Collection[str]) -> None:
    if absent := sorted(set(labels) - set(present), key=labels.index):
        more = f", nor {len(absent) - 1:,} more of its features" if len(absent) > 1 else ""
        raise ValueError(
            f"The data has no column {absent[0]!r}{more}. The monitor needs all {len(labels):,} features, "
            "by name, or as an array's columns in order. Fill a column with NaN if it was not measured. "
            "For a long table, name its column of tags with by=."
        )


@dataclass(frozen=True)
class NormalRows:
    values: Reals
    """NaN stands for what is missing or infinite."""
    stretches: Integers
    """The number of each row's stretch."""
    step: float
    """The length of x that nine in ten steps stay within, or 0."""


def sample_normal(stretches: list[FeatureRows], excluded: Intervals | None) -> NormalRows:
    """All rows that hold a value. Of very many, evenly spaced pieces, so that neighbours stay together."""
    features = len(stretches[0].names)
    if features > MAX_FEATURES:
        raise ValueError(
            f"There are {features:,} features, and a monitor takes at most {MAX_FEATURES:,}. "
            "Choose some with features=. Rows are samples: if the columns are, transpose the data."
        )
    share = min(MAX_NORMAL_VALUES / features, MAX_NORMAL_ROWS) / max(
        sum(rows.length for rows in stretches), 1
    )
    parts, numbers, steps, done = [np.empty((0, features))], [np.empty(0, np.int64)], [np.empty(0)], 0
    for number, rows in enumerate(stretches):
        for block in rows.blocks(rows.block_size):
            taken = np.arange(done, done + len(block.values)) // _PIECE * share % 1 < share
            if block.x is not None:
                steps.append(np.diff(block.x)[taken[1:]] * float(rows.axis.scale))
                if excluded is not None:
                    taken &= ~excluded.on(rows.axis).hold(block.x)
            values = block.values[taken].astype(np.float64)
            values[np.isinf(values)] = np.nan
            parts.append(values[~np.isnan(values).all(axis=1)])
            numbers.append(np.full(len(parts[-1]), number))
            done += len(block.values)
    values, step = np.concatenate(parts), np.concatenate(steps)
    if len(values) < LEAST_ROWS:
        raise ValueError(
            f"The normal data has {len(values)} rows with values. A monitor needs at least {LEAST_ROWS}, and "
            f"{rows_needed(features, 0.99):,} for limits that can be trusted. Choose a longer stretch."
        )
    values[:, np.count_nonzero(~np.isnan(values), axis=0) < LEAST_ROWS] = np.nan  # or they pass for constants
    usual = float(np.quantile(step[step > 0], 0.9)) if (step > 0).any() else 0.0
    return NormalRows(values, np.concatenate(numbers), usual)


def rows_needed(dimensions: int, confidence: float) -> int:
    """Enough to estimate the correlations, and to have seen one row as rare as the limit stands for."""
    return max(ROWS_PER_FEATURE * dimensions, round(1 / (1 - confidence)))
