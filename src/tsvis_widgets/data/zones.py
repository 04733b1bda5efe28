"""The name by which a page or a store knows a time zone."""

import os
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo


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
