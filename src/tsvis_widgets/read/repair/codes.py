"""Numbers that stand for a missing value, such as -999.

A usual code, such as -999, 9999 or 9.9e37, is reported if it lies apart from the column's other values. Any
other whole number is reported if it repeats, and if its distance from the other values is more than three
times their range. Where the column has fewer than five other values, it must be ten times.
For a run of nines such as 99, a distance of more than their range is enough.
"""

from collections import Counter
from collections.abc import Hashable, Mapping
from itertools import product
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compute import spread_over
from ...data.table import label_of
from .numbers import NUMBER
from .report import Report, some

_NINES = np.array([99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999])
_USUAL = np.array([*_NINES[2:], *-_NINES, -99, -999.25, -7999, -6999, -32768, -32767, 32767, 65535])
"""Codes that are reported even if they come only once."""
HUGE = 1e30
"""Instruments write overflow as 9.9e37, or as the largest float32."""
MOST_CODES = 2
"""At each end of a column's range."""
MOST_USUAL = 8
"""A column with more values that look like codes is measured in huge numbers."""
MOST_REPORTED = 50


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


def note_codes(columns: Mapping[Hashable, NDArray[Any]], report: Report) -> None:
    """Report the numbers that likely stand for a missing value. They are not changed."""
    grain = max(10**6 // max(max(map(len, columns.values()), default=0), 1), 1)
    found = dict(zip(columns, spread_over(likely_codes, list(columns.values()), grain=grain), strict=True))
    for code, _ in Counter(code for codes in found.values() for code in codes).most_common(MOST_REPORTED):
        counts = {name: np.count_nonzero(values == code) for name, values in columns.items()}
        # A sensor that never worked has nothing but the code.
        names = [
            name for name, n in counts.items() if code in found[name] or (code and n == len(columns[name]))
        ]
        if code and len(names) > 1:  # a code that several columns show needs less evidence in the others
            names = [
                name for name, n in counts.items() if name in names or (n and _is_apart(code, columns[name]))
            ]
        shown = str(code).removesuffix(".0")
        is_valid_elsewhere = any(count for name, count in counts.items() if name not in names)
        by_column = some((f"{name!r}: {shown}" for name in names), 20)
        option = f"missing={{{by_column}}}" if is_valid_elsewhere else f"missing={shown}"
        for name in names:
            what, about = (
                f"{shown} looks like a code for missing, and was kept",
                f"{name!r} ({counts[name]:,})",
            )
            report.note_code(what, option, about, code, label_of(name))


def _is_apart(code: float, values: NDArray[Any]) -> bool:
    """Whether it lies beyond all other values, on the other side of zero or by a tenth of their range."""
    others = values[np.isfinite(values) & (values != code)].astype(np.float64)
    if not len(others):
        return True
    low, high = others.min(), others.max()
    return bool(code < 0 <= low or max(low - code, code - high) > (high - low) / 10)


def likely_codes(values: NDArray[Any]) -> list[float]:
    """The usual codes that lie well apart from the other values, and any that repeat far outside them."""
    if not len(values) or not _may_have_codes(values):
        return []
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    usual = _is_usual(distinct)
    rest = distinct[~usual]
    far = _far_ends(rest.astype(np.float64), counts[~usual] > 1)
    low, high = (float(rest[~far][0]), float(rest[~far][-1])) if len(rest) else (0.0, 0.0)
    apart = [
        c for c in distinct[usual] if max(low - float(c), float(c) - high) > (high - low) / 2 or c < 0 <= low
    ]
    if len(apart) > MOST_USUAL:
        return []
    # People choose whole numbers as codes, or one digit as in -9.99. A sensor may well rest at 1.653.
    chosen = [code for code in rest[far] if code % 1 == 0 or len(set(str(code)) - set("-.0")) == 1]
    return sorted(float(str(code)) for code in [*apart, *chosen])  # as a float32 is written


def _may_have_codes(values: NDArray[Any]) -> bool:
    """A quick look at both ends of the range, which spares most columns the sorting."""
    ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    if _is_usual(ends).any() or np.isinf(ends).any():
        return True
    picked = values[:: len(values) // 2000 | 1]
    picked = np.unique(picked[np.isfinite(picked)]).astype(np.float64)
    if len(picked) < 2 * MOST_CODES + 2:
        return any(np.count_nonzero(values == end) > 1 for end in ends)
    low, high = picked[MOST_CODES], picked[-1 - MOST_CODES]
    outside = [end for end in ends if max(low - end, end - high) > (high - low) / 2]
    return any(np.count_nonzero(values == end) > 1 for end in outside)


def _far_ends(distinct: NDArray[np.float64], repeats: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The most of the lowest and highest values that all repeat, and all lie far from those between."""
    for below, above in sorted(product(range(MOST_CODES + 1), repeat=2), key=sum, reverse=True):
        ends = np.ones(len(distinct), bool)
        ends[below : max(len(distinct) - above, 0)] = False
        core = distinct[~ends]
        if len(core) > 1 and repeats[ends].all():
            gaps = np.maximum(core[0] - distinct[ends], distinct[ends] - core[-1])
            # Few values say little about a range, and a run of nines is suspect in itself.
            ranges = np.where(
                np.isin(np.abs(distinct[ends]), [9.99, 99, *_NINES]), 1, 3 if len(core) > 4 else 10
            )
            if (gaps > ranges * (core[-1] - core[0])).all():
                return ends
    return np.zeros(len(distinct), bool)


def _is_usual(values: Any) -> Any:
    codes = _USUAL.astype(np.float32) if values.dtype == np.float32 else _USUAL
    is_listed = (values[:, None] == codes).any(axis=1) if len(values) < 100 else np.isin(values, codes)
    return is_listed | (np.isfinite(values) & (np.abs(values) >= np.float64(HUGE)))
