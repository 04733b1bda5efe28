"""Automatic lanes: series of like unit and scale share one, and measurements come first.

- States follow the measurements. Then come flags, counters, parts of the date, ids, constants and empty
  columns.
- Series with different units never share a lane. A unit comes from `units`, from the file, or from brackets
  at the end of the name.
- Among many series, those that share a lane must also have the same unit, have similar names or be neighbours
  in the table.
- In a stream, the lanes are chosen again when a series is added and when the number of rows has doubled.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import open_span
from ...series.roles import ROLES, Role, find_roles
from ...series.viewport import Viewport

FEW_SERIES = 12
MOST_OF_FEW, MOST_OF_MANY = 8, 3
"""How many series may share a lane, in a chart of few series and in one of many."""
LEAST_SHARE, LEAST_SHARE_OF_KIN = 0.3, 0.12
"""Each series in a lane fills this much of its height. Less will do if they plainly measure one thing."""
CLOSE_NAMES = 0.6
OPEN_FAMILIES = 24
"""A series is compared with this many of the latest families, which keeps wide tables quick."""
LANES_BEFORE_STATES, FEW_STATES = 4, 12
"""The first series with few states comes after this many lanes at most, to be in the first picture."""
FAINT = 2e-5
"""A series that varies by a smaller share of its level may hold little but rounding, and comes later."""
PROBED_COLUMNS, SOLID_SHARE, MOST_SOLID = 256, 0.45, 3
"""A series is solid if it fills this much of its range in most columns. More of those hide each other."""

_UNIT_IN_NAME = re.compile(r"[(\[]([^()\[\]]*[^()\[\]\d][^()\[\]]*)[)\]]\s*$")


@dataclass(frozen=True)
class SeriesProfile:
    """What decides with which others a series can share an axis."""

    series: Series
    role: Role
    unit: str
    stem: str
    """Its name, with each number as one sign."""
    low: float
    high: float
    spread: float

    @property
    def rank(self) -> tuple[int, bool]:
        """The lower, the more interesting."""
        return ROLES.index(self.role), _size(self.low, self.high) < FAINT * abs(self.high / 2)


class Family:
    """Series that fit on one axis. A large family fills several lanes."""

    def __init__(self, first: SeriesProfile) -> None:
        self.first, self.members, self.unit = first, [first.series], first.unit
        self.low, self.high = first.low, first.high
        self.least_size = _size(first.low, first.high)
        self.likeness = 0.0
        """Of the first two members' names."""

    def appeal(self, new: SeriesProfile, *, nearby: bool) -> float | None:
        """How well a series would fit in, or None if it must not. Unless `nearby`, it has to be related."""
        first = self.first
        if new.role != first.role or first.series.states is not None or new.series.states is not None:
            return None
        if new.role == "empty":
            return 0.0
        if new.unit and self.unit and new.unit != self.unit:
            return None
        likeness = _likeness(first.stem, new.stem)
        is_kin = bool(new.unit and self.unit) or _extends(first.stem, new.stem)
        if not (nearby or is_kin or likeness >= CLOSE_NAMES):
            return None
        return likeness if self._fits(new, LEAST_SHARE_OF_KIN if is_kin else LEAST_SHARE) else None

    def admits(self, likeness: float) -> bool:
        """Among many series, close names make a separate family, such as the three axes of a sensor."""
        is_complete = len(self.members) >= MOST_OF_MANY and likeness < 1
        return self.likeness < CLOSE_NAMES or (likeness >= self.likeness and not is_complete)

    def add(self, new: SeriesProfile) -> None:
        if len(self.members) == 1:
            self.likeness = _likeness(self.first.stem, new.stem)
        self.members.append(new.series)
        self.unit = self.unit or new.unit
        self.low, self.high = min(self.low, new.low), max(self.high, new.high)
        self.least_size = min(self.least_size, _size(new.low, new.high))

    def _fits(self, new: SeriesProfile, share: float) -> bool:
        together = _size(min(self.low, new.low), max(self.high, new.high))
        # By spread too, since one outlier can give a quiet series the range of a lively one.
        spreads = sorted([self.first.spread, new.spread])
        fills = min(self.least_size, _size(new.low, new.high)) >= share * together
        return fills and spreads[0] >= share * spreads[1] / 2


