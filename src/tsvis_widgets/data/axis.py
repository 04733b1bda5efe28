"""What the numbers along x mean, and how they pass between the user, the cores and the page.

A position is an exact `Fraction`: nanoseconds for times (since 1970, UTC) and durations, else the number.
"""

import math
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, TypeAlias, cast
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Span: TypeAlias = tuple[Fraction, Fraction]
Unit: TypeAlias = Literal["s", "ms", "us", "ns"]

ONE_UNIT = re.compile(r"\s*(\d*\.\d+)\s*([^\W\d]+)\s*")
"""Such as "1.000000015s", which pandas would read through a float."""
DAY = 86_400 * 10**9
"""As a length between positions, which count nanoseconds."""
NANOSECONDS: dict[Unit, int] = {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9}
INT64_MAX = 2**63 - 1


def midnights_between(earlier: Any, later: Any) -> Any:
    """How many days to add to a time of day to bring it nearest to an earlier position. It takes arrays."""
    return (earlier - later + DAY // 2 - 1) // DAY


@dataclass(frozen=True)
class Axis:
    kind: Literal["time", "duration", "integer", "number"]
    unit: Unit = "ns"
    zone: tzinfo | None = None
    near: int = field(default=0, compare=False)
    """A time of the data, in seconds. A zone that has no name is known by its offset at that time."""

    @property
    def temporal(self) -> bool:
        return self.kind in ("time", "duration")

    @property
    def scale(self) -> int:
        """The position of the stored coordinate 1."""
        return NANOSECONDS[self.unit]

    @property
    def dtype(self) -> np.dtype[Any]:
        """Of the stored coordinates."""
        return np.dtype(np.float64 if self.kind == "number" else np.int64)

    def position(self, coordinate: Any) -> Fraction:
        return Fraction(float(coordinate) if self.kind == "number" else int(coordinate) * self.scale)

    def parse(self, value: Any) -> Fraction:
        """The position of a user's value. A time without a zone is taken to be in the data's zone."""
        if self.kind != "time":
            return self.parse_length(value)
        try:
            time = pd.NaT if _is_number(value) else pd.Timestamp(value)
        except (TypeError, ValueError):
            time = pd.NaT
        if not isinstance(time, pd.Timestamp):
            raise ValueError(f"x holds times here, and {value!r} is not one. Try '2024-03-01 12:00'.")
        if time.tzinfo is not None and self.zone is None:
            raise ValueError(f"{value!r} has a time zone, but the data's times have none. Leave it off.")
        if time.tzinfo is None and self.zone is not None:
            time = time.tz_localize(self.zone, ambiguous=True, nonexistent="shift_forward")
        return _nanoseconds(time)

    def parse_length(self, value: Any) -> Fraction:
        """The length of a user's interval: "5min" or a timedelta along times, else a number."""
        if self.temporal:
            if isinstance(value, str) and (parts := ONE_UNIT.fullmatch(value)):
                return Fraction(round(Fraction(parts[1]) * _nanoseconds(pd.Timedelta(f"1{parts[2]}"))))
            if _is_number(value) or pd.isna(length := pd.Timedelta(value)):
                raise ValueError(f"{value!r} is not a duration. Give text such as '5min', or a timedelta.")
            return _nanoseconds(length)
        if not _is_number(value) or not math.isfinite(value):
            raise ValueError(f"A finite number is needed here, not {value!r}.")
        return Fraction(int(value) if isinstance(value, Integral) else float(value))

    def parse_span(self, name: str, pair: Any, extent: Span | None = None) -> Span:
        """The positions of a user's (start, end). With an `extent`, None stands for its start or end."""
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"{name} must be a pair (start, end), not {pair!r}.")
        start, end = (extent[i] if v is None and extent else self.parse(v) for i, v in enumerate(pair))
        if start > end:
            raise ValueError(f"{name} starts at {self.value(start)}, after its end {self.value(end)}.")
        return start, end

    def value(self, position: Fraction) -> Any:
        """A position as users see it: a Timestamp, a Timedelta or a number."""
        if not self.temporal:
            whole = self.kind == "integer" and (position.denominator == 1 or abs(position) > 2**53)
            return round(position) if whole else float(position)
        unit: Unit = next((u for u, size in NANOSECONDS.items() if abs(position) < size * INT64_MAX), "s")
        return self.values(np.array([round(position / NANOSECONDS[unit])], np.int64), unit)[0]

    def values(self, coordinates: NDArray[Any], unit: Unit | None = None) -> "pd.Index[Any]":
        """Stored coordinates as users see them."""
        if not self.temporal:
            return cast("pd.Index[Any]", pd.Index(coordinates))
        coordinates = coordinates.astype(np.int64, copy=False)  # numpy 1's integers have 32 bits on Windows
        if self.kind == "duration":
            return pd.TimedeltaIndex(coordinates.view(f"timedelta64[{unit or self.unit}]"))
        times = pd.DatetimeIndex(coordinates.view(f"datetime64[{unit or self.unit}]"))
        return times if self.zone is None else times.tz_localize("UTC").tz_convert(self.zone)

    def describe(self) -> dict[str, Any]:
        """The `Axis` of js/shared/span.js."""
        return {"kind": self.kind, "zone": None if self.zone is None else zone_name(self.zone, self.near)}

    def encode(self, span: Span) -> dict[str, Any]:
        """The `WireSpan` of js/shared/span.js: floats from an exact origin, since epochs exceed 2**53."""
        origin = 0 if self.kind == "number" else math.floor(span[0])
        return {"origin": str(origin), "from": float(span[0] - origin), "to": float(span[1] - origin)}

    def encode_all(self, coordinates: NDArray[Any]) -> dict[str, Any]:
        """Stored coordinates for the page: floats `x` from an exact `origin`."""
        origin = self.position(coordinates[0] if len(coordinates) and self.kind != "number" else 0)
        return {"origin": str(origin), "x": self.offsets(coordinates, origin)}

    def decode(self, span: dict[str, Any]) -> Span:
        origin = int(span["origin"])
        return origin + Fraction(span["from"]), origin + Fraction(span["to"])

    def offsets(self, coordinates: NDArray[Any], position: Fraction) -> NDArray[np.float64]:
        """How far each stored coordinate lies past `position`, exact wherever a float can be."""
        if self.kind == "number":
            return np.asarray(coordinates - float(position), np.float64)
        base = min(max(math.floor(position / self.scale), -INT64_MAX), INT64_MAX)
        # In halves, since the difference of two int64 can overflow.
        high, low = (coordinates >> 32) - (base >> 32), (coordinates & 0xFFFFFFFF) - (base & 0xFFFFFFFF)
        steps: NDArray[np.float64] = high * 2.0**32 + low
        return steps * self.scale - float(position - base * self.scale)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, np.timedelta64)


