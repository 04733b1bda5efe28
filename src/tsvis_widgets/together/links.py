"""Joins widgets, and carries a change from one to all that are linked to it, directly or through others."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias
from uuid import uuid4
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd

from ..data import Axis, Timeline
from ..data.table import label_of
from ..data.timeline import common_axis
from ..intake import as_table, find_timeline
from ..ports import RANGE, RECORDS, AskedRecords, Linkable, Membership, Offer, Port, TimedRecords, Topic
from ..wire.changes import SerialQueue, ignore

_relays = SerialQueue(reentrant=False)
"""One change travels at a time, so that two threads cannot leave the widgets in disagreement."""
_members: WeakValueDictionary[int, Member] = WeakValueDictionary()
_UNKNOWN = object()

Times: TypeAlias = "pd.Series[Any] | Mapping[Hashable, Any] | Sequence[Any]"
Group: TypeAlias = "WeakValueDictionary[int, Member]"
"""The widgets of one link, in order. It does not keep them alive."""


def link(*widgets: Linkable, times: Times | None = None) -> Link:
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
    return Link(list({id(widget): widget for widget in widgets}.values()), lambda: times)


class Link:
    """Widgets that `link` has joined.

    Examples
    --------
    >>> joined = tv.link(tv.TimeSeriesChart([1.0, 3.0]), tv.TimeSeriesChart([2.0, 0.0]))
    >>> joined.unlink()
    """

    def __init__(self, widgets: list[Linkable], times: Callable[[], Any]) -> None:
        """`times` gives the argument of `link`, which in an explorer changes with the rows."""
        for widget in widgets:
            if not isinstance(widget, Linkable):
                raise TypeError(f"link joins charts, maps and videos, not a {type(widget).__name__}.")
        if len(widgets) < 2:
            raise ValueError("link needs at least two different widgets.")
        members = [Member.of(widget) for widget in widgets]
        self._group: Group = WeakValueDictionary(enumerate(members))
        self._times = times
        self._membership = Membership(uuid4().hex, self._time_records)
        self._check(members)
        for member in members:
            member.enter(self._group)
            member.widget.observe(self._on_comm, "comm")
            with member.port.changing():
                member.port.join(self._membership)
        leaders = {topic: member for member in reversed(members) for topic in member.offers}
        for topic, leader in leaders.items():
            with leader.port.changing():
                value = leader.offers[topic].read()
            if topic in (RANGE, RECORDS) or (topic.lent and value is not None):
                leader.announce(topic)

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
        if (times := self._times()) is not None:
            check_times(times, axes[0] if axes else None)
        for member in members:
            member.port.check(self._membership)

    def _time_records(self, asked: AskedRecords) -> TimedRecords | None:
        return time_records(asked, [member.port for member in list(self._group.values())], self._times())


class Member:
    """A widget's place in all its links. The widget holds it, through its observers."""

    def __init__(self, widget: Linkable) -> None:
        self.widget, self.port = widget, widget.link_port()
        self.groups: list[Group] = []
        self.offers = {offer.topic: offer for offer in self.port.offers}
        self.takes = {take.topic: take.write for take in self.port.takes}
        self._settled: dict[Topic[Any], Any] = {}
        """What each offer was when the links last dealt with it. To hear of that again is an echo."""
        self._observers: list[tuple[Callable[[Any], None], tuple[str, ...]]] = []
        _members[id(widget)] = self

    @classmethod
    def of(cls, widget: Linkable) -> Member:
        return _members.get(id(widget)) or cls(widget)

    def enter(self, group: Group) -> None:
        if not self.groups:
            self._observers = [(partial(self._on_trait, offer), offer.traits) for offer in self.port.offers]
            self._observers.append((partial(ignore, self), ("comm",)))  # so one with no offers holds it too
            for observer, traits in self._observers:
                self.widget.observe(observer, list(traits))
        self.groups = [*self.groups, group]

    def exit(self, group: Group) -> None:
        self.groups = [other for other in self.groups if other is not group]
        if not self.groups:
            for observer, traits in self._observers:
                self.widget.unobserve(observer, list(traits))
            self._observers, self._settled = [], {}

    def announce(self, topic: Topic[Any]) -> None:
        """Hand this widget's value to the others, whether or not it has changed."""
        self._settled.pop(topic, None)
        self._on_trait(self.offers[topic], None)

    def receive(self, topic: Topic[Any], value: Any) -> None:
        with self.port.changing():
            self.takes[topic](value)
            for settled in (topic, *topic.settles):
                if settled in self.offers:
                    self._settled[settled] = self.offers[settled].read()

    def _on_trait(self, offer: Offer[Any], change: Any) -> None:
        _relays.put(partial(self._pass_on, offer))
        _relays.run()

    def _pass_on(self, offer: Offer[Any]) -> None:
        with self.port.changing():
            value = offer.read()
            earlier, self._settled[offer.topic] = self._settled.get(offer.topic, _UNKNOWN), value
        if earlier is value or earlier == value:
            return
        # As jobs of their own, so that one widget's refusal does not keep the change from the rest.
        deliveries = SerialQueue(reentrant=False)
        for member in self._audience(offer.topic):
            deliveries.put(partial(member.receive, offer.topic, value))
        deliveries.run()

    def _audience(self, topic: Topic[Any]) -> Iterator[Member]:
        """Each widget that takes the topic, once. It spreads on through those that offer it too."""
        reached, senders, axis = {self}, [self], self.port.axis()
        for sender in senders:
            for member in [member for group in sender.groups for member in list(group.values())]:
                if member in reached or topic not in member.takes or not can_share(axis, member.port.axis()):
                    continue
                reached.add(member)
                if topic in member.offers:
                    senders.append(member)
                yield member


