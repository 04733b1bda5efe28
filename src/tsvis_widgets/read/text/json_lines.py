"""A file with a JSON object on each line."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from ..repair.draft import Draft
from ..repair.options import ReadOptions
from ..repair.report import Report
from .blocks import LineBlock, OpenFile, in_batches, line_blocks, read_whole


def is_json_lines(start: bytes, options: ReadOptions) -> bool:
    """Whether the first line is a record. A lone object that holds lists is a document."""
    lines = filter(_may_be_record, start.splitlines()[options.skip :])
    first = next(lines, b"").lstrip()
    record = _record(first) if first.startswith(b"{") else None
    return record is not None and (any(lines) or b"[" not in first)


class JsonLines:
    def __init__(self, source: OpenFile, options: ReadOptions, report: Report) -> None:
        self._source, self._options, self._report = source, options, report

    def whole(self) -> Draft:
        return self._draft(read_whole(self._source, self._options.encoding, self._report, width=1))

    def batches(self) -> Iterator[Draft]:
        names: list[str] = []
        rows = 0
        for batch, _ in in_batches(line_blocks(self._source, self._options.encoding, self._report)):
            draft = self._draft(batch, names)
            names = list(map(str, draft.columns))
            draft.index += rows
            rows += len(draft.index)
            yield draft

    def _draft(self, blocks: Iterable[LineBlock], known: Iterable[str] = ()) -> Draft:
        frame = pd.concat([flat_records(self._records(block)) for block in blocks], ignore_index=True)
        frame = frame.reindex(columns=list(dict.fromkeys([*known, *frame.columns]))).infer_objects()
        return Draft(dict(frame.items()), frame.index, typed=True)

    def _records(self, block: LineBlock) -> list[dict[str, Any]]:
        records = []
        for number, line in enumerate(block.data.splitlines(), block.first):
            if number <= self._options.skip or not _may_be_record(line):
                continue
            if (record := _record(line)) is not None:
                records.append(record)
            elif number == block.first + block.lines:  # so it has no line end
                self._report.note("Cut-off last line skipped", about=f"line {number:,}", uncertain=True)
            elif self._options.ragged == "skip":
                self._report.note("Lines that are not records skipped", "ragged=", f"line {number:,}")
            else:
                raise ValueError(
                    f"Line {number:,} is not a JSON object. Correct it, or pass ragged='skip' to skip it."
                )
        return records


def _may_be_record(line: bytes) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith((b"#", b"//", b"```"))


def _record(line: bytes) -> dict[str, Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None


def flat_records(records: list[dict[str, Any]]) -> pd.DataFrame:
    """An object within a record gives columns such as "fields.level"."""
    is_nested = any(type(value) is dict for record in records for value in record.values())
    return pd.json_normalize(records) if is_nested else pd.DataFrame(records)