def _nanoseconds(value: pd.Timestamp | pd.Timedelta) -> Fraction:
    return Fraction(int(value.asm8.view(np.int64)) * NANOSECONDS[value.unit])


def zone_name(zone: tzinfo, near: int) -> str:
    """An IANA name, or else the offset, such as "-07:00", that the zone has `near` seconds after 1970."""
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):  # zoneinfo, pytz
        return str(name)
    if "zoneinfo/" in (path := getattr(zone, "_filename", "")):  # dateutil
        return str(path.rpartition("zoneinfo/")[2])
    # Windows knows no local time before 1970.
    instant = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=min(max(near, 10**6), 10**10))
    if zone.utcoffset(None) is None and (name := _local_name(zone, instant)):
        return name
    offset = instant.astimezone(zone).strftime("%z")
    return f"{offset[:3]}:{offset[3:5]}"


def _local_name(zone: tzinfo, instant: datetime) -> str | None:
    """The name of the machine's own zone, if it agrees with `zone` in each week of a year."""
    name = os.environ.get("TZ", "").lstrip(":") or str(Path("/etc/localtime").resolve())
    with suppress(LookupError, ValueError, OSError):
        local = ZoneInfo(name.rpartition("zoneinfo/")[2])
        weeks = (instant + timedelta(weeks=week) for week in range(53))
        if all(week.astimezone(local).utcoffset() == week.astimezone(zone).utcoffset() for week in weeks):
            return local.key
    return None
