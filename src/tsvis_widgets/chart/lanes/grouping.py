"""Automatic lanes: series of like unit and scale share one, and measurements come first."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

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
LANES_BEFORE_STATES = 4
"""The first lane of states comes after this many at most, so that it is in the first picture."""

_UNIT_IN_NAME = re.compile(r"[(\[]([^()\[\]]*[^()\[\]\d][^()\[\]]*)[)\]]\s*$")


@dataclass(frozen=True)
class Profile:
    """What decides with which others a series can share an axis."""

    series: Series
    role: Role
    unit: str
    stem: str
    """Its name, with each number as one sign."""
    low: float
    high: float
    spread: float


class Family:
    """Series that fit on one axis. A large family fills several lanes."""

    def __init__(self, first: Profile) -> None:
        self.first, self.members, self.unit = first, [first.series], first.unit
        self.low, self.high = first.low, first.high
        self.least_size = _size(first.low, first.high)
        self.likeness = 0.0
        """Of the first two members' names."""

    def appeal(self, new: Profile, *, nearby: bool) -> float | None:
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

    def add(self, new: Profile) -> None:
        if len(self.members) == 1:
            self.likeness = _likeness(self.first.stem, new.stem)
        self.members.append(new.series)
        self.unit = self.unit or new.unit
        self.low, self.high = min(self.low, new.low), max(self.high, new.high)
        self.least_size = min(self.least_size, _size(new.low, new.high))

    def _fits(self, new: Profile, share: float) -> bool:
        together = _size(min(self.low, new.low), max(self.high, new.high))
        # By spread too, since one outlier can give a quiet series the range of a lively one.
        spreads = sorted([self.first.spread, new.spread])
        fills = min(self.least_size, _size(new.low, new.high)) >= share * together
        return fills and spreads[0] >= share * spreads[1] / 2


def group_series(data: Dataset, units: Mapping[Series, str]) -> list[list[Series]]:
    """Every series of the data, in lanes. `units` take the place of the series' own."""
    few = len(data.series) <= FEW_SERIES
    profiles = _profiles(data, units)
    families: list[Family] = []
    latest = None
    for profile in sorted(profiles, key=lambda profile: ROLES.index(profile.role)):
        best, most = None, -1.0
        for family in reversed(families[-OPEN_FAMILIES:]):
            appeal = family.appeal(profile, nearby=few or family is latest)
            # Among many series, close names make a family of their own, such as the axes of one sensor.
            least = family.likeness if family.likeness >= CLOSE_NAMES and not few else 0.0
            if appeal is not None and appeal >= least and appeal > most:
                best, most = family, appeal
        if best is None:
            families.append(best := Family(profile))
        else:
            best.add(profile)
        latest = best
    most_per_lane = MOST_OF_FEW if few else MOST_OF_MANY
    return _ordered([lane for own in families for lane in _divided(own.members, most_per_lane)], profiles)


def _profiles(data: Dataset, units: Mapping[Series, str]) -> list[Profile]:
    wholes = [Viewport(track, open_span(track.axis, track.extent), 1) for track in data.tracks]
    profiles = []
    for series, role in find_roles(data).items():
        moments = wholes[series.track].moments(series.column)
        named = _UNIT_IN_NAME.search(series.label)
        unit = units.get(series) or series.unit or (named[1] if named else "")
        stem = re.sub(r"\d+", "#", series.label.lower())
        low, high, spread = (float(values[0]) for values in (moments.low, moments.high, moments.spread))
        profiles.append(Profile(series, role, unit, stem, low, high, spread))
    return profiles


def _ordered(lanes: list[list[Series]], profiles: list[Profile]) -> list[list[Series]]:
    """By role, and within a role as in the data."""
    places = {own.series: (ROLES.index(own.role), index) for index, own in enumerate(profiles)}
    lanes = sorted(lanes, key=lambda lane: places[lane[0]])
    states = (at for at, lane in enumerate(lanes) if ROLES[places[lane[0]][0]] == "state")
    if (first := next(states, 0)) > LANES_BEFORE_STATES:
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
