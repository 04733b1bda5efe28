"""What the times of any sane table satisfy: they tell its rows apart, and they run one way."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..cells import is_text

JUDGED_ROWS = 20_000


def ticks(values: "pd.Index[Any] | pd.Series[Any]") -> NDArray[np.float64]:
    """The first rows of times or numbers, counted from the first that is known. NaN is missing."""
    head = pd.Index(values.array[:JUDGED_ROWS])
    if head.dtype.kind in "mM":
        elapsed = pd.TimedeltaIndex(head - head.min())
        return np.asarray(elapsed / pd.Timedelta(seconds=1), np.float64)
    return np.asarray(head.to_numpy(np.float64, na_value=np.nan))


def as_floats(values: "pd.Series[Any]") -> NDArray[np.float64]:
    """A quick reading of plain numbers, with NaN for all else."""
    if is_text(values):
        values = pd.to_numeric(values.astype(str).str.replace(",", "."), errors="coerce")
    numbers = ticks(values) if values.dtype.kind in "iuf" else np.full(len(values), np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def collapses(values: NDArray[np.float64]) -> bool:
    """Whether there are two rows or more to each instant."""
    known = values[np.isfinite(values)]
    return 2 * len(np.unique(known)) <= len(known)


def tell_apart(values: NDArray[np.float64], columns: "list[pd.Series[Any]]") -> bool:
    """Whether the rows of one instant differ in the columns' labels. What never repeats is no label."""
    codes = [pd.factorize(column)[0] for column in columns]
    labels = [code for code in codes if code.max() < 0.75 * len(code)]
    return bool(pd.DataFrame(dict(enumerate([values, *labels]))).duplicated().mean() < 0.1)


def runs_one_way(values: NDArray[np.float64], groups: NDArray[Any] | None = None, share: float = 0.9) -> bool:
    """Whether the values move, and nearly always in one direction. Steps between `groups` do not count."""
    steps = _steps(values, groups)
    forward, back = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(max(forward, back) >= max(share * (forward + back), 1))


def is_steady(values: NDArray[np.float64], least_rows: int = 5) -> bool:
    """Whether the values ascend, most of the time by about one step."""
    steps = _steps(values)
    if len(steps) < least_rows - 1 or steps.min() <= 0:
        return False
    return bool(np.isclose(steps, np.median(steps), rtol=0.05, atol=0).mean() >= 0.9)


def runs_on(seconds: NDArray[Any], days: NDArray[Any]) -> bool:
    """Whether the steps from one day to the next are like those within a day."""
    steps, changes = np.abs(np.diff(seconds)), days[1:] != days[:-1]
    return bool(changes.any() and steps[changes].max() <= 2 * steps[~changes].max(initial=0))


def _steps(values: NDArray[np.float64], groups: NDArray[Any] | None = None) -> NDArray[np.float64]:
    known = np.abs(values) < 1e300
    steps = np.diff(values[known])
    return steps if groups is None else steps[groups[known][1:] == groups[known][:-1]]
