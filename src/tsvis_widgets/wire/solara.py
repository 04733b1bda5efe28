"""A widget as an element of Solara. Import this only on use: it needs reacton, which Solara brings.

Each time a component is rendered, reacton assigns all of an element's arguments to its widget. That suits
traits, but not `data` and the like. So those are built into a subclass, and other values make another widget.
"""

from functools import partialmethod
from typing import Any

import reacton


def element(cls: Any, arguments: dict[str, Any]) -> Any:
    names = cls.class_trait_names()
    live = {name: value for name, value in arguments.items() if name.removeprefix("on_") in names}
    fixed = {name: value for name, value in arguments.items() if name not in live}
    return reacton.component(_render)(cls, fixed, live)


def _render(cls: Any, fixed: dict[str, Any], live: dict[str, Any]) -> Any:
    def with_data() -> type:
        return type(cls.__name__, (cls,), {"__init__": partialmethod(cls.__init__, **fixed)})

    return reacton.core.element(reacton.use_memo(with_data, [cls, fixed]), **live)
