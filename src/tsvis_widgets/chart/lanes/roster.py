"""Makes the roster from the traits.

It takes time for each series, so it is made and encoded once, and serves every view until it changes.
"""

import json
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, TypeVar

from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...wire.colors import PALETTE, css_color
from ..annotations import Limit
from ..kinds import KINDS
from .arrangement import MAIN, SECOND, AddedLane, Groups, Lane, Layout, Roster, Subject, YScale, scale_key
from .grouping import group_series

T = TypeVar("T")


@dataclass(frozen=True)
class LaneTraits:
    """The traits that decide a roster."""

    layout: Layout
    pinned: bool
    """Whether the main y axis has a fixed range."""
    hidden: tuple[Hashable, ...]
    secondary: tuple[Hashable, ...]
    logs: tuple[Hashable, ...]
    """A series of each lane that has a log scale whatever the others have."""
    units: dict[Hashable, str]
    colors: dict[Hashable, str]
    limits: tuple[Limit, ...]
    added: tuple[AddedLane, ...]
    hidden_added: frozenset[str]


class RosterCache:
    """Makes a chart's roster when it has changed, and keeps automatic lanes steady while rows stream in."""

    def __init__(self) -> None:
        self._roster: tuple[object, Roster] | None = None
        self._automatic: tuple[object, Groups] | None = None
        self._grouped_rows = 0

    def forget(self) -> None:
        """The series may have the same names as before, but their samples are new."""
        self._roster = self._automatic = None

    def roster(self, data: Dataset, traits: LaneTraits) -> Roster:
        if len(data) >= 2 * self._grouped_rows and len(data) != self._grouped_rows:
            self.forget()
            self._grouped_rows = len(data)
        key = data.series, traits
        if self._roster is None or self._roster[0] != key:
            self._roster = key, _roster(data, traits, self._groups(data, traits, traits.layout))
        return self._roster[1]

    def layouts(self, data: Dataset, traits: LaneTraits, roster: Roster) -> dict[str, list[list[int]]]:
        """The groups that each choice of lanes leads to, for a saved page. Those of a list follow it."""
        choices: dict[str, Layout] = {"auto": "auto", "true": True, "false": False, "listed": []}
        traits, indexes = replace(traits, pinned=False), roster.indexes
        return {
            name: [[indexes[series] for series in members] for members in self._groups(data, traits, layout)]
            for name, layout in choices.items()
        }

    def _groups(self, data: Dataset, traits: LaneTraits, layout: Layout) -> Groups:
        """`y_range` and `secondary_y` speak of one plot, so "auto" gives way to them.

        Series that a list does not name follow it, grouped automatically. Text never shares a lane.
        """
        automatic = partial(self._group_automatically, data, traits.units)
        if layout == "auto" and (traits.secondary or (traits.pinned and not is_one_plot(automatic()))):
            layout = False
        if layout == "auto":
            return automatic()
        if layout is True:
            return [[series] for series in data.series]
        if layout is False:
            return _without_shared_text([list(data.series)])
        listed = [[data.find(name) for name in names if data.has(name)] for names in layout]
        named = {series for lane in listed for series in lane}
        rest = automatic() if len(named) < len(data.series) else []
        return _without_shared_text([*listed, *([one for one in lane if one not in named] for lane in rest)])

    def _group_automatically(self, data: Dataset, units: dict[Hashable, str]) -> Groups:
        if len(data.series) < 2:
            return [[series] for series in data.series]
        key = data.series, units
        if self._automatic is None or self._automatic[0] != key:
            self._automatic = key, group_series(data, _by_series(data, units))
            self._grouped_rows = len(data)
        return self._automatic[1]


