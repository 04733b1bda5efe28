"""Keeps a widget for as long as a page shows it, and no longer.

ipywidgets holds every widget until it is closed, so each run of a cell would leave its data behind. Here its
registry and the comm get weak references, and only widgets that are on display are held.
"""

import gc
import sys
import weakref
from collections import deque
from functools import cache
from typing import Any

from ipywidgets import Widget
from ipywidgets.widgets import widget as ipywidgets_module

REGISTRY: dict[str, Any] = (
    ipywidgets_module._instances if hasattr(ipywidgets_module, "_instances") else Widget.widgets
)
"""ipywidgets' own, of all open widgets. Version 7, which Colab has, keeps it in the class."""
_JUPYTER_COMMS = ("ipykernel", "comm")
"""Other hosts, such as marimo, bring their own comms and close their widgets themselves."""

_on_display: set["Lifetime"] = set()
_living: "weakref.WeakSet[Lifetime]" = weakref.WeakSet()
_suspects: "weakref.WeakSet[Lifetime]" = weakref.WeakSet()
"""Of widgets that may just have become garbage, which only a full collection finds if they are linked."""
_remains: deque[tuple[Any, Widget | None]] = deque()
_running_cell: str | None = None


class Lifetime:
    """Who shows one widget."""

    def __init__(self, widget: Widget, own_layout: Widget | None) -> None:
        _watch_cells()
        clear_away()
        self._widget = weakref.ref(widget)
        self._held: Widget | None = None
        self._own_layout = own_layout
        self._made_by = _running_cell
        self._awaited: set[str | None] = set()
        """The cells that have displayed it, until a page says that it shows."""
        self._pages: dict[str, bool] = {}
        """Those that show it, and whether each has said so since the last roll call."""
        self._finalizer = _register_weakly(widget, own_layout)
        _living.add(self)
        if hasattr(widget, "on_displayed"):  # ipywidgets 7 displays a widget without `_repr_mimebundle_`
            widget.on_displayed(lambda *_, **__: self.displayed())

    def displayed(self) -> None:
        self._awaited.add(_running_cell)
        self._hold_or_let_go()

    def shown_in(self, page: str) -> None:
        self._awaited.clear()
        self._pages[page] = True
        self._hold_or_let_go()

    def gone_from(self, page: str) -> bool:
        """Returns whether to call the roll of the other pages, since a reloaded one never says goodbye.

        The page then reports once more, by when all that are still there have answered.
        """
        first_report = self._pages.pop(page, None) is not None
        self._pages = {other: not first_report for other, sure in self._pages.items() if sure or first_report}
        self._hold_or_let_go()
        return first_report and bool(self._pages)

    def end(self) -> None:
        """The widget is being closed."""
        self._awaited.clear()
        self._pages.clear()
        self._held = None
        _on_display.discard(self)
        if self._finalizer is not None:
            self._finalizer.detach()
        if self._own_layout is not None:
            self._own_layout.close()

    def _forget_cell(self, cell: str) -> None:
        if cell in self._awaited or cell == self._made_by:
            self._awaited.discard(cell)
            self._hold_or_let_go()

    def _hold_or_let_go(self) -> None:
        if self._awaited or self._pages:
            self._held = self._widget()
            _on_display.add(self)
        else:
            self._held = None
            _on_display.discard(self)
            _suspects.add(self)


def clear_away() -> None:
    """Close what collected widgets have left. A collection can strike anywhere, so it cannot be done then."""
    while _remains:
        comm, layout = _remains.popleft()
        REGISTRY.pop(comm.comm_id, None)
        comm.close()
        if layout is not None:
            layout.close()


def _register_weakly(widget: Widget, own_layout: Widget | None) -> "weakref.finalize[..., Widget] | None":
    comm = widget.comm
    if type(comm).__module__.partition(".")[0] not in _JUPYTER_COMMS:
        return None
    handler = weakref.WeakMethod(widget._handle_msg)
    comm.on_msg(lambda message: (handle := handler()) and handle(message))
    REGISTRY[comm.comm_id] = weakref.proxy(widget)
    finalizer = weakref.finalize(widget, _leave_remains, comm, widget.layout, own_layout)
    finalizer.atexit = False
    return finalizer


def _leave_remains(comm: Any, stand_in: Widget, own_layout: Widget | None) -> None:
    # ipywidgets may be going through its registry, which must then neither shrink nor hold a dead proxy.
    REGISTRY[comm.comm_id] = stand_in
    _remains.append((comm, own_layout))


@cache
def _watch_cells() -> None:
    global _running_cell
    if "IPython" in sys.modules and (shell := sys.modules["IPython"].get_ipython()):
        shell.events.register("pre_run_cell", _before_cell)
        shell.events.register("post_execute", _after_cell_or_message)
        request = getattr(shell, "parent_header", {})  # the first widget's cell is already under way
        _running_cell = request.get("metadata", {}).get("cellId") or request.get("content", {}).get("code")


def _before_cell(info: Any) -> None:
    """A cell that runs again loses its outputs. Where the host gives cells no ids, their code stands in."""
    global _running_cell
    _running_cell = cell = getattr(info, "cell_id", None) or info.raw_cell
    for lifetime in list(_living):
        lifetime._forget_cell(cell)


def _after_cell_or_message() -> None:
    if _suspects:
        _suspects.clear()
        gc.collect()
    clear_away()
