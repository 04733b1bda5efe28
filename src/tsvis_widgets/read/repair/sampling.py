"""The step between samples, as instruments state it among their settings instead of writing times."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .times.clocks import is_clock
from .times.order import as_floats
from .times.spelled import is_time

_KEYS = {
    "step": r"delta[ _]?[xt]|dt|x?[ _]?incr(?:ement)?|sampl(?:e|ing)[ _]?(?:interval|period)|time[ _]?step"
    r"|(?:epoch|log(?:ging)?|record(?:ing)?|storage|scan)[ _]?(?:period|length|interval)|(?:mess)?intervall?",
    "rate": r"sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|abtastrate",
    "start": r"[xt]0|x?start|xzero",
}
_SCALES = {
    "ns": 1e-9,
    "us": 1e-6,
    "µs": 1e-6,
    "ms": 1e-3,
    "s": 1,
    "sec": 1,
    "seconds": 1,
    "min": 60,
    "minutes": 60,
    "h": 3600,
}
_SCALES |= {"hz": 1, "khz": 1e3, "mhz": 1e6, "sa/s": 1, "s/s": 1}
_UNIT = "|".join(_SCALES)
_NUMBER = r"[-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?"
_VALUE = rf" ?(?:[\[(]({_UNIT})[\])])?[ =:]+({_NUMBER}) ?({_UNIT})?(?: \3)*"
_SETTING = re.compile(rf"\W*({'|'.join(_KEYS.values())}){_VALUE}", re.I)
_CLOCK_STEP = re.compile(
    rf"\W*(?:{_KEYS['step']})(?: ?\([hms:]+\))?[ =:]+(\d\d?):(\d\d):(\d\d(?:\.\d+)?)", re.I
)
_ORIGIN = re.compile(
    r"\W*(?:(?:log\w*|record\w*)[ _])?start(?:ed)?[ _]?(?:date|time|zeit|datum|at|/)*[ =:]+(\d.*)", re.I
)
_AXIS = re.compile(r"x_dimension (?!time)(\S+).*", re.I)


@dataclass(frozen=True)
class Sampling:
    start: float
    step: float
    name: str
    """Of the axis: "time", which is in seconds, or what else the instrument calls it."""
    certain: bool
    """Whether the unit of the step is plain."""
    origin: tuple[str, ...] = ()
    """The date and the time of day of the first sample, as the settings spell them."""
    dayfirst: bool | None = None
    """If the settings state their format for dates."""

    def positions(self, rows: range) -> "pd.Index[Any]":
        return pd.Index(self.start + np.arange(rows.start, rows.stop) * self.step, name=self.name)


def stated_sampling(settings: Iterable[str]) -> Sampling | None:
    """From lines such as "Delta_X 0.01" or "Sample Rate = 250 Hz"."""
    found: dict[str, tuple[float, str]] = {}
    name, origin, dayfirst = "time", list[str](), None
    for setting in settings:
        if order := re.search(r"\b(dd?)[-/.]mm?[-/.]yy|\bmm?[-/.]dd?[-/.]yy", setting, re.I):
            dayfirst = bool(order[1])
        if clock := _CLOCK_STEP.fullmatch(setting):
            found["step"] = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3]), "s"
        elif (begin := _ORIGIN.fullmatch(setting)) and (is_time(begin[1]) or is_clock(begin[1])):
            origin.insert(len(origin) if is_clock(begin[1]) else 0, begin[1])
        elif axis := _AXIS.fullmatch(setting):
            name = axis[1]
        elif match := _SETTING.fullmatch(setting):
            key = next(key for key, names in _KEYS.items() if re.fullmatch(names, match[1], re.I))
            unit = (match[2] or match[4] or "").lower()
            found[key] = float(match[3].replace(",", ".")) * _SCALES.get(unit, 1), unit
    step, unit = found.get("step", (0, ""))
    if not step and (rate := found.get("rate", (0, ""))[0]):
        step, unit = 1 / rate, found["rate"][1]
    if not 0 < step < 1e15:
        return None
    start = found.get("start", (0.0, ""))[0]
    return Sampling(start, step, name, bool(unit) or step < 1, tuple(origin), dayfirst)


def json_settings(line: str) -> list[tuple[str, Any]]:
    """The keys and values, however deep, of a JSON object in a comment."""
    pairs: list[tuple[str, Any]] = []
    with suppress(ValueError, RecursionError):
        json.loads(line[line.index("{") : line.rindex("}") + 1], object_pairs_hook=pairs.extend)
    return pairs


def ascends_by(values: "pd.Series[Any]", step: float) -> bool:
    steps = np.diff(as_floats(values.iloc[:100]))
    return len(steps) > 0 and bool(np.isclose(steps, step, rtol=0.05, atol=0).all())
