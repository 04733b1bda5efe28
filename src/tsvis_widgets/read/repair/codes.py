"""Numbers that stand for a missing value, such as -999."""

from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .numbers import NUMBER
from .report import Report

_NINES = np.array([99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999])
_CODES = np.array([*_NINES[2:], *-_NINES, -99, -999.25, -7999, -6999, -32768, -32767, 32767, 65535])
HUGE = 1e30
"""Instruments write overflow as 9.9e37, or as the largest float32."""


def without(values: "pd.Series[Any]", missing: list[Any], report: Report) -> "pd.Series[Any]":
    """A numeric column with NaN for the user's codes."""
    codes = [
        float(c) for c in missing if isinstance(c, Real) or (NUMBER["."].fullmatch(str(c)) and "," not in c)
    ]
    if not codes:
        return values
    # Compared one at a time, so that -999.9 matches its float32.
    found = np.any([(values == code).to_numpy(bool, na_value=False) for code in codes], axis=0)
    if not found.any():
        return values
    report.note("Codes read as missing", "missing=", f"{values.name!r} ({found.sum():,})")
    return values.mask(found)


def note_suspects(name: Hashable, values: NDArray[Any], report: Report) -> None:
    """Report usual codes that lie well apart from a column's other values. They are not changed."""
    if not len(values) or not any(_is_code(end.reduce(values)) for end in (np.fmin, np.fmax)):
        return
    suspect = _is_code(values)
    others = values[~suspect & np.isfinite(values)].astype(np.float64)
    low, high = (others.min(), others.max()) if len(others) else (0.0, 0.0)
    for code, count in zip(*np.unique(values[suspect], return_counts=True), strict=True):
        if max(low - float(code), float(code) - high) > (high - low) / 2 or code < 0 <= low:
            shown = str(code).removesuffix(".0")
            what = f"{shown} looks like a code for missing, and was kept"
            report.note(what, f"missing={shown}", f"{name!r} ({count:,})", doubt=True)


def _is_code(values: Any) -> Any:
    codes = _CODES.astype(np.float32) if values.dtype == np.float32 else _CODES
    return np.isin(values, codes) | (np.isfinite(values) & (np.abs(values) >= np.float64(HUGE)))
