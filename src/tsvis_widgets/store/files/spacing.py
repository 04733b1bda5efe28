"""Finds out whether x is evenly spaced, so that a file need not list it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...data import Coordinates, Regular

LIMIT = 2**62
"""Arithmetic on a range within this cannot overflow."""
PROBED = 64


def without_array(x: Coordinates) -> range | Regular | None:
    """Ascending coordinates in a form that takes no memory, if they have one."""
    if not isinstance(x, np.ndarray):
        return x
    even = _spanning(int(x[0]), int(x[-1]), len(x)) if x.dtype.kind == "i" else None
    if even is None or any((np.diff(part) != even.step).any() for part in (x[:PROBED], x)):
        return None
    return even


def continued(parts: Sequence[Any]) -> range | Regular | None:
    """The parts end to end, if they are all ranges or all `Regular`, and each goes on from the last."""
    first, last = parts[0], parts[-1]
    if all(
        isinstance(part, Regular) and (part.origin, part.step) == (first.origin, first.step) for part in parts
    ):
        samples = continued([part.samples for part in parts])
        return Regular(first.origin, first.step, samples) if isinstance(samples, range) else None
    if not all(isinstance(part, range) for part in parts):
        return None
    whole, start = _spanning(first[0], last[-1], sum(map(len, parts))), 0
    for part in parts:
        if whole is None or part != whole[start : start + len(part)]:
            return None
        start += len(part)
    return whole


def _spanning(first: int, last: int, length: int) -> range | None:
    step, rest = divmod(last - first, length - 1) if length > 1 else (1, 0)
    fits = step > 0 and not rest and first > -LIMIT and last + step < LIMIT
    return range(first, last + step, step) if fits else None
