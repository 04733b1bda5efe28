"""A column of text as its distinct cells, so that each is looked at once."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import infer_dtype, is_scalar, is_string_dtype

from ...data.column import spaced_cells
from .words import is_gap

LONG = 5000
"""From this many rows on, pandas takes the usual cells apart, a whole column at a time."""
_TEXTUAL = ("string", "mixed", "mixed-integer", "date", "datetime", "time")


@dataclass(frozen=True)
class DistinctCells:
    name: Hashable
    distinct: list[str]
    """Stripped, with "" for the missing."""
    codes: NDArray[np.intp]
    """Each row's place in `distinct`."""

    @classmethod
    def of(cls, name: Hashable, values: Any, missing: Iterable[Any] = ()) -> "DistinctCells":
        codes, uniques = pd.factorize(values)
        texts = [cell.strip() if type(cell) is str else as_text(cell) for cell in uniques.tolist()]
        if blanked := set(map(str, missing)):
            texts = ["" if text in blanked else text for text in texts]
        if (absent := codes < 0).any():
            codes[absent] = len(texts)
            texts.append("")
        return cls(name, texts, codes)

    def woven(self, other: "DistinctCells", theirs: NDArray[np.bool_]) -> "DistinctCells":
        """One column, of the other's cells in the rows that are `theirs`, and of these in the rest."""
        codes = np.empty(len(theirs), np.intp)
        codes[theirs], codes[~theirs] = other.codes, self.codes + len(other.distinct)
        return DistinctCells(self.name, other.distinct + self.distinct, codes)

    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.codes, minlength=len(self.distinct))

    def where(self, position: int) -> str:
        """The start of an error about one of the distinct cells."""
        row = int((self.codes == position).argmax())
        return f"Column {self.name!r} holds {self.distinct[position][:60]!r} in row {row:,}"


def as_text(value: Any) -> str:
    """A value as text. A float such as 1.234 gains a zero, so that its point cannot mark thousands."""
    text = "" if value is None or value is pd.NA or value is pd.NaT else str(value).strip()
    if isinstance(value, float) and text == "nan":
        return ""
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." and "e" not in text else text


def matching(values: "pd.Series[Any]", pattern: str, missing: Iterable[Any]) -> NDArray[np.bool_]:
    """The rows that fit a pattern and are not `missing`; none, unless it is a long column of strings."""
    if len(values) < LONG or not isinstance(values.dtype, pd.StringDtype):
        return np.zeros(len(values), np.bool_)
    fits = values.str.fullmatch(pattern).to_numpy(np.bool_, na_value=False)
    return fits & ~values.isin(list(map(str, missing))).to_numpy() if missing else fits


def sample(values: "pd.Series[Any]", size: int = 40) -> list[str]:
    """Some cells that are not empty, from all along a column."""
    texts = [text for cell in spaced_cells(values.array, size) if (text := as_text(cell))]
    if texts or len(values) <= size:
        return texts
    return [text for cell in spaced_cells(values.dropna().unique(), size) if (text := as_text(cell))]


def mostly(test: Callable[[str], object], texts: Iterable[str]) -> bool:
    """Whether most of the cells that are not gaps pass a test."""
    passed = [bool(test(text)) for text in texts if not is_gap(text)]
    return 2 * sum(passed) > len(passed)


def is_text(values: "pd.Series[Any]") -> bool:
    """Whether a column holds text, or plain objects among which there may be some."""
    if values.dtype == object:
        return infer_dtype(values) in _TEXTUAL and all(map(is_scalar, values.iloc[:40]))
    return is_string_dtype(values.dtype)


def in_arrow(values: "pd.Series[Any]") -> bool:
    return getattr(values.dtype, "storage", "") == "pyarrow"
