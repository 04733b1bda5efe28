"""Checks on plain arguments, so that every widget words its refusals alike."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral
from typing import Any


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


def suggest(wrong: Any, choices: list[str], most: int = 12) -> str:
    """A sentence that offers the nearest choice, or lists them."""
    if close := get_close_matches(str(wrong), choices, n=1):
        return f"Did you mean {close[0]!r}?"
    more = f" and {len(choices) - most:,} more" if len(choices) > most else ""
    return f"Choose from {', '.join(map(repr, choices[:most]))}{more}." if choices else "There are none."


def one_spelling(**spellings: Any) -> Any:
    """The value of an argument that has several names, of which at most one may be given."""
    given = {name: value for name, value in spellings.items() if value is not None}
    if len(given) > 1:
        raise TypeError(f"{' and '.join(given)} mean the same. Pass only one of them.")
    return next(iter(given.values()), None)
