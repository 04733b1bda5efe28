"""Numbers written as text: decimal marks, thousands, signs, currencies, gaps and status words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Set
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..ambiguity import DECIMAL_MARKS, AmbiguousFileError
from .cells import DistinctCells, in_arrow, matching, sample
from .report import Report, some
from .words import BLANKS, MISSING, UNIT, is_gap

MOST_STATUS_WORDS = 20
"""A column with more different unknown words than this holds labels, unless they are rare."""
_CURRENCY = "[A-Z]{0,2}[$€£¥₹₩₽]|USD|EUR|GBP|CHF|JPY"
_AMOUNT = re.compile(rf"([-+(]?)({_CURRENCY})? ?(-?\d[\d.,' ]*?)([kKMB]|bn)?(?:\s?({_CURRENCY}))?(\)?)")
_EXPONENTS = {"": "", "k": "e3", "K": "e3", "M": "e6", "B": "e9", "bn": "e9"}
_MAY_BE_UNIT = re.compile(r"temp|kelvin|conc|molar|^t\d*$", re.I)
"""Under such a name, K is kelvin and M is molar."""


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    digits = rf"(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+]?(?:(?:{digits})(?:e[-+]?\d+)?|inf(?:inity)?)", re.I | re.A)


NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
"""By decimal mark."""
LABEL_DIGITS = re.compile(r"0\d+|\d{20,}")
"""Digits that a number would not keep."""
_SIGNED = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
_FORTRAN = re.compile(r"(?<=[.,])(\d+)[dD](?=[-+]\d\d$)")
_SUFFIXED = re.compile(r"(.*\d)(?: ?([%°].*)| (\D.*))")
_PROOF = r"-?(?:[0-9]+{0}(?:[0-9]{{1,2}}|[0-9]{{4,}})|(?:0|[0-9]{{4,}}){0}[0-9]+)(?:[eE][-+]?[0-9]{{1,2}})?"
"""Plain numbers in which a mark cannot be for thousands."""
_SHAPE = str.maketrans("23456789", "11111111")


def tidy(cell: str) -> str:
    """A number in plain characters, with its minus sign in front."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2013", "-")
        cell = cell.replace("\u2019", "'")
    if signed := _SIGNED.fullmatch(cell):
        return f"-{signed[1] or signed[2]}"
    return _FORTRAN.sub(r"\1e", cell)