def group_series(data: Dataset, units: Mapping[Series, str]) -> list[list[Series]]:
    """Every series of the data, in lanes. `units` take the place of those that the series have."""
    profiles = _profiles(data, units)
    families = [family.members for family in _families(profiles)]
    return _ordered([lane for kin in families for lane in _divided(kin, _most_per_lane(data, kin))], profiles)


def _families(profiles: list[SeriesProfile]) -> list[Family]:
    few = len(profiles) <= FEW_SERIES
    families: list[Family] = []
    latest = None
    for profile in sorted(profiles, key=lambda profile: profile.rank):
        best, most = None, -1.0
        for family in reversed(families[-OPEN_FAMILIES:]):
            appeal = family.appeal(profile, nearby=few or family is latest)
            if appeal is not None and appeal > most and (few or family.admits(appeal)):
                best, most = family, appeal
        if best is None:
            families.append(best := Family(profile))
        else:
            best.add(profile)
        latest = best
    return families


def _most_per_lane(data: Dataset, members: list[Series]) -> int:
    if len(members) > MOST_SOLID and sum(_is_solid(data, one) for one in members[:FEW_SERIES]) > MOST_SOLID:
        return 1
    return MOST_OF_FEW if len(data.series) <= FEW_SERIES else MOST_OF_MANY


def _is_solid(data: Dataset, series: Series) -> bool:
    track = data.tracks[series.track]
    moments = Viewport(track, open_span(track.axis, track.extent), PROBED_COLUMNS).moments(series.column)
    low, high = moments.low[moments.count > 0] / 2, moments.high[moments.count > 0] / 2
    return len(low) > 0 and bool(np.median(high - low) > SOLID_SHARE * (high.max() - low.min()))


def _profiles(data: Dataset, units: Mapping[Series, str]) -> list[SeriesProfile]:
    wholes = [Viewport(track, open_span(track.axis, track.extent), 1) for track in data.tracks]
    profiles = []
    for series, role in find_roles(data).items():
        moments = wholes[series.track].moments(series.column)
        named = _UNIT_IN_NAME.search(series.label)
        unit = units.get(series) or series.unit or (named[1] if named else "")
        stem = re.sub(r"\d+", "#", series.label.lower())
        low, high, spread = (float(values[0]) for values in (moments.low, moments.high, moments.spread))
        profiles.append(SeriesProfile(series, role, unit, stem, low, high, spread))
    return profiles


def _ordered(lanes: list[list[Series]], profiles: list[SeriesProfile]) -> list[list[Series]]:
    """By rank, and within a rank as in the data."""
    places = {profile.series: (profile.rank, index) for index, profile in enumerate(profiles)}
    lanes = sorted(lanes, key=lambda lane: places[lane[0]])
    states = [one.series for one in profiles if one.role == "state"]
    modes = {series for series in states if len(series.states or ()) <= FEW_STATES}
    first = next((at for at, lane in enumerate(lanes) if lane[0] in modes), 0)
    if first > LANES_BEFORE_STATES:
        lanes.insert(LANES_BEFORE_STATES, lanes.pop(first))
    return lanes


def _divided(members: list[Series], most: int) -> list[list[Series]]:
    """In as few parts as can be, of nearly equal size."""
    parts = math.ceil(len(members) / most)
    edges = [math.ceil(part * len(members) / parts) for part in range(parts + 1)]
    return [members[edges[part] : edges[part + 1]] for part in range(parts)]


def _size(low: float, high: float) -> float:
    return high / 2 - low / 2  # in halves, which cannot overflow


def _likeness(first: str, second: str) -> float:
    """The share of two names that they have in common at their start and their end."""
    start = _common_start(first, second)
    end = _common_start(first[start:][::-1], second[start:][::-1])
    return (start + end) / max(len(first), len(second), 1)


def _common_start(first: str, second: str) -> int:
    shorter = min(len(first), len(second))
    return next((at for at in range(shorter) if first[at] != second[at]), shorter)


def _extends(first: str, second: str) -> bool:
    """Whether one name is the other with more words, as "flow" and "flow, smoothed" are."""
    shorter, longer = sorted([first, second], key=len)
    return 2 < len(shorter) < len(longer) and shorter in longer