def _roster(data: Dataset, traits: LaneTraits, groups: Groups) -> Roster:
    """An added lane is left out while the data lacks one of its series, or has a series of its name."""
    added = [lane for lane in traits.added if all(map(data.has, lane.series)) and not data.has(lane.label)]
    subjects: list[Subject] = [*data.series, *added]
    indexes = {subject: index for index, subject in enumerate(subjects)}
    hidden, secondary, named_logs = (
        {data.find(name).label for name in names if data.has(name)}
        for names in (traits.hidden, traits.secondary, traits.logs)
    )
    hidden |= traits.hidden_added
    log_lanes = [members for members in groups if any(series.label in named_logs for series in members)]
    logs = frozenset(series for members in log_lanes for series in members)
    units, colors, hues = _by_series(data, traits.units), _by_series(data, traits.colors), _hues(groups)
    entries: list[dict[str, Any]] = [
        {
            "label": series.label,
            "unit": units.get(series, series.unit),
            "color": css_color(colors[series]) if series in colors else None,
            "hue": hues.get(series, 0),
            "states": series.states,
            "log": series in logs,
        }
        for series in data.series
    ]
    all_groups: list[Sequence[Subject]] = []
    for members in groups:
        all_groups += [members, *([lane] for lane in added if data.find(lane.series[0]) in members)]
    for lane in added:
        source = indexes[data.find(lane.series[0])]
        about = {"kind": lane.kind, "under": source, "log": lane.log, "options": dict(lane.options)}
        entries.append(
            {
                **entries[source],
                "label": lane.label,
                "unit": lane.unit,
                "states": None,
                "log": False,
                "added": about,
            }
        )
    described = {
        "series": entries,
        "groups": [[indexes[subject] for subject in members] for members in all_groups],
        "kinds": {name: {"leastHeight": k.least_height, "hasAxis": k.has_axis} for name, k in KINDS.items()},
        "secondary": [index for index, subject in enumerate(subjects) if subject.label in secondary],
        "limits": [asdict(limit) for limit in traits.limits],
        "hidden": [subject.label for subject in subjects if subject.label in hidden],
        "logs": sorted(named_logs | {lane.label for lane in added if lane.log}),
        "lanes": "listed" if isinstance(traits.layout, list) else traits.layout,
    }
    lanes = _shown_lanes(all_groups, hidden, () if traits.layout is True else secondary)
    return Roster(indexes, lanes, json.dumps(described, separators=(",", ":")), logs)


def _shown_lanes(
    groups: list[Sequence[Subject]], hidden: Collection[str], secondary: Collection[str]
) -> list[Lane]:
    """The lanes that have something to show. If none has, there is one empty lane."""
    is_main, lanes = is_one_plot(groups), []
    for members in groups:
        shown = [subject for subject in members if subject.label not in hidden]
        name, key = kind_of(members), scale_key(members[0])
        left, right = (MAIN, SECOND) if is_main and name is None else (key, f"right of {key}")
        sides = [
            YScale(left, [subject for subject in shown if subject.label not in secondary]),
            YScale(right, [subject for subject in shown if subject.label in secondary], right=True),
        ]
        kind = KINDS[name or "line"]
        if shown:
            scales = [side for side in sides if side.members and kind.has_axis]
            lanes.append(Lane(shown, scales, name, kind.least_height))
    return lanes or [Lane([], [YScale(MAIN, [])])]


def _hues(groups: Groups) -> dict[Series, int]:
    """Each series' place in the palette. If there are too few to go round, each shared lane starts afresh."""
    lanes = [members for members in groups if not members[0].is_text]
    in_order = [series for members in lanes for series in members]
    if len(in_order) <= len(PALETTE):
        return {series: at for at, series in enumerate(in_order)}
    return {
        series: (at if len(members) > 1 else lane) % len(PALETTE)
        for lane, members in enumerate(lanes)
        for at, series in enumerate(members)
    }


def _by_series(data: Dataset, by_name: Mapping[Hashable, T]) -> dict[Series, T]:
    return {data.find(name): value for name, value in by_name.items() if data.has(name)}


def kind_of(members: Sequence[Subject]) -> str | None:
    """Of a lane. A boolean that shares its lane is a line, at 0 and 1."""
    if isinstance(members[0], AddedLane):
        return members[0].kind
    return "states" if len(members) == 1 and members[0].states is not None else None


def is_one_plot(groups: Sequence[Sequence[Subject]]) -> bool:
    """Whether all numbers are in one lane, whose axes are then the MAIN and the SECOND one."""
    return sum(kind_of(members) is None for members in groups) == 1


def _without_shared_text(groups: Groups) -> Groups:
    parted: Groups = []
    for members in groups:
        parted.append([series for series in members if not series.is_text])
        parted.extend([series] for series in members if series.is_text)
    return [members for members in parted if members]
