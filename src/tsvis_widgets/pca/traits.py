"""Kinds of trait that the map's state holds. Names need not be JSON, so the page gets keys and positions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from traitlets import Bunch

from ..wire.traits import AnyTrait
from .records.schema import as_list
from .records.storage import Subset
from .state import MapState


class Held(AnyTrait):
    """A trait that is kept in the state alone, so that the two cannot disagree."""

    def __init__(
        self,
        part: Callable[[MapState], Any],
        attribute: str,
        write: Callable[[MapState, Any], None],
        help: str,
    ) -> None:
        """The value is an attribute of a part of the state. To replace that part changes it too."""
        super().__init__(help=help)
        self._part, self._attribute, self._write = part, attribute, write

    def get(self, obj: Any, cls: Any = None) -> Any:
        return getattr(self._part(obj._state), self._attribute)

    def set(self, obj: Any, value: Any) -> None:
        with obj._changes.atomic():
            before, old = self._part(obj._state), self.get(obj)
            self._write(obj._state, value)
            if self._part(obj._state) is not before or self.get(obj) is not old:
                obj.notify_change(change_of(obj, self.name, old, self.get(obj)))


class RecordIds(Held):
    """A list of ids without repeats, which can be set from one id or from any collection of them."""

    def __init__(self, help: str) -> None:
        super().__init__(lambda state: state.subsets[str(self.name)], "listed", self._choose, help)
        self.tag(sync=True, to_json=self._to_page, from_json=self._from_page)

    def _choose(self, state: MapState, ids: Any) -> None:
        subset = Subset.of(state.records, state.rows_of(ids))
        if not np.array_equal(subset.keys, state.subsets[str(self.name)].keys):
            state.subsets = state.subsets | {str(self.name): subset}

    def _to_page(self, ids: list[Any], widget: Any) -> list[int]:
        return list(widget._state.subsets[str(self.name)].keys.tolist())

    def _from_page(self, keys: list[int], widget: Any) -> list[Any]:
        with widget._lock:
            records = widget._state.records
            return list(records.ids_at(records.rows_of_keys(keys)).tolist())


class FeatureNames(AnyTrait):
    """A list of features without repeats, which can be set from one name or from any collection of them."""

    def __init__(self, help: str) -> None:
        super().__init__(help=help)
        self.tag(sync=True, to_json=self._to_page, from_json=self._from_page)

    def make_dynamic_default(self) -> list[Any]:
        return []

    def validate(self, widget: Any, value: Any) -> list[Any]:
        return self._from_page(list(dict.fromkeys(self._to_page(as_list(value), widget))), widget)

    def _to_page(self, names: list[Any], widget: Any) -> list[int]:
        return [widget._state.schema.position(name) for name in names]

    def _from_page(self, positions: list[int], widget: Any) -> list[Any]:
        return [widget._state.schema.name(position) for position in positions]


def change_of(widget: Any, name: str | None, old: Any, new: Any) -> Bunch:
    """What an observer is called with."""
    return Bunch(name=name, old=old, new=new, owner=widget, type="change")
