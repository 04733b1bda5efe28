"""Checks on the options of a model, which the map shares."""

import math
from numbers import Real

import numpy as np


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
