"""The x of samples that were taken at a fixed rate."""

import math
import re
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np
import pandas as pd

from .axis import INT64_MAX, Axis
from .regular import MAX_DENOMINATOR, Regular
from .timeline import Timeline

SECOND = 10**9
MAX_RATE = SECOND
_DURATION = re.compile(r"[-+]?(?:[\d.]+ ?(?:[mµun]?s|sec(?:onds?)?|min(?:utes?)?|h(?:ours?)?|D|days?) ?)+")


def regular_timeline(count: int, step: Fraction, start: Any = None, like: Axis | None = None) -> Timeline:
    """`count` samples that are `step` nanoseconds apart: durations from zero, or times from `start`.

    A start without a zone is in the zone of `like`.
    """
    axis, origin = _origin(start, like)
    x = Regular(origin, step.limit_denominator(MAX_DENOMINATOR), range(count))
    if max(abs(origin), x.at(count), x.at(count) - origin) >= INT64_MAX:
        raise ValueError(
            "With a rate, x must lie between the years 1678 and 2261, and span at most 292 years. "
            "rate is in samples per second: check it, or pass the times as x."
        )
    return Timeline(axis, x)


def step_of(rate: Any) -> Fraction:
    """The nanoseconds from one sample to the next."""
    if isinstance(rate, bool | np.timedelta64) or not isinstance(rate, Real | Decimal):
        raise TypeError(f"rate must be a number of samples per second, such as 360 or 1 / 60, not {rate!r}.")
    if not 0 < float(rate) <= MAX_RATE:
        raise ValueError(
            f"rate must be above 0 and at most {MAX_RATE:,} samples per second, not {rate!r}. "
            "For a faster signal, pass its times in seconds as x."
        )
    return (SECOND / exact(rate)).limit_denominator(MAX_DENOMINATOR)


def exact(number: Any) -> Fraction:
    """The number that was meant: 1/60 for the float nearest to it, and 2997/100 for 29.97."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    simple = Fraction(float(number)).limit_denominator(10**6)
    if float(simple) == number:
        return simple
    if (inverse := round(1 / float(number))) and 1 / inverse == number:
        return Fraction(1, inverse)
    return Fraction(str(number))


def _origin(start: Any, like: Axis | None) -> tuple[Axis, int]:
    if start is None:
        return Axis("duration"), 0
    if isinstance(start, timedelta | np.timedelta64) or (
        isinstance(start, str) and _DURATION.fullmatch(start)
    ):
        return Axis("duration"), int(Axis("duration").parse(start))
    if isinstance(start, Real) and math.isfinite(start):
        return Axis("duration"), round(exact(start) * SECOND)
    try:
        time = pd.Timestamp(start)
    except (TypeError, ValueError):
        time = None
    if not isinstance(time, pd.Timestamp):
        raise ValueError(f"start must be a time such as '2024-03-01 12:00', or a timedelta, not {start!r}.")
    axis = Axis("time", "ns", time.tzinfo or (like.zone if like else None))
    origin = int(axis.parse(time))
    return replace(axis, near=origin // SECOND), origin
