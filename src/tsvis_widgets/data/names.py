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


def encode_name(name: Hashable) -> Any:
    """Text, numbers and None stay as they are. Anything else becomes a list that starts with its kind."""
    if isinstance(name, dt.datetime | np.datetime64):
        time = pd.Timestamp(name)
        zone = Axis("time", zone=time.tzinfo).describe()["zone"]
        return ["Timestamp", int(time.asm8.view(np.int64)), time.unit, zone]
    if isinstance(name, dt.timedelta | np.timedelta64):
        length = pd.Timedelta(name)
        return ["Timedelta", int(length.asm8.view(np.int64)), length.unit]
    plain = name.item() if isinstance(name, np.generic) else name
    if isinstance(plain, str | int | None) or (isinstance(plain, float) and math.isfinite(plain)):
        return plain
    if isinstance(plain, tuple):
        return ["tuple", *map(encode_name, plain)]
    if isinstance(plain, bytes):
        return ["bytes", plain.hex()]
    if (kind := type(plain).__name__) in _FROM_TEXT:
        return [kind, str(plain)]
    raise TypeError(f"{name!r} is a {kind}, which cannot be saved. Use text, numbers or times as labels.")


def decode_name(stored: Any) -> Hashable:
    match stored:
        case ["tuple", *parts]:
            return tuple(map(decode_name, parts))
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
    raise ValueError(f"{stored!r} is not a name")
