"""Traits that name records or features. Names need not be JSON, so the page gets keys and positions."""

from threading import RLock
from typing import Any, Protocol

from ..wire.traits import AnyTrait
from .records.schema import as_list
from .stream import Stream


class Map(Protocol):
    _lock: RLock
    _stream: Stream


class Names(AnyTrait):
    """A list without repeats, which can be set from one name or from any collection of them."""

    def __init__(self, help: str) -> None:
        super().__init__(help=help)
        self.tag(sync=True, to_json=self.to_page, from_json=self.from_page)

    def make_dynamic_default(self) -> list[Any]:
        return []

    def to_page(self, names: list[Any], widget: Map) -> list[int]:
        raise NotImplementedError

    def from_page(self, numbers: list[int], widget: Map) -> list[Any]:
        raise NotImplementedError


class RecordIds(Names):
    def validate(self, widget: Map, value: Any) -> list[Any]:
        with widget._lock:
            rows = widget._stream.rows_of(as_list(value))
            return list(dict.fromkeys(widget._stream.records.ids_at(rows).tolist()))

    def to_page(self, names: list[Any], widget: Map) -> list[int]:
        with widget._lock:
            rows = widget._stream.records.find(names)
            return list(widget._stream.records.keys[rows[rows >= 0]].tolist())

    def from_page(self, numbers: list[int], widget: Map) -> list[Any]:
        with widget._lock:
            records = widget._stream.records
            return list(records.ids_at(records.rows_of_keys(numbers)).tolist())


class FeatureNames(Names):
    def validate(self, widget: Map, value: Any) -> list[Any]:
        schema = widget._stream.schema
        return [schema.name(position) for position in dict.fromkeys(self.to_page(as_list(value), widget))]

    def to_page(self, names: list[Any], widget: Map) -> list[int]:
        return [widget._stream.schema.position(name) for name in names]

    def from_page(self, numbers: list[int], widget: Map) -> list[Any]:
        return [widget._stream.schema.name(position) for position in numbers]
