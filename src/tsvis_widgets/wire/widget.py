"""The base of the three widgets. js/shared/connection.js is the other half."""

import logging
import os
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, ClassVar, TypeVar

import anywidget
import traitlets

from ..data.checks import suggest
from .bundles import read_bundle
from .codec import pack
from .pacer import Pacer
from .saved_page import DEFAULT_BYTES, write_page

F = TypeVar("F", bound=Callable[..., Any])

_log = logging.getLogger("tsvis_widgets")


def answers(name: str) -> Callable[[F], F]:
    """Let the page call this method as `connection.request(name, {...keywords})`, and receive its result."""

    def mark(method: F) -> F:
        method.answers = name  # type: ignore[attr-defined]
        return method

    return mark


class CanvasWidget(anywidget.AnyWidget):
    """A widget whose page draws a scene, and asks for more as the user explores.

    A subclass names its `_bundle`, sets up its data, calls this constructor, and implements `_draw_scene`.
    It changes shared state under `_lock`, then calls `_redraw`. It does not hold the lock while it sets
    public traits, since users' observers may take other widgets' locks.
    """

    _bundle: ClassVar[str]
    _handlers: ClassVar[dict[str, Callable[..., Any]]]

    # As text: given a path, anywidget watches the file and keeps every instance alive.
    _esm = traitlets.Unicode().tag(sync=True)
    _css = traitlets.Unicode().tag(sync=True)
    # A trait, unlike a message, is still there after a reload, in Voila and in a saved notebook.
    _scene = traitlets.Dict().tag(sync=True)

    height = traitlets.Int(400, min=120, max=4000, help="Height of the picture in CSS pixels.").tag(sync=True)

    _pacer: Pacer | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        members = (member for base in reversed(cls.__mro__) for member in vars(base).values())
        cls._handlers = {m.answers: m for m in members if "answers" in getattr(m, "__dict__", ())}

    def __init__(self, **traits: Any) -> None:
        settable = [name for name in self.trait_names() if not name.startswith("_")]
        for name in traits.keys() - set(settable):
            raise TypeError(f"{type(self).__name__} has no option {name!r}. {suggest(name, settable)}")
        self._lock = threading.RLock()
        self._sequence = 0
        # All that can fail comes before the comm opens, so that a refusal leaves nothing behind.
        for name, value in traits.items():
            setattr(self, name, value)
        self._store_scene()
        super().__init__(_esm=read_bundle(f"{self._bundle}.js"), _css=read_bundle(f"{self._bundle}.css"))
        self._own_layout = None if "layout" in traits else self.layout
        self._pacer = Pacer(self._publish, self._lock)
        self.on_msg(_on_message)

    def to_html(
        self, path: str | os.PathLike[str], *, title: str | None = None, max_bytes: int = DEFAULT_BYTES
    ) -> None:
        """Write the widget as one page of at most `max_bytes`, which needs no kernel and no network."""
        write_page(path, [self], title, max_bytes)

    def close(self) -> None:
        """Remove the widget from the page, and let it be collected."""
        if (pacer := self._pacer) is not None:
            self._pacer = None
            pacer.close()
            if self._own_layout is not None:
                self._own_layout.close()
        super().close()

    def set_state(self, sync_data: dict[str, Any]) -> None:
        try:
            super().set_state(sync_data)
        except Exception as error:
            self._show_error(error)
            self.send_state(sync_data.keys() & set(self.keys))

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        self._flush()
        return super()._repr_mimebundle_(**kwargs)

    def _draw_scene(self) -> dict[str, Any]:
        """All that one picture needs, bounded in size: JSON values and arrays. Runs under `_lock`."""
        raise NotImplementedError

    def _saved_state(self) -> dict[str, Any]:
        """The traits that a saved page starts from."""
        with self._lock:
            self._send_scene()
            return {
                "name": self._bundle,
                "state": self.get_state([key for key in self.keys if key != "layout"]),
            }

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        """What js/offline/ answers the page's requests from, in about `budget` bytes."""
        return {}

    def _redraw(self) -> None:
        """Send a new scene soon. Cheap enough to call for every row of a stream."""
        if pacer := self._pacer:
            pacer.request()

    def _flush(self) -> None:
        """Send the scene that is waiting, if any."""
        if pacer := self._pacer:
            pacer.flush()

    def _emit(self, event: str, message: Any) -> None:
        """Tell the pages that are open now. Events can be lost, and can overtake scenes."""
        self._post({"event": event}, message)

    def _publish(self) -> None:
        """The paced update. It may run on a timer's thread, where no one would see an exception."""
        try:
            self._send_scene()
        except Exception as error:
            self._show_error(error)

    def _send_scene(self) -> None:
        """Every stored scene must reach the page, which holds replies back until it has the latest."""
        self._store_scene()

    def _store_scene(self) -> None:
        body, buffer = pack(self._draw_scene())
        self._sequence += 1
        self._scene = {"sequence": self._sequence, "body": body, "buffer": buffer}

    def _answer(self, request: dict[str, Any]) -> None:
        result, failed = None, False
        try:
            with self._pacer.held() if self._pacer else nullcontext():
                result = self._handlers[request["name"]](self, **request["arguments"])
        except Exception as error:
            failed = True
            self._show_error(error)
        if request.get("flush"):
            self._flush()
        self._post({"reply": request["id"], "failed": failed, "sequence": self._sequence}, result)

    def _post(self, header: dict[str, Any], message: Any) -> None:
        body, buffer = pack(message)
        self.send({**header, "body": body}, [buffer])

    def _show_error(self, error: Exception, *, log: bool = True) -> None:
        if log:
            _log.error("%s failed", type(self).__name__, exc_info=error)
        self._emit("error", f"{type(error).__name__}: {error}")


def _on_message(widget: CanvasWidget, content: Any, buffers: list[bytes]) -> None:
    if isinstance(content, dict) and "name" in content:
        widget._answer(content)
