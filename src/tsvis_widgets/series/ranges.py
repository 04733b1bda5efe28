"""Ranges that can be divided into pixels, whatever the data."""

import math
import sys
from fractions import Fraction
from typing import Any

from ..data import Axis, Span, whole_number

MAX_SIDE = 100_000
MAX_BUCKETS = 100_000_000
LARGEST = sys.float_info.max


def check_size(width: Any, height: Any = 1) -> tuple[int, int]:
    width, height = whole_number("width", width, 1, MAX_SIDE), whole_number("height", height, 1, MAX_SIDE)
    if width * height > MAX_BUCKETS:
        raise ValueError(f"{width:,} x {height:,} is more than the limit of {MAX_BUCKETS:,} buckets.")
    return width, height


def open_span(axis: Axis, span: Span | None) -> Span:
    """The span, widened about its middle if it has no length."""
    start, end = span or (Fraction(0), Fraction(0))
    if start < end:
        return start, end
    if axis.kind == "number":
        low, high = open_range(float(start), float(end))
        return Fraction(low), Fraction(high)
    pad = 10**9 if axis.temporal else 1
    return start - pad, end + pad


def open_range(low: float, high: float, margin: float = 0.0) -> tuple[float, float]:
    """Finite values with `low < high`, and a `margin` (a share of the range) on each side."""
    if not low <= high:
        return 0.0, 1.0
    if low == high:
        pad = max(abs(low) * 1e-3, 1e-300) if low else 0.5
    else:
        pad = (high / 2 - low / 2) * 2 * margin if margin else 0.0
    return max(low - pad, -LARGEST), min(high + pad, LARGEST)


def check_y_range(pair: Any, log: bool, name: str = "y_range") -> tuple[float, float]:
    """A user's (low, high), as floats."""
    low, high = map(float, Axis("number").parse_span(name, pair))
    if low == high:
        raise ValueError(f"{name} needs a low end that is less than its high end, not {pair!r}.")
    if log and low <= 0:
        raise ValueError(
            f"On a log axis {name} must be positive, not {pair!r}. Change it, or set it to None."
        )
    return low, high


def to_scale(pair: tuple[float, float], log: bool) -> tuple[float, float]:
    """A range of values as its axis divides it."""
    return (math.log10(pair[0]), math.log10(pair[1])) if log else pair


def from_scale(pair: list[float], log: bool) -> tuple[float, float]:
    """The values of a range that the page has chosen on an axis."""
    return check_y_range([math.pow(10, min(end, 308)) for end in pair] if log else pair, log)
