"""All that a chart knows of its series and lanes apart from the view.

It takes time for each series, so it is made and encoded once, and serves every view until it changes.
"""

import json
from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, TypeVar

from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...wire.colors import PALETTE, css_color
from ..annotations import Limit
from .arrangement import Groups, Lane, Layout, group, is_one_plot, shown_lanes
from .grouping import group_series

T = TypeVar("T")


@dataclass(frozen=True)
class Wishes:
    """The traits that decide a roster."""

    layout: Layout
    pinned: bool
    """Whether the main y axis has a range of its own."""
    hidden: tuple[Hashable, ...]
    secondary: tuple[Hashable, ...]
    units: dict[Hashable, str]
    colors: dict[Hashable, str]
    limits: tuple[Limit, ...]


@dataclass(frozen=True, eq=False)
class Roster:
    indexes: dict[Series, int]
    lanes: list[Lane]
    encoded: str
    """The `Roster` of js/chart/scene.js, as JSON."""


class RosterKeeper:
    """Makes a chart's roster when it has changed, and keeps automatic lanes steady while rows stream in."""

    def __init__(self) -> None:
        self._roster: tuple[object, Roster] | None = None
        self._automatic: tuple[object, Groups] | None = None
        self._grouped_rows = 0

    def forget(self) -> None:
        """The series may have the same names as before, but their samples are new."""
        self._roster = self._automatic = None

    def roster(self, data: Dataset, wishes: Wishes) -> Roster:
        if len(data) >= 2 * self._grouped_rows and len(data) != self._grouped_rows:
            self.forget()
            self._grouped_rows = len(data)
        key = data.series, wishes
        if self._roster is None or self._roster[0] != key:
            groups = self.groups(data, wishes, wishes.layout)
            self._roster = key, _roster(data, wishes, groups)
        return self._roster[1]

    def groups(self, data: Dataset, wishes: Wishes, layout: Layout) -> Groups:
        """`y_range` and `secondary_y` speak of one plot, so "auto" gives way to them."""
        automatic = partial(self._group_automatically, data, wishes.units)
        if layout == "auto" and (wishes.secondary or (wishes.pinned and not is_one_plot(automatic()))):
            layout = False
        return group(data, layout, automatic)

    def _group_automatically(self, data: Dataset, units: dict[Hashable, str]) -> Groups:
        if len(data.series) < 2:
            return [[series] for series in data.series]
        key = data.series, units
        if self._automatic is None or self._automatic[0] != key:
            self._automatic, self._grouped_rows = (
                (key, group_series(data, _by_series(data, units))),
                len(data),
            )
        return self._automatic[1]


def _roster(data: Dataset, wishes: Wishes, groups: Groups) -> Roster:
    indexes = {series: index for index, series in enumerate(data.series)}
    hidden, secondary = (
        {data.find(name) for name in names if data.has(name)} for names in (wishes.hidden, wishes.secondary)
    )
    units, colors, hues = _by_series(data, wishes.units), _by_series(data, wishes.colors), _hues(groups)
    described: dict[str, Any] = {
        "series": [
            {
                "label": series.label,
                "unit": units.get(series, series.unit),
                "color": css_color(colors[series]) if series in colors else None,
                "hue": hues.get(series, 0),
                "states": series.states,
            }
            for series in data.series
        ],
        "groups": [[indexes[series] for series in members] for members in groups],
        "secondary": sorted(indexes[series] for series in secondary),
        "limits": [asdict(limit) for limit in wishes.limits],
        "hidden": [series.label for series in data.series if series in hidden],
        "lanes": "listed" if isinstance(wishes.layout, list) else wishes.layout,
    }
    lanes = shown_lanes(groups, hidden, () if wishes.layout is True else secondary)
    return Roster(indexes, lanes, json.dumps(described, separators=(",", ":")))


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
