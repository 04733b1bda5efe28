"""What the names of a long table's columns hint at. The values have the last word."""

import re
from collections.abc import Hashable

from ...data.words import words_of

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


def names_state(name: Hashable) -> bool:
    """Home Assistant's word for a value, which elsewhere means a machine's mode or a place."""
    return words_of(name) == ["state"]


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
