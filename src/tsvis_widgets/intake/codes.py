"""Points out likely codes for a missing value in data that comes straight to a widget, from a sample.

Nobody has asked for a report here, so only numbers that look like a code count. The reader also doubts
others, such as the zeros of a stopped machine.
"""

import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data import Column
from ..data.notes import Note, announce, listed
from ..data.table import TableSource

MOST_COLUMNS, MOST_ROWS, MOST_VALUES = 100, 10_000, 100_000
"""The size of the sample, which is spread evenly over the columns and the rows."""
LEAST_LEVELS = 4
"""A series with fewer distinct values is a switch."""
_NINES = re.compile(r"9{3,}\.(?:0|9+)")


def note_likely_codes(data: object, columns: Sequence[Column]) -> None:
    """Announce the codes in some columns of `data`, unless it is a file, a store or from the reader."""
    if isinstance(data, str | os.PathLike | TableSource) or _is_from_reader(data):
        return
    probed = columns[:: len(columns) // (MOST_COLUMNS + 1) + 1]
    rows = min(MOST_VALUES // max(len(probed), 1), MOST_ROWS)
    found: dict[float, list[str]] = {}
    for column in probed:
        if column.kind == "number" and column.states is None:
            for code in _plain_codes(column.values[:: len(column.values) // rows + 1 | 1]):
                found.setdefault(code, []).append(column.label)
    announce(_note(data, code, labels) for code, labels in found.items())


def _is_from_reader(data: object) -> bool:
    attrs = getattr(data, "attrs", None)
    return isinstance(attrs, dict) and "report" in attrs


def _plain_codes(values: NDArray[Any]) -> list[float]:
    if not len(values) or values.dtype.kind == "b":
        return []
    ends = [float(str(end)) for end in (np.fmin.reduce(values), np.fmax.reduce(values))]
    if not any(map(_looks_like_code, ends)) or len(np.unique(values)) < LEAST_LEVELS:
        return []
    from ..read.repair.codes import likely_codes  # on use, since most data gives no cause

    with np.errstate(over="ignore"):
        codes = likely_codes(values)
    # A signal that is clipped has the same limit at both ends.
    return [code for code in codes if _looks_like_code(code) and -code not in codes]


def _looks_like_code(value: float) -> bool:
    """A run of nines, an overflow, or a short negative number that is not the limit of a converter."""
    if 9e36 < abs(value) < 3.5e38 or _NINES.fullmatch(str(value)):
        return True
    is_limit = 0.5 in (np.frexp(-value)[0], np.frexp(1 - value)[0])
    return -1e9 < value <= -99 and round(value, 2) == value and not is_limit


def _note(data: object, code: float, labels: list[str]) -> Note:
    shown = str(code).removesuffix(".0")
    is_xarray = hasattr(data, "coords")
    mended = f"data.where(data != {shown})" if is_xarray else f"tv.read_table(data, missing={shown})"
    text = (
        f"{shown} in {listed(labels)} looks like a code for a missing value, and is shown as a number. "
        f"If it is one, pass {mended} in place of the data."
    )
    return Note("missing code", text, tuple(labels), code)
