"""A typical year of weather, whose months come from different years, as one year."""

from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from ..data import Timeline, read_only
from ..data.notes import Note, announce

_YEARS = {pd.Timedelta(days=365): 2001, pd.Timedelta(days=366): 2000}
"""By their length. The reader puts dates without a year in the same ones."""
_LEAST_JUMP = pd.Timedelta(days=360)
MOST_JUMPS = 11


def typical_year(timeline: Timeline, *, joins: bool) -> Timeline:
    """Join the months of a typical year, or else say how to. Any other timeline stays as it is."""
    if (joined := _joined(timeline)) is None:
        return timeline
    first, second = joined.axis.values(joined.array()[:2])
    if joins:
        name = timeline.column and timeline.column.name
        x = "data.index" if name is None else repr(name)
        result = f"they are all shown in {first.year}. Pass x={x} to keep their own years."
    else:
        step = to_offset(second - first).freqstr
        x = f"pd.date_range('{first}', periods={len(joined.array())}, freq='{step}')"
        result = f"they lie far apart. Pass x={x} to show them as one year."
    text = f"The months come from different years, as in a typical year of weather, so {result}"
    announce([Note("guess", text)])
    return joined if joins else timeline


def _joined(timeline: Timeline) -> Timeline | None:
    """None unless the rows fill a year evenly from 1 January, but for a few jumps to another year."""
    axis, x = timeline.axis, timeline.coordinates
    if axis.kind != "time" or not isinstance(x, np.ndarray) or len(x) <= MOST_JUMPS + 1:
        return None
    first = axis.values(x[:1])[0]
    tick, step = pd.Timedelta(1, axis.unit), int(x[1]) - int(x[0])
    year = next((year for length, year in _YEARS.items() if length // tick == step * len(x)), None)
    if year is None or first.day_of_year != 1 or not timeline.present().all():
        return None
    steps = np.diff(x)
    jumps = steps[steps != step]
    if not 0 < len(jumps) <= MOST_JUMPS or np.abs(jumps).min() < _LEAST_JUMP // tick:
        return None
    start = x[0] + (first.replace(year=year) - first) // tick
    return replace(timeline, coordinates=read_only(start + step * np.arange(len(x))))
