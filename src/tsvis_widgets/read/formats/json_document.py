"""The tables in a JSON document: arrays of records, arrays of rows, and objects with an array per column."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...data.memory import refuse_if_too_large
from ..ambiguity import chosen_table
from ..repair.options import ReadOptions
from ..repair.report import Report
from ..text.blocks import OpenFile, line_blocks
from ..text.json_lines import flat_records

BYTES_PER_BYTE = 12
"""What a document takes as Python objects."""
MOST_ITEMS = 64
"""A list of up to this many numbers in each record gives as many columns."""
_REMARK = re.compile(rb"^[ \t]*(?://|#|```).*", re.M)
_START = re.compile(rb'\s*(?:\{\s*"|\[\s*(?:[\[{]|[-\d.,eE\s]+(?:\]\s*)?$))')


def is_json_document(start: bytes) -> bool:
    return _START.match(_REMARK.sub(b"", start)) is not None


def read_json(source: OpenFile, options: ReadOptions, report: Report) -> pd.DataFrame:
    text = bytearray()
    for block in line_blocks(source, options.encoding, report, has_lines=False):
        text += block.data
        refuse_if_too_large(BYTES_PER_BYTE * len(text))
    try:
        tables = dict(_tables(json.loads(_REMARK.sub(b"", text)), "", {}))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"It is not valid JSON ({error}). Copy or export it again.") from None
    if not tables:
        raise ValueError("It is JSON with no array of records or of values in it. Name another file.")
    long = [name for name, frame in tables.items() if len(frame) > 1 and _has_digits(frame)]
    name = chosen_table(list(tables) if isinstance(options.sheet, str) or not long else long, options.sheet)
    if name != "/":
        report.note("Read from the document", "sheet=", repr(name))
    return _with_lists_spread(tables[name])


def _tables(node: Any, path: str, parent: dict[str, Any]) -> Iterator[tuple[str, pd.DataFrame]]:
    name = path or "/"
    if isinstance(node, dict):
        lists = {key: v for key, v in node.items() if isinstance(v, list) and v and not _is_nested(v)}
        names_rows = "columns" in lists and any(isinstance(node[key], list) for key in node.keys() - lists)
        if lists and not names_rows:
            length = max(map(len, lists.values()))
            yield name, pd.DataFrame({key: values for key, values in lists.items() if len(values) == length})
        for key, child in node.items():
            if key not in lists:
                yield from _tables(child, f"{path}.{key}" if path else key, node)
    elif isinstance(node, list) and node:
        kind = Counter(map(type, node)).most_common(1)[0][0]
        if kind is dict and len(node) == 1 and (inner := list(_tables(node[0], path, parent))):
            yield from inner
        elif kind is dict:
            yield name, flat_records([record if isinstance(record, dict) else {} for record in node])
        elif kind is list:
            yield name, _from_rows([row if isinstance(row, list) else [] for row in node], parent)
        else:
            yield name, pd.DataFrame({"value": node})


def _from_rows(rows: list[list[Any]], parent: dict[str, Any]) -> pd.DataFrame:
    """The names stand beside the rows, as pandas writes them, or in the first row."""
    names = parent.get("columns")
    if names is None and len(rows) > 1 and {*map(type, rows[0])} == {str} != {*map(type, rows[1])}:
        names, rows = rows[0], rows[1:]
    frame = pd.DataFrame(rows)
    if isinstance(names, list) and len(names) == frame.shape[1]:
        frame.columns = pd.Index(list(map(str, names)))
    if isinstance(index := parent.get("index"), list) and len(index) == len(frame):
        frame.insert(0, "index", index, allow_duplicates=True)
    return frame


def _is_nested(values: list[Any]) -> bool:
    return any(isinstance(value, dict | list) for value in values)


def _has_digits(frame: pd.DataFrame) -> bool:
    return any(re.search(r"\d", str(cell)) for cell in frame.iloc[:3].to_numpy().flat)


def _with_lists_spread(frame: pd.DataFrame) -> pd.DataFrame:
    """A field such as "position": [1, 2] gives the columns "position.0" and "position.1"."""
    parts: list[Any] = []
    for name, values in frame.items():
        cells = values.dropna() if values.dtype == object else values.iloc[:0]
        if len(cells) and all(type(c) is list and len(c) <= MOST_ITEMS and not _is_nested(c) for c in cells):
            parts.append(
                pd.DataFrame(cells.tolist(), cells.index).reindex(frame.index).add_prefix(f"{name}.")
            )
        else:
            parts.append(values)
    return pd.concat(parts, axis=1) if parts else frame
