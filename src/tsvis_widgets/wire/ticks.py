"""Round positions and their labels, for the axes of figures and video files."""

import math
from fractions import Fraction

import pandas as pd

from ..data.axis import Axis

_SECOND = 10**9
_DAY = 86_400 * _SECOND
_CLOCK_STEPS = [
    count * unit * _SECOND
    for unit, counts in ((1, (1, 2, 5, 10, 15, 30)), (60, (1, 2, 5, 10, 15, 30)), (3600, (1, 2, 3, 6, 12)))
    for count in counts
]


def round_ticks(axis: Axis, first: Fraction, last: Fraction, most: int) -> list[tuple[Fraction, str]]:
    """Round positions from `first` to `last`, with their labels."""
    if first == last:
        return [(first, str(axis.value(first)))]
    step = _step(axis, (last - first) / most)
    ahead = 0 if axis.zone is None else int(axis.value(first).utcoffset().total_seconds()) * _SECOND
    multiples = range(math.ceil((first + ahead) / step), math.floor((last + ahead) / step) + 1)
    return [(k * step - ahead, _label(axis, k * step - ahead, step)) for k in multiples]


def _step(axis: Axis, least: Fraction) -> Fraction:
    if axis.temporal and least > _CLOCK_STEPS[-1]:
        return _DAY * _decimal(max(least / _DAY, Fraction(1)))
    if axis.temporal and least > _SECOND / 2:
        return Fraction(next(step for step in _CLOCK_STEPS if step >= least))
    return _decimal(least if axis.kind == "number" else max(least, Fraction(1)))


def _decimal(least: Fraction) -> Fraction:
    power = Fraction(10) ** math.floor(math.log10(least))
    return next(power * digit for digit in (1, 2, 5, 10, 20) if power * digit >= least)


def _label(axis: Axis, position: Fraction, step: Fraction) -> str:
    value = axis.value(position)
    if isinstance(value, pd.Timedelta):
        return str(value).removeprefix("0 days ")
    if not isinstance(value, pd.Timestamp):
        return f"{value:,.15g}"
    if step >= _DAY or value == value.normalize():
        return f"{value:%Y-%m-%d}"
    clock = value.tz_localize(None).isoformat().partition("T")[2]
    return clock[:5] if step >= 60 * _SECOND else clock
