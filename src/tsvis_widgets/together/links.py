"""Joins widgets on time and on selection."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any
from uuid import uuid4
from weakref import WeakValueDictionary

import pandas as pd

from ..ports import RANGE, RECORDS, AskedRecords, Linkable, Membership, TimedRecords
from .record_times import check_times, time_records
from .relay import Group, Member, can_share


def link(
    *widgets: Linkable, times: "pd.Series[Any] | Mapping[Hashable, Any] | Sequence[Any] | None" = None
) -> "Link":
    """Join charts, maps and videos, so that they follow each other.

    Charts share their range, selection and crosshair. A video's window follows the range and drives it.
    Records selected in a map are marked on the charts, and a range selected in a chart selects its records.
    Channels picked in a video are shown in the charts. The first widget's range is adopted at once.

    Parameters
    ----------
    *widgets : TimeSeriesChart, PixelVideo or StreamingPCA
        Two or more. Any other object with `link_port`, `observe` and `unobserve` will do too: see `tv.ports`.
    times : Series or dict, optional
        The x of each of the maps' records, by id. It is not needed if the ids are the x values themselves,
        or if the records have no ids, and either came with the chart's time column or are the chart's rows.

    Returns
    -------
    Link
        It lasts until its `unlink` is called or one of the widgets is closed.

    Examples
    --------
    >>> first, second = tv.TimeSeriesChart(np.arange(100.0)), tv.TimeSeriesChart(np.arange(100.0) ** 2)
    >>> link = tv.link(first, second)
    >>> first.x_range = (10, 20)
    >>> second.x_range
    (10, 20)
    """
    return Link(list({id(widget): widget for widget in widgets}.values()), times)


class Link:
    """Widgets that `link` has joined."""

    def __init__(self, widgets: list[Linkable], times: Any) -> None:
        for widget in widgets:
            if not isinstance(widget, Linkable):
                raise TypeError(f"link joins charts, maps and videos, not a {type(widget).__name__}.")
        if len(widgets) < 2:
            raise ValueError("link needs at least two different widgets.")
        members = list(map(Member.of, widgets))
        self._group: Group = WeakValueDictionary(enumerate(members))
        self._times = times
        self._membership = Membership(uuid4().hex, self._time_records)
        self._check(members)
        for member in members:
            member.enter(self._group)
            member.widget.observe(self._on_comm, "comm")
            with member.port.changing():
                member.port.join(self._membership)
        _adopt_first_state(members)

    def unlink(self) -> None:
        """Let the widgets go their own ways again. Their ranges and selections stay as they are.

        Examples
        --------
        >>> first, second = tv.TimeSeriesChart(np.arange(100.0)), tv.TimeSeriesChart(np.arange(100.0))
        >>> tv.link(first, second).unlink()
        >>> first.x_range = (10, 20)
        >>> second.x_range is None
        True
        """
        members = []
        while self._group:
            members.append(self._group.popitem()[1])
        offered = {topic for member in members for topic in member.offers}
        for member in members:
            member.exit(self._group)
            member.widget.unobserve(self._on_comm, "comm")
            with member.port.changing():
                member.port.leave(self._membership)
            for topic in offered & member.takes.keys() - member.offers.keys():
                if topic.lent:
                    member.receive(topic, None)

    def _on_comm(self, change: Any) -> None:
        if change["new"] is None:  # the widget was closed
            self.unlink()

    def _check(self, members: list[Member]) -> None:
        axes = [axis for member in members if (axis := member.port.axis())]
        if not all(can_share(axes[0], axis) for axis in axes):
            raise ValueError(
                "These widgets cannot share a range: their x must all be numbers, all durations, "
                "all times with a zone, or all times without one."
            )
        if self._times is not None:
            check_times(self._times, axes[0] if axes else None)
        for member in members:
            member.port.check(self._membership)

    def _time_records(self, asked: AskedRecords) -> TimedRecords | None:
        ports = [member.port for member in list(self._group.values())]
        return time_records(asked, ports, self._times)


def _adopt_first_state(members: list[Member]) -> None:
    leaders = {topic: member for member in reversed(members) for topic in member.offers}
    for topic, leader in leaders.items():
        with leader.port.changing():
            value = leader.offers[topic].read()
        if topic in (RANGE, RECORDS) or (topic.lent and value is not None):
            leader.announce(topic)
