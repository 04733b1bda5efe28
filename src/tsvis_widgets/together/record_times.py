"""When each of a map's records was taken."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..data import Axis, Timeline
from ..data.table import label_of
from ..intake import as_table, find_timeline
from ..ports import AskedRecords, Port, TimedRecords
from .relay import can_share


def time_records(asked: AskedRecords, ports: Sequence[Port], given: Any) -> TimedRecords | None:
    """The x of those records that have one, or None if no widget has an x yet.

    It is looked up in `given`; else an id that is of x's kind is the x; else records that are merely numbered
    have their values of the column that is x, or else are a widget's rows of those numbers.
    """
    ids = asked.ids
    axis = next(filter(None, (port.axis() for port in ports)), None)
    if axis is None or not len(ids):
        return None
    if given is not None:
        times = pd.Series(given).reindex(ids).dropna()
        return TimedRecords(times.index, check_times(times, axis)) if len(times) else None
    if not asked.named:
        names = [port.x_name() for port in ports if port.axis()]
        labels = ["" if name is None else label_of(name) for name in names]
        if asked.times is not None and asked.times_label in labels and can_share(axis, asked.times.axis):
            return TimedRecords(ids, asked.times)
        return next(filter(None, (port.x_of_rows(ids.to_numpy(np.int64)) for port in ports)), None)
    if not pd.api.types.is_object_dtype(ids) and not pd.api.types.is_string_dtype(ids):
        timeline = _timeline_of(pd.Series(ids), axis)
        if can_share(axis, timeline.axis):
            return TimedRecords(ids, timeline)
    if not any(port.x_of_rows(np.empty(0, np.int64)) for port in ports):
        return None  # no widget could show them
    raise ValueError(
        f"The map's ids, such as {ids[0]!r}, do not say when its records were taken. "
        "Pass link(..., times=) a Series of each record's x, indexed by id."
    )


def check_times(given: Any, axis: Axis | None) -> Timeline:
    """The `times` of a link along the widgets' axis, or an error that says what is wrong with them."""
    times = pd.Series(given)
    if not times.index.is_unique:
        repeated = times.index[times.index.duplicated()][0]
        raise ValueError(f"times has the id {repeated!r} more than once. Give each record one time.")
    times = times.dropna()
    if times.empty:
        return Timeline(axis or Axis("integer"), range(0))
    try:
        timeline = _timeline_of(times, axis)
    except (TypeError, ValueError):
        timeline = None
    if timeline is None or not can_share(axis, timeline.axis):
        wanted = f"{axis.kind}s" if axis and axis.temporal else "numbers"
        zone = " without a zone" if axis and axis.kind == "time" and axis.zone is None else ""
        raise ValueError(
            f"times holds values such as {times.iloc[0]!r}, but the widgets' x holds {wanted}{zone}. "
            "Convert them, for example with pandas.to_datetime."
        )
    return timeline


def _timeline_of(times: "pd.Series[Any]", axis: Axis | None) -> Timeline:
    """Times without a zone are taken to be in the axis's."""
    timeline = find_timeline(as_table({"times": times.array}), "times")
    if axis is None or axis.zone is None or timeline.axis != Axis("time", timeline.axis.unit):
        return timeline
    naive = pd.DatetimeIndex(timeline.axis.values(timeline.array()))
    zoned = naive.tz_localize(axis.zone, ambiguous=np.ones(len(naive), bool), nonexistent="shift_forward")
    return _timeline_of(pd.Series(zoned), None)
