"""Whether a table is long, and which of its columns hold the tags.

A table that has an x is plainly long in these cases:

- A level of its MultiIndex holds labels.
- It has a column named like `tag`, `sensor` or `entity_id`, and either a column named like `value`, or tags
  that take turns.
- Most times repeat, and a column of labels tells the rows of each time apart.
- It lists one label after the other, although their times overlap.
"""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Column, Table, Timeline
from ..data.notes import Note, announce
from ..data.table import words_of
from .choice import spells_times

PROBED = 20_000
"""The evidence comes from about this many rows that are next to each other in time."""
MAX_FOUND_TAGS = 2000
"""A table with more tags than this is split only when `by` asks for it."""
MAX_CANDIDATES = 24
MOSTLY_REPEATS = 0.4
"""With two tags that share their times, half of all rows repeat the x of an earlier one."""
_TAG = re.compile(
    r"(?:tag|sensor|channel|signal|var|variable|metric|entity|field|measurement|param|parameter|series|point"
    r"|item|key|symbol|ticker|device|station|topic|node|statistic|kanal|messstelle|capteur|canal)?"
    r"(?:name|path|id)?"
)
_NUMBERED = {"id", "no", "nr", "number", "index", "code", "idx"}
_TYPE = "int|integer|long|float|double|real|num|numeric|number|bool|boolean|str|string|text|s|v"
_TYPED_VALUE = re.compile(rf"(?:{_TYPE})?(?:value|val)(?:{_TYPE})?")
_VALUE = re.compile(r"(?:var|tag|mess)?(?:values?|val|wert)|reading|valeur|valore?|waarde|значение|值|値")
_QUALITY = re.compile(
    r"quality(?:detail)?|qual|qc|dataintegrity|validity|qualität|qualité|calidad|questionable"
)
_UNIT = re.compile(r"(?:eng)?units?|uom|einheit|unité|unidad")


def find_tags(table: Table, timeline: Timeline, values: list[Column]) -> list[Column]:
    """The columns that plainly hold tags, if any do. Where that is unsure, a note names them.

    `values` are the columns that the user named as values, which therefore hold no tags.
    """
    others = [c for c in [*table.levels, *table.columns] if not timeline.uses(c)]
    if isinstance(table.index, Column) and table.index.name is not None and not timeline.uses(table.index):
        others.insert(0, table.index)
    if table.length < 2 or len(others) < 2 or table.timeline is not None:
        return []
    stretch = AdjacentRows(timeline)
    taken = {*values, *value_columns(others)}
    candidates = [c for c in others if c not in taken and _may_hold_tags(c, table, stretch)]
    candidates.sort(key=lambda column: column.kind == "number")
    keys = [stretch.key([column]) for column in candidates[:MAX_CANDIDATES]]
    key = _best_key([key for key in keys if key.count > 1], table, stretch)
    if key is None:
        return []
    measured = values or [c for c in others if c.holds_numbers and c not in key.columns]
    has_value = bool(value_columns(others))
    if not measured and not has_value:
        return []
    is_plain = _is_plain(key, table, timeline, has_value)
    if is_plain and all(len(column.coded.distinct) <= MAX_FOUND_TAGS for column in key.columns):
        return key.columns
    if _is_likely(key, measured, has_value):
        names = [column.name for column in key.columns]
        by = names[0] if len(names) == 1 else names
        announce([doubt_about(by, tuple(column.label for column in key.columns))])
    return []


def doubt_about(by: object, labels: tuple[str, ...]) -> Note:
    text = (
        f"The rows may belong to several series, which {by!r} tells apart. They are shown as one. "
        f"Pass by={by!r} for a series per label, or by=False to keep them together."
    )
    return Note("guess", text, labels)


def value_columns(columns: list[Column]) -> list[Column]:
    """Those whose names say that they hold the values of all the tags."""
    if named := [column for column in columns if names_value(column.name) and column.kind != "time"]:
        return named
    # Home Assistant's word for a value, which elsewhere means a machine's mode or a place.
    states = [column for column in columns if words_of(column.name) == ["state"]]
    if not states:
        return []
    measured = [c for c in columns if c.kind == "number" and c is not states[0] and not names_id(c.name)]
    return [] if measured else states


