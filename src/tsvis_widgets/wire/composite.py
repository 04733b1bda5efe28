"""A widget that shows others inside itself. js/explorer/part-model.js is the other half.

Not every host can nest widgets, so the parts' state and messages travel through the composite's own comm.
"""

import weakref
from typing import Any

from anywidget import AnyWidget

from ..data.aliases import FilePath
from .saved_page import DEFAULT_BYTES, write_page
from .widget import CanvasWidget, Forward


class CompositeWidget(CanvasWidget):
    """Its bundle includes those of its parts, which are made `with as_parts():`."""

    def __init__(self, parts: dict[str, CanvasWidget], **traits: Any) -> None:
        self._parts = parts
        for name, part in parts.items():
            part._host = self._forwarder(name)
        super().__init__(**traits)

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> dict[str, Any]:
        state: dict[str, Any] = super().get_state(key, drop_defaults)
        if key is None:
            for name, part in self._parts.items():
                state |= _prefixed(name, part.get_state(_shared_keys(part)))
        return state

    def to_html(self, path: FilePath, *, title: str | None = None, max_bytes: int = DEFAULT_BYTES) -> None:
        write_page(path, [self, *self._parts.values()], title, max_bytes)

    def close(self) -> None:
        for part in self._parts.values():
            part.close()
        super().close()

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
