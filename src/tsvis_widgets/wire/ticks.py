"""Round positions and their labels, for the axes of figures and video files.

The positions are those of js/shared/ticks.js: tests/fixtures/ticks.json holds both to them.
"""

import math
from fractions import Fraction

import numpy as np
import pandas as pd

from ..data.axis import Axis

_SECOND = 10**9
_HOUR = 3600 * _SECOND
_DAY = 24 * _HOUR
_MONTH = 30.44 * _DAY
_MONDAY = 4 * _DAY
"""5 January 1970, so that weekly ticks fall on Mondays."""
_CLOCK_STEPS = [
    count * unit * _SECOND
    for unit, counts in ((1, (1, 2, 5, 10, 15, 30)), (60, (1, 2, 5, 10, 15, 30)), (3600, (1, 2, 3, 6, 12)))
    for count in counts
]

Tick = tuple[Fraction, str]


def round_ticks(axis: Axis, first: Fraction, last: Fraction, most: int) -> list[Tick]:
    """About `most` round positions from `first` to `last`, with their labels."""
    if first == last:
        return [(first, str(axis.value(first)))]
    least = (last - first) / most
    if axis.kind == "time":
        ticks = _time_ticks(axis, math.floor(first), math.ceil(last), least)
    elif axis.kind == "duration":
        step = _DAY * _whole_step(least / _DAY) if least > 12 * _HOUR else _clock_step(least)
        ticks = [(at, str(axis.value(at)).removeprefix("0 days ")) for at in _multiples(first, last, step)]
    else:
        size = _whole_step(least) if axis.kind == "integer" else _number_step(first, last, most)
        ticks = [(at, f"{axis.value(at):,.15g}") for at in _multiples(first, last, size)]
    return [(at, label) for at, label in ticks if first <= at <= last]


def _time_ticks(axis: Axis, first: int, last: int, least: Fraction) -> list[Tick]:
    start, end = first + _offset(axis, first), last + _offset(axis, last)
    if least > 14 * _DAY:
        months = next((n for n in (1, 2, 3, 6) if n * _MONTH >= least), 12 * _whole_step(least / _MONTH / 12))
        walls = _month_starts(start, end, months)
        return [(_from_wall(axis, wall), _written(wall, "Y" if months >= 12 else "M")) for wall in walls]
    if least > 12 * _HOUR:
        days = next((n for n in (1, 2, 4, 7) if n * _DAY >= least), 14)
        walls = _multiples(start, end, days * _DAY, _MONDAY)
        return [(_from_wall(axis, wall), _written(wall, "D")) for wall in walls]
    step = _clock_step(least)
    # Short steps stay evenly spaced when the clocks change; long ones stay on round hours.
    if step <= _HOUR:
        instants = _multiples(first, last, step, first - start)
    else:
        instants = [_from_wall(axis, wall) for wall in _multiples(start, end, step)]
    return [(instant, _clock_label(axis.value(instant), step)) for instant in instants]


def _multiples(
    first: Fraction | int, last: Fraction | int, step: Fraction | int, phase: int = 0
) -> list[Fraction]:
    counts = range(math.ceil(Fraction(first - phase) / step), math.floor(Fraction(last - phase) / step) + 1)
    return [Fraction(phase + count * step) for count in counts]


def _whole_step(least: Fraction | float) -> int:
    """The smallest of 1, 2, 5, 10, 20 and so on that is at least `least`."""
    power = 10 ** max(math.floor(math.log10(least)), 0)
    return next(int(power * digit) for digit in (1, 2, 5, 10, 20) if power * digit >= least)


def _clock_step(least: Fraction) -> int:
    return (
        _whole_step(least) if least <= _SECOND / 2 else next(step for step in _CLOCK_STEPS if step >= least)
    )


def _number_step(first: Fraction, last: Fraction, about: int) -> Fraction:
    """The nearest of 1, 2 and 5 times a power of ten, as in d3; finer if that gives a single tick."""
    for count in (max(about, 2), 4):
        exact = (last - first) / count
        power = Fraction(10) ** math.floor(math.log10(exact))
        step = power * next(
            digit for digit, square in ((10, 50), (5, 10), (2, 2), (1, 0)) if (exact / power) ** 2 >= square
        )
        if len(_multiples(first, last, step)) > 1:
            break
    return step


def _offset(axis: Axis, instant: Fraction | int) -> int:
    """How far the zone's clocks are ahead of UTC."""
    if axis.zone is None:
        return 0
    whole_second = Fraction(instant // _SECOND * _SECOND)
    return int(axis.value(whole_second).utcoffset().total_seconds()) * _SECOND


def _from_wall(axis: Axis, wall: Fraction) -> Fraction:
    """The instant at which the zone's clocks first show a reading, or jump past it."""
    before, after = (wall - _offset(axis, near) for near in (wall - _DAY, wall + _DAY))
    showing = [instant for instant in (before, after) if instant + _offset(axis, instant) == wall]
    return showing[0] if showing else before


def _month_starts(start: int, end: int, step: int) -> list[Fraction]:
    since_year_zero = 12 * 1970
    first, last = (int(_calendar(wall).astype("M8[M]").astype(np.int64)) for wall in (start, end))
    months = np.array([int(month) for month in _multiples(first, last, step, -since_year_zero)], "M8[M]")
    return [Fraction(day * _DAY) for day in months.astype("M8[D]").astype(np.int64).tolist()]


def _calendar(wall: Fraction | int) -> np.datetime64:
    return np.datetime64(int(wall // _DAY), "D")


def _written(wall: Fraction, unit: str) -> str:
    return str(_calendar(wall).astype(f"M8[{unit}]"))


def _clock_label(time: pd.Timestamp, step: int) -> str:
    date, _, clock = time.tz_localize(None).isoformat().partition("T")
    if clock == "00:00:00":
        return date
    return clock[:5] if step >= 60 * _SECOND else clock
