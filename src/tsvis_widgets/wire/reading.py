"""Shows how a widget's file was read, and reads it again. js/shared/reading.js is the other half."""

import re
import sys
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd
from ipywidgets import Button, HBox, Label, VBox, Widget

from ..intake.files import Files
from .python_code import Origin
from .requests import answers

if TYPE_CHECKING:
    from ..read.preview import Preview

ROWS, COLUMNS, CELL_CHARACTERS = 30, 40, 80
OPTIONS = ("header", "sep", "time", "dayfirst", "decimal", "tz", "units", "missing", "sheet", "ambiguous")
"""Those of `read_table` that the page may choose."""
AUTOMATIC = "auto"
_WAYS_TO_X = ("x", "rate", "start")


class ReadingPanel:
    """The page sends its `changes` to the options that the widget was made with. It names no file."""

    def __init__(self, origin: Origin, read_again: Callable[[Files, dict[str, Any]], None]) -> None:
        """`read_again` also gets the other arguments that came with the data, such as `columns`."""
        self._origin, self._read_again = origin, read_again
        self._names: dict[str, Hashable] = {}
        """The columns of the last preview, by their names in the page."""

    @property
    def has_files(self) -> bool:
        return self._origin.files is not None

    @answers("reading")
    def describe(self, changes: dict[str, Any]) -> dict[str, Any]:
        """The `Reading` of js/shared/reading.js."""
        from ..read.preview import preview

        files = self._changed(changes)
        found = preview(files.paths, files.read, rows=ROWS)
        self._names |= {str(name): name for name in found.columns}
        decided = found.decisions
        return {
            "file": found.file,
            "lines": found.lines,
            "columns": list(map(str, found.columns)),
            "table": _table_of(found),
            "decided": {
                **{name: getattr(decided, name) for name in ("header", "sep", "dayfirst", "decimal", "tz")},
                "time": list(map(str, decided.time)),
                "missing": "" if decided.missing is None else str(decided.missing).strip("[]"),
            },
            "notes": [note.text for note in found.notes],
            "error": found.error,
            "choices": [choice._asdict() for choice in found.choices],
        }

    @answers("read-again", once=True)
    def apply(self, changes: dict[str, Any]) -> None:
        arguments = self._origin.other_arguments()
        if "time" in changes:
            arguments = {name: value for name, value in arguments.items() if name not in _WAYS_TO_X}
        files = self._changed(changes)
        self._read_again(files, arguments)
        self._origin.read_again(files, arguments)

    def _changed(self, changes: Mapping[str, Any]) -> Files:
        if (files := self._origin.files) is None:
            raise ValueError("This widget's data did not come from a file.")
        options = dict(files.read)
        for name, value in changes.items():
            if name not in OPTIONS:
                raise ValueError(f"The page cannot choose {name!r}.")
            if value == AUTOMATIC:
                options.pop(name, None)
            elif name == "missing":
                options[name] = [_as_code(word) for word in re.findall(r"[^\s,;'\"]+", value)]
            elif name == "units":
                given = options[name] if isinstance(options.get(name), Mapping) else {}
                options[name] = {**given, **{self._names.get(key, key): unit for key, unit in value.items()}}
            else:
                options[name] = self._names.get(value, value) if name == "time" else value
        return Files(files.paths, options)


def offer_choices(error: ValueError, make: Callable[[Mapping[str, Any]], Widget]) -> None:
    """If this error ends a notebook's cell, show a button for each way to read the file.

    `make` gets the options of that way, and its widget takes the buttons' place.
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not shell or not getattr(error, "choices", ()):
        return

    def after_cell(result: Any) -> None:
        from IPython.display import display

        shell.events.unregister("post_run_cell", after_cell)
        if result and result.error_in_exec is error:
            box = VBox()
            _ask(box, error, make, {})
            display(box)

    shell.events.register("post_run_cell", after_cell)


def _ask(
    box: VBox, error: ValueError, make: Callable[[Mapping[str, Any]], Widget], chosen: Mapping[str, Any]
) -> None:
    def choose(options: Mapping[str, Any]) -> None:
        try:
            box.children = [make(options)]
        except ValueError as further:  # a file can be ambiguous in several ways
            _ask(box, further, make, options)

    buttons = []
    for label, options in getattr(error, "choices", ()):
        buttons.append(button := Button(description=label))
        button.on_click(lambda _, options=options: choose({**chosen, **options}))
    words = "Read the file as:" if buttons else str(error)
    box.children = [HBox([Label(words), *buttons], layout={"flex_flow": "wrap"})]


def _table_of(found: "Preview") -> list[dict[str, Any]]:
    """Its columns, x first."""
    if (rows := found.rows) is None:
        return []
    units = found.decisions.units
    x = [] if isinstance(rows.index, pd.RangeIndex) else [_column(rows.index.name or "x", rows.index, None)]
    return x + [_column(name, values, units.get(name, "")) for name, values in rows.iloc[:, :COLUMNS].items()]


def _column(name: Hashable, values: Any, unit: str | None) -> dict[str, Any]:
    cells = [
        "" if gap else str(value)[:CELL_CHARACTERS] for value, gap in zip(values, values.isna(), strict=True)
    ]
    return {"name": str(name), "unit": unit, "isNumber": values.dtype.kind in "iuf", "cells": cells}


def _as_code(word: str) -> float | str:
    try:
        return float(word.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return word
