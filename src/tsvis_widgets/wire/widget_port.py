"""What the ports of our widgets have in common."""

from collections.abc import Sequence
from typing import Any

from ..ports import Membership, Offer, Port, Take
from .widget import CanvasWidget


class WidgetPort(Port):
    """The port of one of our widgets, whose page keeps up with its peers' directly."""

    def __init__(
        self, widget: CanvasWidget, offers: Sequence[Offer[Any]], takes: Sequence[Take[Any]]
    ) -> None:
        super().__init__(offers, takes, widget._changes.atomic)
        self._widget = widget

    def join(self, membership: Membership) -> None:
        self._widget._links = (*self._widget._links, membership.name)

    def leave(self, membership: Membership) -> None:
        self._widget._links = tuple(name for name in self._widget._links if name != membership.name)
