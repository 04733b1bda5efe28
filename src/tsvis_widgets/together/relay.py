"""Carries a change from one widget to all that are linked to it, directly or through others."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from ..data import Axis
from ..data.conversion import common_axis
from ..ports import Linkable, Offer, Topic
from ..wire.changes import ignore
from ..wire.serial import SerialQueue

_relays = SerialQueue(reentrant=False)
"""One change travels at a time, so that two threads cannot leave the widgets in disagreement."""
_members: "WeakValueDictionary[int, Member]" = WeakValueDictionary()
_UNKNOWN = object()

Group: TypeAlias = "WeakValueDictionary[int, Member]"
"""The widgets of one link, in order. It does not keep them alive."""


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
    def of(cls, widget: Linkable) -> "Member":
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

    def _audience(self, topic: Topic[Any]) -> Iterator["Member"]:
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
