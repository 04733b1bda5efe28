"""Names, ids and group labels as JSON values that give back an equal object of the same kind."""

import datetime as dt
import math
from collections.abc import Callable, Hashable
from decimal import Decimal
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd

from .axis import Axis

_FROM_TEXT: dict[str, Callable[[str], Hashable]] = {
    "float": float,
    "Decimal": Decimal,
    "UUID": UUID,
    "date": dt.date.fromisoformat,
    "time": dt.time.fromisoformat,
}


def encode_label(label: Hashable) -> Any:
    """Text, numbers and None stay as they are. Anything else becomes a list that starts with its kind."""
    if isinstance(label, dt.datetime | np.datetime64):
        time = pd.Timestamp(label)
        zone = Axis("time", zone=time.tzinfo).describe()["zone"]
        return ["Timestamp", int(time.asm8.view(np.int64)), time.unit, zone]
    if isinstance(label, dt.timedelta | np.timedelta64):
        length = pd.Timedelta(label)
        return ["Timedelta", int(length.asm8.view(np.int64)), length.unit]
    plain = label.item() if isinstance(label, np.generic) else label
    if isinstance(plain, str | int | None) or (isinstance(plain, float) and math.isfinite(plain)):
        return plain
    if isinstance(plain, tuple):
        return ["tuple", *map(encode_label, plain)]
    if isinstance(plain, bytes):
        return ["bytes", plain.hex()]
    if (kind := type(plain).__name__) in _FROM_TEXT:
        return [kind, str(plain)]
    raise TypeError(f"{label!r} is a {kind}, which cannot be saved. Use text, numbers or times as labels.")


def decode_label(stored: Any) -> Hashable:
    match stored:
        case ["tuple", *parts]:
            return tuple(map(decode_label, parts))
        case ["Timestamp", count, unit, zone]:
            time = pd.Timestamp(np.datetime64(count, unit))
            return time if zone is None else time.tz_localize("UTC").tz_convert(zone)
        case ["Timedelta", count, unit]:
            return pd.Timedelta(np.timedelta64(count, unit))
        case ["bytes", text]:
            return bytes.fromhex(text)
        case [kind, text]:
            return _FROM_TEXT[kind](text)
        case str() | int() | float() | None:
            return stored
    raise ValueError(f"{stored!r} is not a label")
