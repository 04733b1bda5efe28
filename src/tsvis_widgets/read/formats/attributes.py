"""What the attributes of an array say about its rate, its start and its unit."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...data import Timeline
from ...data.notes import Note, announce
from ...data.timeline import SECOND, exact, regular_timeline, step_of

_RATE = re.compile(r"(?:sampl(?:e|ing))?(?:rate)(?:hz)?|sampl(?:e|ing)freq(?:uency)?(?:hz)?|fs|sfreq")
_STEP = re.compile(r"dt|deltat|xspacing|sampl(?:e|ing)(?:period|interval)")
_START = re.compile(r"start(?:ing)?(?:date)?time|start|t0|xstart|gpsstart(?:time)?")
_UNIT = re.compile(r"units?|unitstring")
EARLIEST_EPOCH = 10**8
"""A start of more seconds than this is a time since 1970, and not an offset."""
GPS_EPOCH = 315_964_800
_GPS_LEAPS = (
    *(46828800, 78364801, 109900802, 173059203, 252028804, 315187205, 346723206, 393984007, 425520008),
    *(457056009, 504489610, 551750411, 599184012, 820108813, 914803214, 1025136015, 1119744016, 1167264017),
)
"""The GPS seconds at which UTC had a leap second."""


def unit_in(attributes: Mapping[Any, Any]) -> str:
    unit = _find(_UNIT, attributes)
    return unit if isinstance(unit, str) else ""


def stated_timeline(length: int, *attributes: Mapping[Any, Any]) -> Timeline | None:
    """The x that attributes state, if they state a rate. An array comes before its groups."""
    rate, period = _find(_RATE, *attributes), _find(_STEP, *attributes)
    if isinstance(rate, Real) and 0 < float(rate) <= SECOND:
        step = step_of(rate)
    elif isinstance(period, Real) and 1 / SECOND <= float(period) < SECOND:
        step = exact(period) * SECOND
    else:
        return None
    start = _find(_START, *attributes)
    if isinstance(start, Real) and float(start) > EARLIEST_EPOCH and _counts_from_gps(attributes):
        start = GPS_EPOCH + float(start) - bisect_right(_GPS_LEAPS, float(start))
    try:
        is_epoch = isinstance(start, Real) and float(start) > EARLIEST_EPOCH
        return regular_timeline(length, step, pd.Timestamp(start, unit="s", tz="UTC") if is_epoch else start)
    except (TypeError, ValueError, OverflowError):
        announce([Note("guess", f"The start {start!r} is not a time, so x counts from zero. Pass start=.")])
        return regular_timeline(length, step)


def _counts_from_gps(attributes: tuple[Mapping[Any, Any], ...]) -> bool:
    """Whether a key, or what is said about x, speaks of GPS time. A GPS position does not count."""
    texts = (
        f"{key} {plain(level[key]) if re.match('x|t|start', str(key), re.I) else ''}"
        for level in attributes
        for key in level
    )
    return any(
        re.search(r"gps[ _]?(?:time|start|sec|epoch)|(?:time|start)\w* gps", text, re.I) for text in texts
    )


def _find(name: re.Pattern[str], *attributes: Mapping[Any, Any]) -> Any:
    for level in attributes:
        for key in level:
            if name.fullmatch(re.sub(r"[\W_]", "", str(key).lower())):
                return plain(level[key])
    return None


def plain(value: Any) -> Any:
    """An attribute as a Python value. HDF5 has arrays of one number, and text as bytes."""
    if isinstance(value, np.ndarray | np.generic) and value.size == 1 and value.dtype.kind not in "mM":
        value = float(str(value.flat[0])) if value.dtype == np.float32 else value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value
