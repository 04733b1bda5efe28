"""The Python that rebuilds a widget. The widget and each of its parts write what they know into a `Code`."""

import inspect
import math
import os
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta, tzinfo
from typing import Any

import numpy as np
import pandas as pd
from anywidget import AnyWidget

from ..data.axis import zone_name
from ..intake.files import Files, files_in

LINE_LENGTH = 100
MAX_VALUES = 5000
"""A longer list, or a table with more rows, is left to a placeholder."""


@dataclass(frozen=True)
class Placeholder:
    """A variable that the user fills in, for a value that cannot be written out."""

    name: str


class Origin:
    """The calls that gave a widget its data. It holds no data: all but paths become placeholders."""

    def __init__(
        self, function: Callable[..., Any], arguments: Mapping[str, Any], skip: Collection[str] = ()
    ) -> None:
        """`arguments` are the function's `locals()`, and `skip` names those that are traits."""
        self._arguments = {
            name: value for name, value in _given(function, arguments).items() if name not in skip
        }
        self._later: list[tuple[str, dict[str, Any]]] = []

    def replace(self, method: Callable[..., Any], arguments: Mapping[str, Any]) -> None:
        """This call has replaced the data. Arguments that it does not take still hold."""
        replaced = inspect.signature(method).parameters
        kept = {name: value for name, value in self._arguments.items() if name not in replaced}
        self._arguments, self._later = _given(method, arguments) | kept, []

    def add(self, method: Callable[..., Any], arguments: Mapping[str, Any]) -> None:
        """This call has added to the data, or taken from it."""
        self._later.append((method.__name__, _given(method, arguments, f"_{len(self._later) + 2}")))

    @property
    def files(self) -> Files | None:
        paths = self._arguments.get("data")
        is_given = paths is not None and not isinstance(paths, Placeholder)
        return Files(paths, self._arguments.get("read") or {}) if is_given else None

    def other_arguments(self) -> dict[str, Any]:
        """Those that came with the `files`."""
        others = {name: value for name, value in self._arguments.items() if name not in ("data", "read")}
        for name in (name for name, value in others.items() if isinstance(value, Placeholder)):
            raise ValueError(f"{name}= was given as values. Pass read= in Python, and run the cell again.")
        return others

    def read_again(self, files: Files, others: Mapping[str, Any]) -> None:
        self._arguments, self._later = {"data": files.paths, **others, "read": files.read or None}, []

    def write_python(self, code: "Code") -> None:
        if code.is_view:  # its composite gives it its data
            return
        code.arguments(**self._arguments)
        for method, arguments in self._later:
            code.call_first(method, **arguments)


def _given(function: Callable[..., Any], arguments: Mapping[str, Any], suffix: str = "") -> dict[str, Any]:
    """The arguments that are not at their defaults. `suffix` ends the names of their placeholders."""
    if files := files_in(arguments.get("data")):
        arguments = {**arguments, "data": files.paths, "read": files.read or None}
    given: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        value = arguments.get(name, parameter.default)
        if name == "data" and not files:
            given[name] = Placeholder(name + suffix)
        elif value is not parameter.default and parameter.kind is not parameter.VAR_KEYWORD:
            is_column = name in ("x", "id") and isinstance(value, list | np.ndarray | pd.Index)
            given[name] = value if not is_column and _can_spell(value) else Placeholder(name + suffix)
    return given


