"""Divides a long table, whose rows each hold a time, a tag and a value. Each tag keeps its own times."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Column, Table, Timeline
from ..data.column import Rows
from ..data.notes import Note, announce, listed
from ..data.table import label_of
from .choice import plain_label, used_labels
from .tables import as_column
from .tags import names_bookkeeping, names_id, names_quality, names_typed_value, names_unit, value_columns

MAX_TAGS = 20_000
BLOCK = 1 << 20
_NO_VALUE = re.compile(r"|unavailable|unknown|none|null|nan|n/?a|bad", re.I)
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?", re.I)


@dataclass(frozen=True)
class Split:
    """How a long table was divided, so that further rows can be divided alike."""

    by: tuple[Hashable, ...]
    values: tuple[str, ...]
    """The labels of the columns of values."""
    only: tuple[str, ...] | None = None
    """The labels of the series that the user chose. None takes all, also those that appear later."""
    x: Hashable = None
    """The column that x came from."""
    x_helpers: tuple[Hashable, ...] = ()
    """Further columns that x was read from."""

    @classmethod
    def of(cls, by: Sequence[Column], values: Sequence[Column], timeline: Timeline) -> "Split":
        x = None if timeline.column is None else timeline.column.name
        names, labels = tuple(column.name for column in by), tuple(column.label for column in values)
        return cls(names, labels, None, x, timeline.helper_names)


class Tag(NamedTuple):
    name: tuple[Hashable, ...]
    """Its value in each of the columns of tags."""
    rows: Rows
    columns: list[Column]
    """Its rows of each column of values, named after it."""


def tag_columns(table: Table, by: Any) -> list[Column]:
    """The columns or levels that `by` names."""
    if table.matches(by) or not isinstance(by, list | tuple):
        by = [by]
    if not all(isinstance(name, Hashable) for name in by):
        raise TypeError("by takes the names of columns. Add the tags to the data as a column, and name that.")
    return [table.column(name) for name in by]


def choose_values(others: list[Column], tags: list[Column], chooser: str) -> list[Column]:
    """The columns that hold measurements, and not their quality, id or unit. A note names the rest."""
    named = value_columns(others)
    is_typed = len(named) > 1 and all(names_typed_value(column.name) for column in named)
    probed = _groups([column.take(slice(BLOCK // 16)) for column in tags])[0]

    def is_measured(column: Column) -> bool:
        if column in named:
            return not names_quality(column.name) and not names_unit(column.name)
        if column.kind == "time" or names_id(column.name) or names_quality(column.name):
            return False
        if names_unit(column.name) and column.kind == "other":
            return False
        if named and (is_typed or not column.holds_numbers or names_bookkeeping(column.name)):
            return False
        describes_tags = (named or not column.holds_numbers) and _is_constant_within(column, probed)
        return not describes_tags

    chosen = [column for column in others if is_measured(column)] or [c for c in others if c.holds_numbers]
    if not chosen and not (chosen := [column for column in others if column.kind == "other"][:1]):
        raise ValueError("The data has no numeric column to show besides x and the tags.")
    units = unit_column(others)
    if labels := tuple(c.label for c in others if c is not units and c not in chosen):
        text = (
            f"The table is split by {listed(column.label for column in tags)}, with the values in "
            f"{listed(column.label for column in chosen)}. Left out: {listed(labels)}. "
            f"To choose the columns of values yourself, name them, as in {chooser}={[chosen[0].name]}."
        )
        announce([Note("left out", text, labels)])
    return chosen


def unit_column(columns: Sequence[Column]) -> Column | None:
    return next((column for column in columns if column.kind == "other" and names_unit(column.name)), None)


def split_rows(table: Table, by: list[Column], values: list[Column], labels: Sequence[str]) -> list[Tag]:
    """The tags, in the order in which they first appear.

    `labels` are those of all the columns of values, of which these rows may have only some.
    """
    plain = len(labels) == 1 or all(map(names_typed_value, labels))
    codes, names = _groups(by)
    if len(names) > MAX_TAGS:
        raise ValueError(
            f"{listed(column.label for column in by)} has {len(names):,} different tags, and the limit is "
            f"{MAX_TAGS:,}. Name another column with by=, or keep only the rows of some tags."
        )
    units = unit_column([c for c in table.columns if c not in by and c not in values])
    tags = []
    for code, rows in _rows_by_code(codes, len(names)):
        if code < 0:
            text = f"Rows with no {listed(c.label for c in by)} are left out. Give them a tag with fillna."
            announce([Note("left out", text, tuple(column.label for column in by))])
            continue
        unit = "" if units is None else _unit_of(names[code], units, rows)
        columns = [_named(column, rows, names[code], unit, plain) for column in values]
        if plain and len(columns) > 1:
            columns = [_joined(columns)]
        tags.append(Tag(names[code], rows, columns))
    return tags


def has_values(column: Column) -> bool:
    return not pd.isna(column.values).all()


def _named(column: Column, rows: Rows, tag: tuple[Hashable, ...], unit: str, plain: bool) -> Column:
    parts = tag if plain else (*tag, column.label)
    name = parts[0] if len(parts) == 1 else label_of(parts)
    return replace(column.take(rows), name=name, label=label_of(name), unit=unit or column.unit)


def _joined(typed: list[Column]) -> Column:
    """A tag's values, from a column for each type. Only some of its numbers may be whole."""
    first = next(filter(has_values, typed), typed[0])
    if first.kind != "number" or not pd.isna(first.values).any():
        return first
    others = [c for c in typed if c is not first and c.kind == "number" and has_values(c)]
    if not others:
        return first
    values = first.values
    for column in others:
        values = np.where(np.isnan(values), column.values, values)
    return Column(first.name, "number", lambda: values, label=first.label, unit=first.unit)


