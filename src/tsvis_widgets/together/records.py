"""When each of a map's records was taken."""

from typing import Any

import numpy as np
import pandas as pd

from ..chart import TimeSeriesChart
from ..data import Axis, Timeline
from ..intake import as_column
from ..pca import StreamingPCA
from ..series.coordinates import take


def record_times(pca: StreamingPCA, ids: list[Any], chart: TimeSeriesChart, given: Any) -> "pd.Series[Any]":
    """The x of those records that have one, by id.

    It is looked up in `given`; else an id that is of x's kind is the x; else records that are merely numbered
    are the chart's rows of those numbers.
    """
    index = pd.Index(ids, tupleize_cols=False)
    if given is not None:
        return pd.Series(given).reindex(index).dropna()
    if not len(chart._data) or not ids:
        return pd.Series(index[:0], index[:0])
    if pca._stream.schema.id is None:
        return _x_of_rows(chart, index.to_numpy(np.int64))
    column, axis = as_column("id", index), chart._data.axis
    if column.kind != (axis.kind if axis.temporal else "number"):
        raise ValueError(
            f"The map's ids, such as {ids[0]!r}, do not say when its records were taken. "
            "Pass link(..., times=) a Series of each record's x, indexed by id."
        )
    return pd.Series(index, index)


def timeline_of(times: "pd.Series[Any]", axis: Axis) -> Timeline:
    """Times without a zone are taken to be in the axis's."""
    if axis.zone is not None and len(times) and times.dt.tz is None:
        times = times.dt.tz_localize(
            axis.zone, ambiguous=np.ones(len(times), bool), nonexistent="shift_forward"
        )
    return Timeline.of(as_column("times", times))


def _x_of_rows(chart: TimeSeriesChart, rows: Any) -> "pd.Series[Any]":
    track = chart._data.tracks[0]
    found, x = [rows[:0]], [take(track.runs[0].x, rows[:0])] if track.runs else [rows[:0]]
    for run in track.runs:
        if isinstance(run.rows, range):
            positions = rows[(rows >= run.rows.start + run.start) & (rows < run.rows.stop)] - run.rows.start
        else:
            positions = run.start + np.flatnonzero(np.isin(run.rows[run.start :], rows))
        found.append(take(run.rows, positions))
        x.append(take(run.x, positions))
    return pd.Series(track.axis.values(np.concatenate(x)), np.concatenate(found))