class AdjacentRows:
    """Rows that are next to each other in time, in time order."""

    def __init__(self, timeline: Timeline) -> None:
        x = timeline.coordinates
        first = max(len(x) - PROBED, 0) // 2
        rows = np.arange(first, min(first + PROBED, len(x)))
        self.is_sorted = True
        self.instants: NDArray[Any] = np.arange(len(rows), dtype=np.int64)
        """For each row, the number of its x among the distinct ones."""
        if isinstance(x, np.ndarray):
            spaced = x[:: max(len(x) // PROBED, 1)]
            self.is_sorted = bool((spaced[1:] >= spaced[:-1]).all() and (np.diff(x[rows]) >= 0).all())
            if not self.is_sorted:
                rows = _middle_rows(x, spaced, timeline.present())
            self.instants = np.unique(x[rows], return_inverse=True)[1]
        self.rows = rows
        self.repeats = 1 - (int(self.instants.max(initial=0)) + 1) / max(len(rows), 1)
        """The share of rows whose x an earlier row has too."""

    def key(self, columns: list[Column]) -> "Key":
        codes = np.zeros(len(self.rows), np.int64)
        for column in columns:
            coded = column.take(self.rows).coded
            codes = pd.factorize(codes * (len(coded.distinct) + 1) + coded.codes + 1)[0]
        return Key(columns, codes, self)


@dataclass
class Key:
    """Columns that may together name the tags, and how the rows of a stretch fall to those tags."""

    columns: list[Column]
    codes: NDArray[np.int64]
    stretch: AdjacentRows

    @cached_property
    def count(self) -> int:
        return int(self.codes.max(initial=-1)) + 1

    @cached_property
    def clashes(self) -> float:
        """The share of rows whose tag has another row at the same x."""
        return 1 - len(pd.unique(self.stretch.instants * self.count + self.codes)) / len(self.codes)

    @property
    def has_many_rows(self) -> bool:
        """Whether the tags have enough rows each to be series, rather than the names of single records."""
        return len(self.codes) >= 3 * self.count

    @property
    def explains_repeats(self) -> bool:
        return self.stretch.repeats > 0 and self.clashes <= self.stretch.repeats / 10

    @property
    def fill(self) -> float:
        """The share of a table of instants by tags that has a row."""
        return 1 / ((1 - self.stretch.repeats) * self.count)

    @property
    def changes(self) -> int:
        """How often the tag changes from one row to the next, in time order."""
        return int(np.count_nonzero(np.diff(self.codes)))

    @property
    def is_in_blocks(self) -> bool:
        """Whether the table lists the tags one after the other, though they overlap in time."""
        in_table_order = self.codes[np.argsort(self.stretch.rows)]
        return bool(np.count_nonzero(np.diff(in_table_order)) < self.count <= self.changes / 2)


def _middle_rows(x: NDArray[Any], spaced: NDArray[Any], present: NDArray[np.bool_]) -> NDArray[np.int64]:
    known = np.sort(spaced[present[:: max(len(x) // PROBED, 1)]])
    if len(x) > PROBED and len(known):
        middle, reach = len(known) // 2, len(known) * PROBED // len(x) // 2 + 1
        present &= x >= known[max(middle - reach, 0)]
        present &= x <= known[min(middle + reach, len(known) - 1)]
    rows = np.flatnonzero(present)
    return rows[np.argsort(x[rows], kind="stable")][: 5 * PROBED]


def _may_hold_tags(column: Column, table: Table, stretch: AdjacentRows) -> bool:
    if column.kind in ("time", "duration") or column.states or names_quality(column.name):
        return False
    if column in table.levels or stretch.repeats >= MOSTLY_REPEATS:
        return not spells_times(column)
    if column.kind == "other":
        return names_tag(column.name) or not (column.holds_numbers or spells_times(column))
    is_suspect = stretch.repeats > 0 or not stretch.is_sorted or names_tag(column.name)
    return is_suspect and column.take(slice(1)).values.dtype.kind in "iu"


def _best_key(keys: list[Key], table: Table, stretch: AdjacentRows) -> Key | None:
    """The columns that are named as tags, and then as few others as give each tag one row at each x."""
    keys = sorted(keys, key=lambda key: (key.columns[0].kind == "number", names_unit(key.columns[0].name)))
    best: Key | None = None

    def widened(key: Key) -> Key:
        return key if best is None else stretch.key([*best.columns, *key.columns])

    for key in keys:
        column = key.columns[0]
        is_named = names_tag(column.name) and (best is None or column.kind != "number")
        if (is_named or column in table.levels) and (best is None or widened(key).count > best.count):
            best = widened(key)
    # A column with another value in each row would make any key unique.
    others = [key for key in keys if 2 * key.count <= len(key.codes)]
    while others and (best is None or best.clashes > stretch.repeats / 10):
        wider = [wide for wide in map(widened, others) if 2 * wide.count <= len(wide.codes)]
        better = [other for other in wider if best is None or other.clashes < 0.9 * best.clashes]
        labelled = [k for k in better if not k.columns[-1].holds_numbers or names_id(k.columns[-1].name)]
        better = labelled or (better if best is None else [])
        if not better:
            break
        best = min(better, key=lambda other: (round(other.clashes, 2), not other.is_in_blocks, other.count))
    return best


def _is_plain(key: Key, table: Table, timeline: Timeline, has_value: bool) -> bool:
    first = key.columns[0]
    if timeline.column is None:
        return False
    is_text, is_named = first.kind != "number", names_tag(first.name)
    if first in table.levels or (is_named and has_value):
        return is_text or key.changes >= 2 * key.count or key.explains_repeats
    if is_text and timeline.axis.temporal and key.has_many_rows:
        # A column of states stays as it is for a while. Tags take turns.
        takes_turns = key.explains_repeats or key.changes >= 0.4 * len(key.codes)
        if key.is_in_blocks or (is_named and takes_turns):
            return True
    is_panel = key.explains_repeats and key.stretch.repeats >= MOSTLY_REPEATS and key.fill >= 0.3
    return is_panel and (is_text or is_named or names_id(first.name))


def _is_likely(key: Key, measured: list[Column], has_value: bool) -> bool:
    is_text, is_named = key.columns[0].kind != "number", names_tag(key.columns[0].name)
    if is_named and has_value:
        return True
    if not key.has_many_rows:
        return False
    repeats = key.stretch.repeats
    if key.is_in_blocks or (key.explains_repeats and repeats >= 0.05 and key.fill >= 0.3):
        return True
    if not is_text:
        return False
    takes_turns = is_named and key.changes >= 2 * key.count
    if takes_turns or (repeats >= MOSTLY_REPEATS and key.clashes <= 0.7 * repeats):
        return True
    changes_often = key.changes >= max(len(key.codes) / 5, 8)
    return changes_often and any(_sets_level(key, column) for column in measured[:4])


def _sets_level(key: Key, column: Column) -> bool:
    """Whether the values depend so much on the tag that a line would jump between their levels."""
    values = pd.Series(column.take(key.stretch.rows).numeric(), dtype=np.float64)
    values = values.where(values.abs() < 1e150)
    return bool((values - values.groupby(key.codes).transform("mean")).var() < 0.2 * values.var())


def names_tag(name: Hashable) -> bool:
    """Such as "TagName", "entity_id" or "sensor", but not "sensor 2", "batch name" or "id"."""
    words = [word for word in words_of(name) if word not in _NUMBERED]
    return bool(words) and all(map(_TAG.fullmatch, words))


def names_value(name: Hashable) -> bool:
    """Such as "Value", "_value", "VarValue" or "value_float"."""
    return names_typed_value(name) or (any(map(_VALUE.fullmatch, words_of(name))) and not names_id(name))


def names_typed_value(name: Hashable) -> bool:
    """Such as "intvalue" or "value_text". Historians have one per type, and fill one in each row."""
    return bool(_TYPED_VALUE.fullmatch("".join(words_of(name))))


def names_id(name: Hashable) -> bool:
    return words_of(name)[-1:] in (["id"], ["uuid"], ["tagid"])


def names_quality(name: Hashable) -> bool:
    words = [word for word in words_of(name) if word not in ("opc", "data", "tag", "value", "code", "flag")]
    return len(words) == 1 and bool(_QUALITY.fullmatch(words[0]))


def names_unit(name: Hashable) -> bool:
    words = words_of(name)
    return bool(words) and bool(_UNIT.fullmatch(words[-1]) or words[:2] == ["unit", "of"])


def names_bookkeeping(name: Hashable) -> bool:
    """Whether a column that stands beside a column of values only describes them."""
    marks = {"status", "flag", "flags", "valid", "table", "index", "time", "timestamp", "ms", "millitm", "ts"}
    return not marks.isdisjoint(words_of(name))
