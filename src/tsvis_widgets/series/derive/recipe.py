"""What a user asks `derive` for, checked against the data."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...data import one_of, whole_number
from ...data.checks import flag, number
from ...data.notes import listed
from ...data.table import label_of
from ..catalogue import Catalogue, Series

How: TypeAlias = str | Callable[..., Any]

OF_TWO = ("difference", "ratio")
OF_SEVERAL = ("sum", "mean")
WINDOWS = ("mean", "median", "std", "rms")
FILTERS = ("lowpass", "highpass", "bandpass")
OPERATIONS = tuple(dict.fromkeys((*OF_TWO, *OF_SEVERAL, *WINDOWS, "rate", "integral", *FILTERS)))
MAX_WINDOW = 2**40


@dataclass(frozen=True)
class Recipe:
    name: Hashable
    how: How
    series: tuple[str, ...]
    """The labels of its sources. It lies on the x of the first."""
    window: int | pd.Timedelta | None = None
    cutoff: tuple[float, ...] = ()
    center: bool = False
    unit: str = ""
    max_gap: Fraction | str | None = "auto"
    """The longest step that a window or a filter goes across, as a length between positions."""

    @property
    def label(self) -> str:
        return label_of(self.name)

    def keywords(self) -> dict[str, Any]:
        """The keyword arguments of `derive` that it needs, as plain values."""
        given = {
            "window": _as_text(self.window) if isinstance(self.window, pd.Timedelta) else self.window,
            "cutoff": self.cutoff[0] if len(self.cutoff) == 1 else self.cutoff,
            "center": self.center,
            "unit": self.unit,
        }
        return {name: value for name, value in given.items() if value}


def _as_text(duration: pd.Timedelta) -> str:
    """In the largest unit that it is a whole number of."""
    units = ("D", "h", "min", "s", "ms", "us", "ns")
    unit = next(unit for unit in units if not duration % pd.Timedelta(f"1{unit}"))
    return f"{duration // pd.Timedelta(f'1{unit}')}{unit}"


def parse_recipe(
    data: Catalogue,
    name: Hashable,
    how: How,
    series: Any,
    *,
    window: Any = None,
    cutoff: Any = None,
    center: bool = False,
    unit: str | None = None,
    units: Mapping[Any, str] | None = None,
    max_gap: Fraction | str | None = "auto",
) -> Recipe:
    """`units` take the place of those that the sources have."""
    if name is None or not isinstance(name, Hashable) or not label_of(name).strip():
        raise ValueError(f"A derived series needs a name, such as 'smooth', not {name!r}.")
    if not callable(how):
        one_of("how", how, OPERATIONS)
    if not isinstance(unit, str | None):
        raise TypeError(f"unit must be text, not {unit!r}.")
    is_one = data.has(series) or isinstance(series, str) or not hasattr(series, "__iter__")
    sources = [data.find(one) for one in ([series] if is_one else series)]
    _check_settings(how, window, cutoff, flag("center", center))
    _check_sources(how, sources, has_window=window is not None)
    if unit is None:
        given = {data.find(one): text for one, text in (units or {}).items() if data.has(one)}
        unit = _unit_of(how, [given.get(source, source.unit) for source in sources], data.axis.temporal)
    labels = tuple(source.label for source in sources)
    cutoffs = _parse_cutoff(cutoff, 2 if how == "bandpass" else 1) if how in FILTERS else ()
    return Recipe(name, how, labels, _parse_window(window), cutoffs, bool(center), unit, max_gap)


def _check_settings(how: How, window: Any, cutoff: Any, center: bool) -> None:
    called = "A function" if callable(how) else repr(how)
    if window is not None and how not in WINDOWS:
        raise ValueError(f"{called} takes no window. Only {listed(WINDOWS)} do.")
    if cutoff is not None and how not in FILTERS:
        raise ValueError(f"{called} takes no cutoff. Only {listed(FILTERS)} do.")
    if window is None and how in WINDOWS and how not in OF_SEVERAL:
        raise ValueError(f"{called} needs a window: a count of samples, or a duration such as '5min'.")
    if cutoff is None and how in FILTERS:
        raise ValueError(f"{called} needs a cutoff, which is in Hz if x is time.")
    if center and window is None and cutoff is None:
        raise ValueError("center is for windows and filters. Leave it out.")


def _check_sources(how: How, sources: Sequence[Series], *, has_window: bool) -> None:
    count = len(sources)
    if callable(how):
        if not count:
            raise ValueError("A function needs at least one series.")
    elif how in OF_TWO:
        if count != 2:
            raise ValueError(f"{how!r} takes two series, not {count}.")
    elif how in OF_SEVERAL and not has_window:
        if count < 2:
            other_way = ", or one series and a window" if how in WINDOWS else ""
            raise ValueError(f"{how!r} needs two or more series{other_way}.")
    elif count != 1:
        raise ValueError(f"{how!r}{' with a window' * has_window} takes one series, not {count}.")
    for source in sources:
        if source.is_text:
            raise ValueError(
                f"{source.label!r} holds states, not numbers, so nothing can be derived from it."
            )


def _parse_window(window: Any) -> int | pd.Timedelta | None:
    if window is None:
        return None
    if isinstance(window, Real) and not isinstance(window, np.timedelta64):
        return whole_number("window", window, 1, MAX_WINDOW)
    try:
        is_duration = isinstance(window, timedelta | np.timedelta64) or not window.strip().isdigit()
        duration = pd.Timedelta(window) if is_duration else pd.NaT
    except (AttributeError, TypeError, ValueError):
        duration = pd.NaT
    if not isinstance(duration, pd.Timedelta) or duration <= pd.Timedelta(0):
        raise ValueError(
            f"The window must be a count of samples, or a positive duration such as '5min', not {window!r}."
        )
    return duration


def _parse_cutoff(cutoff: Any, count: int) -> tuple[float, ...]:
    given = [cutoff] if np.ndim(cutoff) == 0 else list(cutoff)
    if len(given) != count:
        wanted = "one frequency" if count == 1 else "a pair of frequencies (low, high)"
        raise ValueError(f"The cutoff of this filter is {wanted}, not {cutoff!r}.")
    cutoffs = tuple(number("cutoff", one) for one in given)
    if cutoffs[0] <= 0:
        raise ValueError(f"The cutoff must be positive, not {cutoffs[0]:g}.")
    if count == 2 and cutoffs[0] >= cutoffs[1]:
        raise ValueError(f"The low cutoff, {cutoffs[0]:g}, must be below the high one, {cutoffs[1]:g}.")
    return cutoffs


def _unit_of(how: How, units: list[str], is_per_second: bool) -> str:
    """There is none where it cannot be known."""
    first, last = units[0], units[-1]
    if callable(how) or not first:
        return ""
    if how == "ratio":
        return "" if last in ("", first) else f"{_factor(first)}/{_factor(last)}"
    if how in ("rate", "integral") and not is_per_second:
        return ""
    if how == "rate":
        return f"{first}²" if first.endswith("/s") else f"{_factor(first)}/s"
    if how == "integral":
        if first.endswith(("/s", "/s²")):
            return first[:-1] if first.endswith("²") else first[:-2]
        return f"{_factor(first)}·s"
    return first if set(units) <= {first, ""} else ""


def _factor(unit: str) -> str:
    return f"({unit})" if any(sign in unit for sign in "/· ") else unit
