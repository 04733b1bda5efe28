"""Calendar dates written as text, with the order of day and month decided from a whole column.

If no date shows the order, it is the one in which the times run on past midnight, or the day first for dates
with points, or the month first for dates without a year. Each gives a warning. Any other case is an error.
Dates without a year start in 2001, or early enough for 29 February to lie in 2000.
"""

import re
from collections.abc import Hashable
from datetime import date
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...ambiguity import DAY_ORDERS, AmbiguousFileError
from ..cells import DistinctCells
from ..options import ReadOptions
from ..report import Report
from .order import runs_on

Days: TypeAlias = NDArray[np.datetime64]

# English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = [
    re.compile(names, re.I)
    for names in (
        "jan(?:uary?|uari|v|vier|eiro)?|jän(?:ner)?|ene(?:ro)?|gen(?:naio)?",
        "feb(?:ruary?|ruari|rero|braio)?|f[ée]v(?:r|rier|ereiro)?",
        "mar(?:ch|s|zo|ço)?|märz?|mrz|mrt|maart",
        "apr(?:ile?)?|a[vb]r(?:il)?",
        "ma[yi]o?|mei|mag(?:gio)?",
        "jun(?:e|i|io|ho)?|juin|giu(?:gno)?",
        "jul(?:y|i|io|ho)?|juil(?:let)?|lug(?:lio)?",
        "aug(?:ust|ustus)?|août|ago(?:sto)?",
        "sep(?:t|tember|tembre|tiembre)?|set(?:tembre|embro)?",
        "o[ck]t(?:ober|obre|ubre)?|ott(?:obre)?|out(?:ubro)?",
        "nov(?:ember|embre|iembre|embro)?",
        "d[eé][cz](?:ember|embre|embro)?|dic(?:i?embre)?",
    )
]
_NOISE = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |d-(?=\d))|(?<=\d)(?:st|nd|rd|th)\b| at$", re.I
)
_NUMERIC = re.compile(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_YEAR_FIRST = re.compile(
    r"(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]|((?:19|20)\d\d)(\d\d)(\d\d)|([12]\d{3})-(0[1-9]|1[0-2])"
)
_NAMED = re.compile(r"(?:(\d{4}|\d\d?)[-/. ]*)?([^\W\d_]{3,10})[-/., ]*(?:(\d\d?)[-/., ]+)?(\d{4}|\d\d?)")
_DAY = r"(?:[0-2]?\d|3[01])"
_YEARLESS = re.compile(
    rf"{_DAY}([-/]){_DAY}|{_DAY}(\.){_DAY}\.|[^\W\d_]{{3,10}} +{_DAY}|{_DAY}[- ][^\W\d_]{{3,10}}"
)
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
LEAP_YEAR = 2000
"""Dates are first read in this year, which has them all."""
_FAR = np.timedelta64(274, "D")
"""Neighbours that lie further apart in one year are within three months of each other across New Year."""


def fields(text: str) -> tuple[tuple[str, str, str], tuple[str, ...]] | None:
    """A date's three numbers, and the orders in which its spelling lets them be read."""
    text = _NOISE.sub("", text.strip(" ,_-"))
    if match := _NUMERIC.fullmatch(text):
        first, mark, second, third = match.groups()
        if len(first) == 4:
            return (first, second, third), ("ymd",)
        if len(third) == 1 or (mark == "." and len(third) == 2 and len(first + second) < 4):
            return None  # more like a version number
        orders = ("dmy", "mdy", "ymd") if len(first) == len(third) == 2 else ("dmy", "mdy")
        dated = len(third) == 4 or any(_day((first, second, third), order) for order in orders)
        return ((first, second, third), orders) if dated else None
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day, *_ = [*filter(None, match.groups()), "1"]
        return (year, month, day), ("ymd",)
    if match := _NAMED.fullmatch(text):
        before, name, after, last = match.groups()
        month = next((str(n) for n, names in enumerate(_MONTHS, 1) if names.fullmatch(name)), "")
        if month and not (before and after) and (before or after or len(last) == 4):
            if before and len(before) == 4:
                return (last, month, before), ("dmy",)
            either = before and len(before) == len(last) == 2
            return (before or after or "1", month, last), ("dmy", "ymd") if either else ("dmy",)
    return None


def with_year(text: str) -> str:
    """Simulations and system logs leave the year out. Any other text stays as it is."""
    match = _YEARLESS.fullmatch(text.strip())
    return f"{match[0].rstrip('.')}{match[1] or match[2] or ' '}{LEAP_YEAR}" if match else text


def read_dates(cells: DistinctCells, clock: NDArray[np.int64], options: ReadOptions, report: Report) -> Days:
    """Each row's day, NaT for an empty cell. `clock` is the rows' times of day, in nanoseconds."""
    texts = list(map(with_year, cells.distinct))
    yearless = np.array([text != cell for text, cell in zip(texts, cells.distinct, strict=True)], np.bool_)
    readings, is_open = _readings(cells, texts, options.dayfirst)
    order = next(iter(readings))
    if is_open:
        order = _choose(cells, readings, clock, report, yearless=bool(yearless.any()))
    days = readings[order][cells.codes]
    if yearless.any():
        rows = yearless[cells.codes]
        days[rows] = place_in_years(cells.name, days[rows], options.last_days.get(cells.name), report)
    return days


def _readings(cells: DistinctCells, texts: list[str], dayfirst: bool | None) -> tuple[dict[str, Days], bool]:
    """The days of the distinct cells in each order that fits them all, and whether any leaves that open."""
    readings = {order: np.full(len(cells.distinct), "NaT", "datetime64[D]") for order in _ORDERS}
    if dayfirst is not None:
        del readings["mdy" if dayfirst else "dmy"]
    open_orders = False
    for position, text in enumerate(texts):
        if not text:
            continue
        numbers, orders = fields(text) or (("", "", ""), ())
        if len(orders) == 1:  # fits whichever order the other cells have
            days = dict.fromkeys(readings, _day(numbers, orders[0]))
        else:
            days = {o: _day(numbers, o) for o in orders if dayfirst is None or o != "ymd"}
            days.setdefault("mdy", days.get("dmy"))  # a month's name leaves only the year in doubt
            open_orders = True
        readings = {order: values for order, values in readings.items() if days.get(order)}
        if not readings:
            why = "not a date in the same order as the rest" if any(days.values()) else "not a date"
            raise ValueError(
                f"{cells.where(position)}, which is {why}. Correct it, or pass time_format=, missing= or "
                "text= to read_table."
            )
        for order, values in readings.items():
            values[position] = days[order]
    return readings, open_orders


def _day(numbers: tuple[str, str, str], order: str) -> date | None:
    year, month, day = (numbers[order.index(part)] for part in "ymd")
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as strptime
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _choose(
    cells: DistinctCells,
    readings: dict[str, Days],
    clock: NDArray[np.int64],
    report: Report,
    *,
    yearless: bool,
) -> str:
    present = ~np.isnat(next(iter(readings.values())))
    example = int(present.argmax())
    if "ymd" in readings and len(readings) > 1:
        spans = {order: np.ptp(days[present]) for order, days in readings.items()}
        if spans.pop("ymd") < min(spans.values()):
            raise AmbiguousFileError(
                f"{cells.where(example)}, and its year may be first or last. Pass dayfirst=True, "
                "dayfirst=False or a time_format= such as '%y-%m-%d %H:%M' to read_table.",
                DAY_ORDERS,
            )
        readings = {order: readings[order] for order in spans}
        report.note("Two-digit year taken to be last", "time_format=", uncertain=min(spans.values()) == 0)
    orders, why = list(readings), ""
    if len(orders) > 1 and (differ := present & (readings["dmy"] != readings["mdy"])).any():
        orders = [order for order in orders if _runs_on(readings[order][cells.codes], clock)]
        why = ", since only then do the times run on past midnight"
        if len(orders) != 1 and "." in cells.distinct[example]:
            orders, why = ["dmy"], ", as is usual with points"
        if len(orders) != 1 and yearless:
            orders, why = ["mdy"], ", as is usual without a year"
        if len(orders) != 1:
            raise AmbiguousFileError(
                f"{cells.where(int(differ.argmax()))}, and no date in it shows whether the day or the month "
                "is first. Pass dayfirst=True or dayfirst=False to read_table.",
                DAY_ORDERS,
            )
    if len(readings) > 1 and not why:  # the orders agree
        return orders[0]
    report.dayfirst = {"dmy": True, "mdy": False}.get(orders[0])
    report.note(f"Dates read {_ORDERS[orders[0]]}{why}", "dayfirst=", repr(cells.name), uncertain=bool(why))
    return orders[0]


def _runs_on(days: Days, clock: NDArray[np.int64]) -> bool:
    known = ~np.isnat(days)
    seconds = days[known].astype("datetime64[s]").view(np.int64) + clock[known] // 10**9
    return runs_on(seconds, days[known])


def place_in_years(
    name: Hashable, days: NDArray[np.datetime64], last: np.datetime64 | None, report: Report
) -> NDArray[np.datetime64]:
    """Move the rows' days from `LEAP_YEAR` to years that follow their order, whichever way they run.

    `last` is the day of the row before them, if they are a later block of a file.
    """
    before = days[0] if last is None else _in_years(last, LEAP_YEAR)
    steps = np.diff(days, prepend=before)
    turns = np.cumsum((steps < -_FAR).astype(np.int64) - (steps > _FAR))
    first = LEAP_YEAR + 1 - turns.min() if last is None else last.astype("datetime64[Y]").astype(int) + 1970
    years = first + turns
    if len(leaps := years[days == np.datetime64(f"{LEAP_YEAR}-02-29")]):
        if (leaps % 4 != leaps[0] % 4).any():
            raise ValueError(
                f"Column {name!r} has no years, and 29 February comes twice in less than four. Add the "
                "years, or pass time=False to read_table."
            )
        years += LEAP_YEAR - leaps[0] if last is None else -leaps[0] % 4  # earlier blocks cannot move
    days = _in_years(days, years)
    report.last_days[name] = days[-1]
    where = " to ".join(map(str, sorted({years.min(), years.max()})))
    what = f"Dates without a year, put in {where} (add pd.DateOffset(years=...) to the index for others)"
    report.note(what, "time=False", repr(name), uncertain=True)
    return days


def _in_years(
    days: np.datetime64 | NDArray[np.datetime64], years: int | NDArray[np.int64]
) -> NDArray[np.datetime64]:
    months = days.astype("datetime64[M]")
    moved = (years - 1970) * 12 + months.astype(np.int64) % 12
    return np.asarray(moved.astype("datetime64[M]") + (days - months))
