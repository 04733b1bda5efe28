"""Finds a monitor's features in whatever the user passed."""

import os
from collections.abc import Collection, Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...data import Axis, Span
from ...data.aliases import Range
from ...data.matching import as_rows, match_columns
from ...data.notes import Note, announce
from ...intake import IntakeOptions
from ...intake.codes import note_likely_codes
from ...intake.long.detection import find_tags
from ...intake.tables import apart, open_tables
from ...intake.timelines import find_again
from ...series.catalogue import Series, select_series
from ...series.dataset import Dataset, Source
from ...series.grid import aligned, on_grid
from .features import FeatureRows, KnownX
from .tables import TableRows
from .tracks import TrackRows

_ALL_TIME = Fraction(-(10**300)), Fraction(10**300)


@dataclass(frozen=True)
class RowChoice:
    """Which rows to take."""

    x_range: Range | None = None
    since: Fraction | None = None
    """If this is given, only the rows from this position on."""

    def span(self, axis: Axis) -> Span | None:
        """None stands for all rows."""
        if self.since is not None:
            return self.since, _ALL_TIME[1]
        return None if self.x_range is None else axis.parse_span("x_range", self.x_range, _ALL_TIME)


def open_normal(data: object, options: IntakeOptions, choice: RowChoice) -> FeatureRows:
    """The features are those that `options.y` names, or else all numeric columns except x."""
    if (dataset := _dataset_of(data, options)) is not None:
        numeric = [member for member in dataset.series if not member.is_text]
        if not numeric:
            raise ValueError("The data has no series of numbers, and a monitor can watch no others.")
        return _of_dataset(dataset, select_series(numeric, options.y), choice)
    intake = aligned(data, options)
    announce(intake.notes)
    (part,) = intake.parts
    note_likely_codes(data, part.columns)
    return TableRows(data, part.table, part.timeline, part.columns, choice.span(part.timeline.axis))


def open_new(
    data: object, options: IntakeOptions, choice: RowChoice, labels: Sequence[str], x: KnownX
) -> FeatureRows:
    """Every label needs a column. Other columns are ignored. x is looked for where it was before."""
    if (dataset := _dataset_of(data, options)) is not None:
        _require(labels, dataset.labels)
        by_label = {member.label: member for member in dataset.series}
        return _of_dataset(dataset, [by_label[label] for label in labels], choice)
    data = as_rows(data, labels)
    picks = list(labels) if isinstance(data, str | os.PathLike) else None  # a file may hold several tables
    tables = open_tables(apart(data), replace(options, y=picks)).tables
    if len(tables) == 1 and options.x is None and options.rate is None and tables[0].timeline is None:
        table = copy(tables[0])
        timeline = find_again(table, x.name, x.helpers, Axis("time" if x.kind == "time" else "number"))
        if options.by is None and not match_columns(labels, table):
            options = replace(options, by=[column.name for column in find_tags(table, timeline, [])] or None)
        table.timeline, tables = timeline, [table]
    (part,) = aligned(tables, options, set(labels)).parts
    found = match_columns(labels, part.table) | {
        column.label: column for column in part.columns if column.label in labels
    }
    _require(labels, found)
    columns = [found[label] for label in labels]
    if isinstance(data, np.ndarray) and data.ndim == 2:
        _note_spare_columns(data.shape[1], labels)
    return TableRows(data, part.table, part.timeline, columns, choice.span(part.timeline.axis))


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
        return TrackRows(track, series, choice.span(track.axis))
    grid = on_grid(dataset, series)
    return TableRows(None, grid, grid.timeline, grid.columns, choice.span(grid.timeline.axis))


def _require(labels: Sequence[str], present: Collection[str]) -> None:
    if absent := sorted(set(labels) - set(present), key=labels.index):
        more = f", nor {len(absent) - 1:,} more of its features" if len(absent) > 1 else ""
        raise ValueError(
            f"The data has no column {absent[0]!r}{more}. The monitor needs all {len(labels):,} features, "
            "by name, or as an array's columns in order. Fill a column with NaN if it was not measured. "
            "For a long table, name its column of tags with by=."
        )


def _note_spare_columns(width: int, labels: Sequence[str]) -> None:
    """An array has no names to show that its columns are the ones that the monitor was fitted on."""
    if width > len(labels) and list(labels) == list(map(str, range(len(labels)))):
        text = (
            f"The array has {width:,} columns, and the monitor takes the first {len(labels):,} for its "
            "features. Pass only those, with a row for each sample."
        )
        announce([Note("left out", text)])
