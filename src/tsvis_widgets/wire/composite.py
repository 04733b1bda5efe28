"""A widget that shows others inside itself. js/shared/composite.js is the other half.

Not every host can nest widgets, so the parts' state and messages travel through the composite's own comm.
"""

from __future__ import annotations

import weakref
from typing import TYPE_CHECKING, Any, NamedTuple

import traitlets
from anywidget import AnyWidget

from ..extras import require
from .python_code import Code
from .saved_page import DEFAULT_BYTES, render_page
from .traits import Checked
from .widget import CanvasWidget, Forward

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Pane(NamedTuple):
    """A view, and its place in the page and in a figure. The views' `height` traits share out the height."""

    name: str
    """Of its menu."""
    widget: CanvasWidget
    stacked: bool = False
    """Whether it lies in the column of views that share one x axis. The others lie beside that column."""


class AtMost(int):
    """A default `height`. The widget is lower than this where the notebook's pane cannot show so much."""


class CompositeWidget(CanvasWidget):
    """Its bundle includes those of its parts, which are made `with as_parts():`. The first is stacked."""

    _arrangement = Checked((), "The `Pane`s of js/shared/composite.js.").tag(sync=True)
    _fits_pane = traitlets.Bool(True, help="True until the user gives a height.").tag(sync=True)

    def __init__(self, panes: list[Pane], **traits: Any) -> None:
        self._adopt_panes(panes)
        super().__init__(**traits)

    @property
    def children(self) -> tuple[CanvasWidget, ...]:
        """The views that are shown.

        Examples
        --------
        >>> len(tv.explore(tv.datasets.body_suit(600, 12)).children)
        3
        """
        return tuple(self._parts.values())

    def snapshot(self, size: tuple[float, float] = (11, 7), ax: Axes | None = None) -> Figure:
        """Draw the views as they stand, in one matplotlib figure. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches.
        ax : matplotlib.axes.Axes, optional
            Axes of yours to draw into, in place of a new figure. The views divide their room, and
            `ax` becomes the first lane.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> tv.explore(tv.datasets.body_suit(600, 12)).snapshot().savefig("suit.png")
        """
        require("matplotlib", "snapshot")
        from .figure import Site, draw_composite

        stacked = [pane.widget for pane in self._panes if pane.stacked]
        beside = [pane.widget for pane in self._panes if not pane.stacked]
        return draw_composite(stacked, beside, self.title, Site(size, ax))

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> dict[str, Any]:
        state: dict[str, Any] = super().get_state(key, drop_defaults)
        if key is None:
            for name, part in self._parts.items():
                state |= _prefixed(name, part.get_state(_shared_keys(part)))
        return state

    def close(self) -> None:
        for part in self._parts.values():
            part.close()
        super().close()

    def _render_page(self, title: str, max_bytes: int = DEFAULT_BYTES) -> bytes:
        return render_page([self, *self._parts.values()], title, max_bytes)

    def _code_of_view(self, name: str, variable: str) -> Code:
        part = self._parts[name]
        return part._python_code(f"{variable}.{part._bundle}")

    @traitlets.validate("height")
    def _note_height(self, proposal: Any) -> int:
        """An observer would miss a height that is given, but equals the default."""
        self._fits_pane = isinstance(proposal.value, AtMost)
        return int(proposal.value)

    def _adopt_panes(self, panes: list[Pane]) -> None:
        self._panes = panes
        self._parts = {pane.name: pane.widget for pane in panes}
        self._arrangement = [
            {"name": name, "kind": part._bundle, "stacked": stacked} for name, part, stacked in panes
        ]
        for name, part in self._parts.items():
            part._host = self._forwarder(name)

    def _show_panes(self, panes: list[Pane]) -> None:
        """Put other views in the page. anywidget starts a widget's script again when its text changes."""
        with self._changes.atomic():
            for part in self._parts.values():
                part._host = None
            self._adopt_panes(panes)
            self._store_scene()
            self.send_state()
            self._esm += "\n"

    def _forwarder(self, name: str) -> Forward:
        composite = weakref.ref(self)

        def forward(message: dict[str, Any], buffers: list[bytes] | None) -> None:
            if (host := composite()) is None:
                return
            if message["method"] == "custom":
                host._send({**message, "content": {**message["content"], "part": name}}, buffers)
            elif message["method"] == "update":
                paths = [[f"{name}.{first}", *rest] for first, *rest in message["buffer_paths"]]
                host._send(
                    {**message, "state": _prefixed(name, message["state"]), "buffer_paths": paths}, buffers
                )

        return forward

    def _flush(self) -> None:
        for part in self._parts.values():
            part._flush()
        super()._flush()

    def _answer(self, request: dict[str, Any]) -> None:
        if "part" in request:
            self._parts[request["part"]]._answer(request)
        else:
            super()._answer(request)


def _shared_keys(part: CanvasWidget) -> list[str]:
    inherited = AnyWidget.class_trait_names()
    return [key for key in part.keys if key not in inherited and key not in ("_esm", "_css")]


def _prefixed(name: str, state: dict[str, Any]) -> dict[str, Any]:
    return {f"{name}.{key}": value for key, value in state.items()}