def marks_of(cell: str) -> str:
    """The decimal marks with which a cell is a number: "", ".", "," or ".,"."""
    cell = tidy(cell)
    return "".join(mark for mark, pattern in NUMBER.items() if pattern.fullmatch(cell))


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return bool(marks_of(cell) or _shared_unit([cell]) or is_amount(cell))


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell needs: 1,5 proves the comma, and 1,500 nothing."""
    return {marks_of(shape) for shape in {cell.translate(_SHAPE) for cell in cells}} & {".", ","}


class Numerals:
    """A column of text, seen as numbers. Cells are judged by their shape, of which a column has few."""

    def __init__(
        self,
        name: Hashable,
        values: "pd.Series[Any]",
        missing: Iterable[Any] = (),
        decimal: str | None = None,
    ) -> None:
        # Plain numbers all say the same about their column, so the first stands in for them until the end.
        marks = {decimal} if decimal else proven_marks(sample(values))
        self._plain = matching(values, _PROOF.format("," if marks == {","} else r"\."), missing)
        self._plain_texts = values[self._plain]
        stand_in = DistinctCells(
            name, self._plain_texts.iloc[:1].tolist(), np.zeros(len(self._plain_texts), np.intp)
        )
        self.cells = cells = DistinctCells.of(name, values[~self._plain], missing).woven(
            stand_in, self._plain
        )
        self.unit = _shared_unit(cells.distinct)
        self._texts = (
            [t.removesuffix(self.unit).rstrip() for t in cells.distinct] if self.unit else cells.distinct
        )
        self._are_amounts = False
        if amounts := None if self.unit else plain_amounts(name, cells.distinct):
            (self._texts, self.unit), self._are_amounts = amounts, True
        shapes = np.array([text.translate(_SHAPE) for text in self._texts], object)
        self._shape_of, distinct = pd.factorize(shapes)
        self._shapes: list[str] = distinct.tolist()
        self._marks = [marks_of(shape) for shape in self._shapes]
        self._numeric = np.array(list(map(bool, self._marks)), bool)[self._shape_of]
        self.proven = {*self._marks} & {".", ","}
        self.count = int(cells.counts()[self._numeric].sum())
        """How many rows hold a number."""

    @cached_property
    def unknown(self) -> Counter[str]:
        """The cells that are neither numbers nor known words for a gap."""
        return Counter({word: n for word, n in self._words(~self._numeric).items() if not is_gap(word)})

    @property
    def is_number(self) -> NDArray[np.bool_]:
        """For each row."""
        return np.asarray(self._numeric[self.cells.codes])

    @property
    def padded(self) -> bool:
        """Whether these are codes such as 007."""
        return not self.proven and any(map(LABEL_DIGITS.fullmatch, self._shapes))

    def plausible(self) -> bool:
        """Whether the column is measurements with some status text, rather than labels."""
        strangers = self.unknown.total()
        codes = not self.proven and any(re.fullmatch(r"\S*\d\S*", word) for word in self.unknown)
        if codes:
            return strangers * 1000 <= self.count
        if len(self.unknown) > MOST_STATUS_WORDS:
            return strangers * 10 <= self.count
        # So are numbers that vary beside a single word, such as the MM of a sensor that seldom reports.
        if len(self.unknown) == 1 and (self._numeric.sum() >= 3 or "MM" in self.unknown):
            return True
        # Fractions are measurements even if a tag was out of service for most of the time.
        return strangers <= self.count or (bool(self.proven) and len(self.unknown) <= 3)

    def convert(
        self, report: Report, decimal: str | None = None, elsewhere: Set[str] = frozenset()
    ) -> NDArray[Any]:
        """The numbers, with NaN for all else. `elsewhere` are the marks that other columns suggest."""
        mark = decimal or self._mark(elsewhere)
        good = np.array([mark in marks for marks in self._marks], bool)[self._shape_of]
        if (good != self._numeric).any() and mark not in self.proven:
            where = self.cells.where(int((good != self._numeric).argmax()))
            raise ValueError(f"{where}, which does not fit decimal={mark!r}. Leave that option off.")
        texts = [self._texts[position] for position in np.flatnonzero(good).tolist()]
        shapes = [shape for shape, marks in zip(self._shapes, self._marks, strict=True) if mark in marks]
        name = repr(self.cells.name)
        if self._are_amounts:
            report.note("Amounts read as numbers, with K for thousands and M for millions", "text=", name)
        if any(tidy(shape) != shape for shape in shapes):
            texts, shapes = list(map(tidy, texts)), list(map(tidy, shapes))
            report.note("Signs or digits rewritten", "text=", name)
        thousands = ("," if mark == "." else ".") + " '"
        plain = str.maketrans(mark, ".", thousands)
        if grouped := any(sign in shape for shape in shapes for sign in thousands):
            report.note(
                "Thousands separators removed", "decimal=", name, uncertain=not (decimal or self.proven)
            )
        if grouped or mark == ",":
            texts = [text.translate(plain) for text in texts]
        if mark == "," and any("," in shape for shape in shapes):
            report.note("Decimal comma", "decimal=")
        whole = all(mark not in s and re.fullmatch(r"[-+]?\d{1,19}", s.translate(plain)) for s in shapes)
        if whole and texts and good.all() and max(map(abs, integers := list(map(int, texts)))) < 2**63:
            return np.array(integers, np.int64)[self.cells.codes]
        values = np.full(len(good), np.nan)
        values[good] = list(map(float, texts))
        self._note_gaps(self._words(~good), report)
        values = values[self.cells.codes]
        if self._plain.any():
            plain_texts = self._plain_texts.str.replace(",", ".") if mark == "," else self._plain_texts
            values[self._plain] = plain_texts.astype("float64[pyarrow]" if in_arrow(plain_texts) else float)
        return values

    def _mark(self, elsewhere: Set[str]) -> str:
        if len(self.proven) == 1:
            return next(iter(self.proven))
        if self.proven:
            point, comma = (self._first(self._marks.index(mark)) for mark in ".,")
            raise AmbiguousFileError(
                f"{self.cells.where(comma)}, but also {self.cells.distinct[point]!r}: its decimal marks "
                "differ. Pass decimal='.' or decimal=',' to read_table; the other cells are then missing.",
                DECIMAL_MARKS,
            )
        if len(elsewhere) == 1:
            return next(iter(elsewhere))
        for position, shape in enumerate(self._shapes):
            if self._marks[position] and ("," in shape or (elsewhere and "." in shape)):
                raise AmbiguousFileError(
                    f"{self.cells.where(self._first(position))}, and nothing shows whether that mark is for "
                    "decimals or thousands. Pass decimal='.' or decimal=',' to read_table.",
                    DECIMAL_MARKS,
                )
        return "."

    def _first(self, shape: int) -> int:
        return int((self._shape_of == shape).argmax())

    def _words(self, chosen: NDArray[np.bool_]) -> Counter[str]:
        words: Counter[str] = Counter()
        for position, count in zip(np.flatnonzero(chosen), self.cells.counts()[chosen].tolist(), strict=True):
            words[self.cells.distinct[position]] += count
        return words

    def _note_gaps(self, words: Counter[str], report: Report) -> None:
        for what, lossy in (("Marked as missing", False), ("Text read as missing", True)):
            found = [
                f"{n:,} of {word[:30]!r}"
                for word, n in words.most_common()
                if word not in BLANKS and lossy != bool(MISSING.fullmatch(word))
            ]
            if found:
                report.note(what, "text=", f"{self.cells.name!r} ({some(found, 3)})", uncertain=lossy)


def _shared_unit(texts: list[str]) -> str:
    """The unit that follows every number, as in "12.5 kg" or "40%"."""
    unit = ""
    for text in texts:
        if not is_gap(text):
            match = _SUFFIXED.fullmatch(text)
            if not match or not marks_of(match[1]) or unit not in ("", suffix := match[2] or match[3]):
                return ""
            unit = suffix
    return unit if UNIT.fullmatch(unit) else ""


def is_amount(cell: str) -> bool:
    """A whole number with a letter, such as 12B, is more often a label."""
    match = _AMOUNT.fullmatch(cell)
    return bool(match and (match[2] or match[5] or (match[4] and re.search("[.,]", match[3]))))


def plain_amounts(name: Hashable, texts: list[str]) -> tuple[list[str], str] | None:
    """The cells as numbers, and their currency. None unless all are amounts, in one currency."""
    if not any(map(is_amount, texts[:: len(texts) // 100 + 1])) or _MAY_BE_UNIT.search(str(name)):
        return None
    numbers, currencies = [], {""}
    for text in texts:
        if match := _AMOUNT.fullmatch(text):
            sign, before, digits, scale, after, _ = match.groups("")
            numbers.append(sign.replace("(", "-") + digits + _EXPONENTS[scale])
            currencies |= {before, after}
        elif is_gap(text):
            numbers.append(text)
        else:
            return None
    return (numbers, max(currencies)) if len(currencies) <= 2 else None
