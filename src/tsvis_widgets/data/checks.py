"""Checks on plain arguments, so that every widget words its refusals alike."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np

from .notes import listed


def whole_number(name: str, value: Any, low: int, high: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)
    if number < low or (high is not None and number > high):
        allowed = f"at least {low:,}" if high is None else f"between {low:,} and {high:,}"
        raise ValueError(f"{name} must be {allowed}, not {number:,}.")
    return number


def one_of(name: str, value: Any, choices: Iterable[str]) -> str:
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} cannot be {value!r}. {suggest(value, choices)}")
    return value


def suggest(wrong: Any, choices: list[str]) -> str:
    """A sentence that offers the nearest choice, or lists them."""
    if close := get_close_matches(str(wrong), choices, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from {listed(choices, most=12)}." if choices else "There are none."


def one_spelling(**spellings: Any) -> Any:
    """The value of an argument that has several names, of which at most one may be given."""
    given = {name: value for name, value in spellings.items() if value is not None}
    if len(given) > 1:
        raise TypeError(f"{' and '.join(given)} mean the same. Pass only one of them.")
    return next(iter(given.values()), None)


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}.")
    return float(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_confidence(value: object) -> float:
    if not 0.5 <= (confidence := number("confidence", value)) < 1:
        raise ValueError(f"confidence must be at least 0.5 and below 1, not {value}.")
    return confidence
