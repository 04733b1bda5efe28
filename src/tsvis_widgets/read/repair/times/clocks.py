"""Times of day written as text, with AM and PM and offsets from UTC."""

import re

import numpy as np
from numpy.typing import NDArray

from ..cells import DistinctCells

SECOND = 10**9
DAY = 86_400 * SECOND
NO_OFFSET = 10_000

# Only abbreviations with one meaning: not CST, IST or BST.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2}
_ZONES |= {"EEST": 3, "JST": 9, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}

_HALF = r"[AaPp]\.? ?[Mm]\.?"
_TAIL = rf"(?:\s?({_HALF}))?(?: ?(Z|[A-Z]{{3,4}}))?(?: ?([-+])(\d\d?):?(\d\d)?)?"
CLOCK = re.compile(
    rf"(\d{{1,3}})(?::(\d\d|\d(?=:))(?::(\d\d?)(?:[.,:](\d+))?)?|(?=\s?{_HALF})){_TAIL}"
    r"(?: [-\u2013] \d\d?:\d\d(?::\d\d)?)?"
)
_DURATION = re.compile(r"(?:(-?\d{1,5}) days?,? \+?|(-))?(?:(\d\d?:\d\d[.,]\d+)|(.*))", re.S)
_INTERVAL = re.compile(r"(.{8,}?)(?:/(?=\d{4}-\d\d-\d\d|P[\dT])| [-\u2013] (?=\d))(.*)")
_COMPACT = re.compile(r"(\d\d|\d(?=[-.h]))[-.h]?(\d\d)(?:(?:\.|(?<=-\d\d)-)?(\d\d))?(?![:\d])")
_WITHIN = re.compile(
    rf"[ T_:]?((?:(?<!\d)\d\d?:(?:\d\d?:\d\d?(?:[.,:]\d+)?|\d\d)"
    rf"|(?:(?<=\d[T_])|(?<=^\d{{8}}[ :-]))\d{{4}}(?:\d\d(?:\.\d+)?)?(?!\d)"
    rf"|(?<= )\d\d?(?=\s?{_HALF}$)|(?<= )\d\d?h\d\d$"
    rf"|(?<=\d )\d\d\.\d\d\.\d\d$){_TAIL})"
)


def split(text: str) -> tuple[str, str]:
    """A time's date and its time of day. Either may be empty. Of an interval, they are those of its start."""
    if (interval := _INTERVAL.fullmatch(text)) and (":" in interval[1] or not is_clock(interval[2])):
        text = interval[1]
    if match := _WITHIN.search(text):
        return text[: match.start()] + text[match.end() :], match[1]
    return text, ""


def is_clock(text: str) -> bool:
    return ":" in text and CLOCK.fullmatch(text) is not None


def split_duration(text: str) -> tuple[int, int, str]:
    """The sign, the days and the clock of "-0:30", of "2 days 08:00:00", or of minutes such as "1:30.5"."""
    match = _DURATION.fullmatch(text)
    assert match
    days, minus, minutes, clock = match.groups("")
    return -1 if minus else 1, int(days or 0), f"0:{minutes}" if minutes else clock


def is_duration(text: str) -> bool:
    return is_clock(split_duration(text)[2])


def is_dotted_clock(text: str) -> bool:
    """18.00.00, 18-00-00 or 18h00. Only beside a date are these more likely times than anything else."""
    return (
        re.fullmatch(r"(?:[01]?\d|2[0-4])(?:([-.])[0-5]\d\1[0-5]\d(?:[.,]\d+)?|h[0-5]\d)", text) is not None
    )


def is_compact_clock(text: str) -> bool:
    """HHMM or HHMMSS."""
    return re.fullmatch(r"(?:[01]\d|2[0-4])(?:[0-5]\d){1,2}", text) is not None


def read_clocks(
    cells: DistinctCells, *, zoned: bool, hours: int = 24
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each row's nanoseconds since midnight, and its offset in minutes or `NO_OFFSET`.

    If the user gave a zone (`zoned`), an unknown abbreviation is taken to stand for it.
    """
    times, offsets = [], []
    for position, text in enumerate(cells.distinct):
        match = CLOCK.fullmatch(_with_colons(text) if text else "0:00")
        if not match or (time := _nanoseconds(match, hours)) is None:
            raise ValueError(
                f"{cells.where(position)}, which is not a time of day. Correct it, or pass time_format= or "
                "text= to read_table."
            )
        zone, sign, offset_hours, offset_minutes = match.groups("")[5:]
        if zone and not sign and zone not in _ZONES and not zoned:
            raise ValueError(
                f"{cells.where(position)}, and {zone} may be several zones. Pass tz= to read_table."
            )
        times.append(time)
        if sign:
            offsets.append(int(sign + "1") * (60 * int(offset_hours) + int(offset_minutes or 0)))
        else:
            offsets.append(60 * _ZONES[zone] if zone in _ZONES else NO_OFFSET)
    if len(set(offsets)) > 3 and all(offset <= 0 or offset == NO_OFFSET for offset in offsets):
        ends = [
            -offset * 60 * SECOND - time
            for offset, time in zip(offsets, times, strict=True)
            if offset != NO_OFFSET
        ]
        if len({end % DAY for end in ends}) <= 2:  # "08:00-09:00" is an interval, and no zone
            offsets = [NO_OFFSET] * len(offsets)
    return np.array(times, np.int64)[cells.codes], np.array(offsets, np.int64)[cells.codes]


def nanoseconds_of(fraction: str) -> int:
    """From the digits after a second's decimal mark."""
    return int(fraction[:9].ljust(9, "0"))


def _with_colons(text: str) -> str:
    match = _COMPACT.match(text)
    return ":".join(filter(None, match.groups())) + text[match.end() :] if match else text


def _nanoseconds(match: re.Match[str], hours: int) -> int | None:
    hour, minute, second, fraction, half = match.groups("")[:5]
    h, m, s = int(hour), int(minute or 0), int(second or 0)
    if m > 59 or s > 60 or (half and h > 12):
        return None
    if half:
        h = h % 12 + (12 if half[0] in "Pp" else 0)
    time = (3600 * h + 60 * m + s) * SECOND + nanoseconds_of(fraction)
    return time if time <= hours * 3600 * SECOND else None