class Code:
    """Its lines are: the constructor, those of `call_first`, the traits, and those of `call`.

    Values are written as literals, so users' text stays text. Others become placeholders.
    """

    def __init__(self, variable: str, maker: Callable[..., Any] | None = None) -> None:
        """Without a `maker`, the variable is a view that is there already, and every trait is assigned."""
        self.variable, self._maker, self.is_view = variable, maker, maker is None
        self._arguments: dict[str, Any] = {}
        self._traits: dict[str, Any] = {}
        self._result = variable
        self._first: list[str] = []
        self._last: list[str] = []
        self._placeholders: list[str] = []

    def arguments(self, **arguments: object) -> None:
        """Of the constructor. `data` is written first, and without its name."""
        self._arguments |= arguments

    def traits(self, widget: Any) -> None:
        """All public traits that differ from their defaults, in the order that the constructor sets them."""
        parameters = inspect.signature(self._maker or type(widget)).parameters
        names = set(widget.trait_names()) - set(AnyWidget.class_trait_names())
        for name in dict.fromkeys([*parameters, *sorted(names)]):
            if name in names and not name.startswith("_") and not widget.traits()[name].read_only:
                value = getattr(widget, name)
                default = parameters[name].default if name in parameters else widget.trait_defaults(name)
                if self.is_view or not _are_alike(value, default):
                    self._traits[name] = value

    def trait(self, name: str, value: object) -> None:
        """Write a trait, or another value than `traits` found for it."""
        self._traits[name] = value

    def leave_out(self, *traits: str) -> None:
        """For traits that a call or another trait brings back."""
        for name in traits:
            self._traits.pop(name, None)

    def call_first(self, method: str, /, *values: object, **keywords: object) -> None:
        """A call that comes before the traits are set, since they may name a series that it makes."""
        self._first.append(self._call(f"{self.variable}.{method}", values, keywords))

    def call(self, method: str, /, *values: object, **keywords: object) -> None:
        """A call of the widget's method. Keywords that are None are left out."""
        self._last.append(self._call(f"{self.variable}.{method}", values, keywords))

    def go_on_to(self, variable: str, method: str, /, **keywords: object) -> None:
        """A call that makes another widget, which the code then ends with."""
        self._last.append(self._call(f"{variable} = {self.variable}.{method}", (), keywords))
        self._result = variable

    def include(self, view: "Code", known: Collection[str] = ()) -> None:
        """Add the lines of a view, but for those that are `known` to hold already."""
        self._first += [line for line in view._first if line not in known]
        self._last += [line for line in view.lines()[len(view._first) :] if line not in known]
        self._placeholders += view._placeholders

    def lines(self) -> list[str]:
        made, assigned = [], self._traits
        if self._maker is not None:
            parameters = () if self._first else inspect.signature(self._maker).parameters
            passed = {name: value for name, value in assigned.items() if name in parameters}
            assigned = {name: value for name, value in assigned.items() if name not in passed}
            start = f"{self.variable} = tv.{self._maker.__qualname__}"
            made = [self._call(start, (), self._arguments | passed, keep=passed)]
        traits = [f"{self.variable}.{name} = {self._spell(name, value)}" for name, value in assigned.items()]
        return [*made, *self._first, *traits, *self._last]

    def text(self) -> str:
        body = "\n".join(self.lines())
        imports = ["import pandas as pd"] * ("pd." in body) + ["import tsvis_widgets as tv", ""]
        wanted = ", ".join(
            sorted(name for name in set(self._placeholders) if re.search(rf"\b{name}\b", body))
        )
        return "\n".join([*imports, *[f"# Set these first: {wanted}"] * bool(wanted), body, self._result])

    def _call(
        self, start: str, values: tuple[object, ...], keywords: dict[str, Any], keep: Collection[str] = ()
    ) -> str:
        parts = [self._spell("value", value) for value in values]
        for name, value in keywords.items():
            if value is not None or name in keep:
                parts.append(
                    self._spell(name, value) if name == "data" else f"{name}={self._spell(name, value)}"
                )
        line = f"{start}({', '.join(parts)})"
        return (
            line
            if len(line) <= LINE_LENGTH
            else "".join([f"{start}(\n", *(f"    {p},\n" for p in parts), ")"])
        )

    def _spell(self, name: str, value: object) -> str:
        if not isinstance(value, Placeholder):
            try:
                return _literal(value)
            except TypeError:
                value = Placeholder(name)
        self._placeholders.append(value.name)
        return value.name


def _literal(value: Any) -> str:
    """Raises a TypeError for what has none. No `repr` but those of Python's own types is trusted."""
    match value:
        case None | bool():
            return repr(value)
        case _ if value is pd.NaT or value is pd.NA:
            return "None"
        case date() | np.datetime64():
            return f"pd.Timestamp({str(pd.Timestamp(value))!r})"
        case timedelta() | np.timedelta64():
            return f"pd.Timedelta({str(pd.Timedelta(value))!r})"
        case np.bool_() | np.integer() | np.floating():
            return _literal(value.item())
        case int():
            return int.__repr__(value)
        case float():
            return float.__repr__(value) if math.isfinite(value) else f"float('{float(value)}')"
        case str():
            return str.__repr__(value)
        case os.PathLike():
            return _literal(os.fsdecode(value))
        case tzinfo():
            return _literal(zone_name(value, 0))
    return _collection_literal(value)


def _collection_literal(value: Any) -> str:
    is_collection = isinstance(value, Mapping | tuple | list | range | pd.DataFrame | pd.Index | np.ndarray)
    if not is_collection or len(value) > MAX_VALUES:
        raise TypeError(f"A {type(value).__name__} cannot be written out.")
    if isinstance(value, pd.DataFrame):
        return f"pd.DataFrame({_literal({name: list(column) for name, column in value.items()})})"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(key)}: {_literal(item)}" for key, item in value.items()) + "}"
    items = ", ".join(map(_literal, value))
    return f"({items}{',' * (len(value) == 1)})" if isinstance(value, tuple) else f"[{items}]"


def _can_spell(value: object) -> bool:
    try:
        _literal(value)
    except TypeError:
        return False
    return True


def _are_alike(value: Any, default: Any) -> bool:
    """A list is like a tuple, and all that is empty is alike."""
    if hasattr(value, "__len__") and not isinstance(value, str):
        if isinstance(default, tuple | list) and isinstance(value, tuple | list):
            return list(value) == list(default)
        return not len(value) and (default is None or (hasattr(default, "__len__") and not len(default)))
    is_plain = isinstance(value, str | int | float | None) and isinstance(default, str | int | float | None)
    return is_plain and bool(value == default)
