"""Times written as numbers: epochs, YYYYMMDD and spreadsheet serials."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..words import names_time, stated_unit
from .spelled import coarsest

PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
NUMERIC_FORMATS = (*PER_SECOND, "excel")
EPOCH_SECONDS = (3e8, 4.2e9)
"""1979 to 2103: narrow enough for the size of a number to tell its unit."""
SERIAL_DAYS = (25_569, 73_050)
"""1970 to 2099."""
DAYS_TO_1904 = 1462
_DIGITS = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S", 10: "%Y%m%d%H"}


def guess_format(name: Hashable, values: NDArray[Any], *, chosen: bool) -> str | None:
    """The `time_format` of numbers that are plainly a time: by their size, their digits and their name."""
    known = values[np.isfinite(values)] if values.dtype.kind == "f" else values
    if not len(known) or (low := float(known.min())) < SERIAL_DAYS[0]:
        return None
    high, plain = float(known.max()), chosen or names_time(name)
    for digits, spelling in _DIGITS.items():
        if low / 10 ** (digits - 2) >= 19 and high / 10 ** (digits - 2) < 21 and not (known % 1).any():
            picked = known[:: max(len(known) // 1000, 1)].astype(np.int64).astype(str)
            if pd.to_datetime(picked, format=spelling, errors="coerce").notna().all():
                return spelling
    for unit, scale in PER_SECOND.items():
        if EPOCH_SECONDS[0] <= low / scale and high / scale <= EPOCH_SECONDS[1]:
            # 1e9 to 4e9 in a column "time_ns" are a few seconds, not epochs in seconds.
            return unit if stated_unit(name) in (None, unit) else None
    if high > SERIAL_DAYS[1] or stated_unit(name):
        return None
    # A column called "time" may as well count seconds.
    dated = any(word in str(name).lower() for word in ("dat", "stamp"))
    return "excel" if (plain and dated) or _is_round_as_days(known[:1000].astype(np.float64)) else None


def _is_round_as_days(values: NDArray[np.float64]) -> bool:
    """Whether numbers such as 45364.270833 make round times, and are not round as they stand."""

    def is_round(numbers: NDArray[np.float64], within: float) -> bool:
        return bool((np.abs(numbers - np.round(numbers)) <= within).all())

    is_clean = is_round(values * 1440, 0.5 / 60) or is_round(values * 86_400, 0.005)
    return is_clean and len(np.unique(values)) >= 3 and not is_round(values * 1000, 1e-4)


def read_epochs(name: Hashable, values: NDArray[Any], unit: str, from_1904: bool) -> pd.DatetimeIndex:
    """Epochs in UTC, or spreadsheet serials as naive times."""
    if values.dtype.kind in "iu" and unit != "excel":
        return coarsest(pd.DatetimeIndex(values.astype(f"datetime64[{unit}]"))).tz_localize("UTC")
    values = values.astype(np.float64)
    if unit == "excel":  # a spreadsheet keeps milliseconds
        micros = np.round((values + DAYS_TO_1904 * from_1904 - SERIAL_DAYS[0]) * 86_400_000) * 1000
    else:
        micros = np.round(values * (10**6 / PER_SECOND[unit]))
    if (wild := np.abs(micros) > 2.5e17).any():
        row = int(wild.argmax())
        raise ValueError(
            f"Column {name!r} holds {values[row]} in row {row:,}, too far for time_format={unit!r}."
        )
    times = pd.DatetimeIndex(micros.astype("datetime64[us]"))
    return times if unit == "excel" else times.tz_localize("UTC")