def _unit_of(tag: tuple[Hashable, ...], column: Column, rows: Rows) -> str:
    codes, distinct = column.coded
    units = [unit for code in pd.unique(codes[rows]) if code >= 0 and (unit := str(distinct[code]))]
    if len(units) > 1:
        text = (
            f"{label_of(tag)!r} has values in {listed(units)}, which are shown as they are. "
            f"Convert them, or add {column.name!r} to by= for a series per unit."
        )
        announce([Note("guess", text, (label_of(tag),))])
    return units[0] if len(units) == 1 else ""


def _groups(by: list[Column]) -> tuple[NDArray[Any], list[tuple[Hashable, ...]]]:
    """For each row the number of its tag, or -1; and the tags."""
    codes = by[0].coded.codes
    names: list[tuple[Hashable, ...]] = [(plain_label(value),) for value in by[0].coded.distinct]
    for column in by[1:]:
        coded, size = column.coded, len(column.coded.distinct) + 1
        pairs = np.where(codes < 0, np.nan, codes.astype(np.int64) * size + coded.codes + 1)
        codes, distinct = pd.factorize(pairs)
        endings = [(), *((plain_label(value),) for value in coded.distinct)]  # a tag may lack its later parts
        names = [(*names[int(pair) // size], *endings[int(pair) % size]) for pair in distinct]
    return codes, names


def _rows_by_code(codes: NDArray[Any], count: int) -> Iterator[tuple[int, Rows]]:
    """The rows of each code that occurs. Evenly spaced rows are a slice, which takes no memory."""
    pieces: list[list[NDArray[Any]]] = [[] for _ in range(count + 1)]
    narrow = np.int32 if len(codes) < 2**31 else np.int64
    # A block at a time, which stays in the processor's cache. Sorting 16-bit numbers takes linear time.
    for first in range(0, len(codes), BLOCK):
        block = codes[first : first + BLOCK].astype(np.int16)
        order = np.argsort(block, kind="stable")
        edges = np.searchsorted(block[order], np.arange(-1, count + 1)).tolist()
        for of_code, (start, stop) in zip(pieces, pairwise(edges), strict=True):
            if stop > start:
                of_code.append(np.add(order[start:stop], first, dtype=narrow))
    found = [code for code in range(-1, count) if pieces[code + 1]]
    for code in sorted(found, key=lambda code: pieces[code + 1][0][0]):
        rows = np.concatenate(pieces[code + 1])
        pieces[code + 1] = []
        step = int(rows[1] - rows[0]) if len(rows) > 1 else 1
        is_even = int(rows[-1] - rows[0]) == step * (len(rows) - 1) and (np.diff(rows) == step).all()
        yield code, slice(int(rows[0]), int(rows[-1]) + 1, step) if is_even else rows


def _is_constant_within(column: Column, groups: NDArray[Any]) -> bool:
    """Whether each tag has one value in it, as far as the first rows can show that."""
    coded = column.take(slice(len(groups))).coded
    pairs = groups.astype(np.int64) * (len(coded.distinct) + 1) + coded.codes + 1
    return len(groups) > len(pd.unique(pairs)) == len(pd.unique(groups))


def tag_values(column: Column, *, numeric: bool | None = None) -> Column:
    """The tag's values as numbers if most of them are, or if its earlier ones were; else as they are.

    Words among numbers are gaps: they say why a sensor gave no value.
    """
    if column.kind != "other":
        return column
    coded = column.coded
    texts = {code: str(coded.distinct[code]).strip() for code in used_labels(coded)}
    numbers = [code for code, text in texts.items() if _NUMBER.fullmatch(text)]
    others = {code: text for code, text in texts.items() if not _NUMBER.fullmatch(text)}
    words = [code for code, text in others.items() if not _NO_VALUE.fullmatch(text)]
    if numeric is None and not numbers and not words:
        return replace(as_column(column.name, np.full(len(coded.codes), None)), unit=column.unit)
    must_be_numeric = numeric
    if numeric is None:
        number_rows, word_rows = (np.isin(coded.codes, codes).sum() for codes in (numbers, words))
        numeric = len(numbers) > len(words) or number_rows > word_rows
    if not numeric or (words and not numbers and column.holds_numbers):  # such as "40 W"
        return column
    values = np.full(len(coded.distinct) + 1, np.nan)
    if numbers:
        spelled = np.array([texts[code] for code in numbers], object)
        values[numbers] = pd.to_numeric(spelled, errors="coerce")
        if np.isnan(values[numbers]).any():  # decimal commas, or marks between thousands
            try:
                values[numbers] = as_column(column.name, spelled).numeric()
            except TypeError:  # such as versions or addresses
                if must_be_numeric:
                    raise
                return column
    if words:
        shown = listed(texts[code] for code in words)
        text = f"Words among the numbers of {column.label!r} are shown as gaps: {shown}."
        announce([Note("left out", text, (column.label,))])
    return Column(column.name, "number", lambda: values[coded.codes], label=column.label, unit=column.unit)