def can_share(first: Axis | None, second: Axis | None) -> bool:
    """Whether positions along one axis mean something along the other. None is an x not yet known."""
    try:
        if first is not None and second is not None:
            common_axis(first, second)
    except TypeError:
        return False
    return True


def time_records(asked: AskedRecords, ports: Sequence[Port], given: Any) -> TimedRecords | None:
    """The x of those records that have one, or None if no widget has an x yet.

    It is looked up in `given`; else an id that is of x's kind is the x; else records that are merely numbered
    have their values of the column that is x, or else are a widget's rows of those numbers.
    """
    ids = asked.ids
    axis = next(filter(None, (port.axis() for port in ports)), None)
    if axis is None or not len(ids):
        return None
    if given is not None:
        times = pd.Series(given).reindex(ids).dropna()
        return TimedRecords(times.index, check_times(times, axis)) if len(times) else None
    if not asked.named:
        names = [port.x_name() for port in ports if port.axis()]
        labels = ["" if name is None else label_of(name) for name in names]
        if asked.times is not None and asked.times_label in labels and can_share(axis, asked.times.axis):
            return TimedRecords(ids, asked.times)
        return next(filter(None, (port.x_of_rows(ids.to_numpy(np.int64)) for port in ports)), None)
    if not pd.api.types.is_object_dtype(ids) and not pd.api.types.is_string_dtype(ids):
        timeline = _timeline_of(pd.Series(ids), axis)
        if can_share(axis, timeline.axis):
            return TimedRecords(ids, timeline)
    if not any(port.x_of_rows(np.empty(0, np.int64)) for port in ports):
        return None  # no widget could show them
    raise ValueError(
        f"The map's ids, such as {ids[0]!r}, do not say when its records were taken. "
        "Pass link(..., times=) a Series of each record's x, indexed by id."
    )


def check_times(given: Any, axis: Axis | None) -> Timeline:
    """The `times` of a link along the widgets' axis, or an error that says what is wrong with them."""
    times = pd.Series(given)
    if not times.index.is_unique:
        repeated = times.index[times.index.duplicated()][0]
        raise ValueError(f"times has the id {repeated!r} more than once. Give each record one time.")
    times = times.dropna()
    if times.empty:
        return Timeline(axis or Axis("integer"), range(0))
    try:
        timeline = _timeline_of(times, axis)
    except (TypeError, ValueError):
        timeline = None
    if timeline is None or not can_share(axis, timeline.axis):
        wanted = f"{axis.kind}s" if axis and axis.temporal else "numbers"
        zone = " without a zone" if axis and axis.kind == "time" and axis.zone is None else ""
        raise ValueError(
            f"times holds values such as {times.iloc[0]!r}, but the widgets' x holds {wanted}{zone}. "
            "Convert them, for example with pandas.to_datetime."
        )
    return timeline


def _timeline_of(times: pd.Series[Any], axis: Axis | None) -> Timeline:
    """Times without a zone are taken to be in the axis's."""
    timeline = find_timeline(as_table({"times": times.array}), "times")
    if axis is None or axis.zone is None or timeline.axis != Axis("time", timeline.axis.unit):
        return timeline
    naive = pd.DatetimeIndex(timeline.axis.values(timeline.array()))
    zoned = naive.tz_localize(axis.zone, ambiguous=np.ones(len(naive), bool), nonexistent="shift_forward")
    return _timeline_of(pd.Series(zoned), None)
