"""The manifest, which alone says what a store holds. Replacing it is what commits a change."""

import json
import re
import secrets
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..data import Regular, Span
from .layout import Entry, StoreLayout, describe_layout, describe_regular, parse_layout, parse_regular

FORMAT = "tsvis-widgets SeriesStore"
VERSION = 2
SAMPLES, HIERARCHY = "samples", "hierarchy"
FILE_NAME = re.compile(r"[0-9a-f]{16}\.arrow")
_ENCODER = json.JSONEncoder(allow_nan=False)


@dataclass(frozen=True)
class File:
    path: str
    bytes: int
    crc32: str


class RunEntry(NamedTuple):
    """The rows that a samples file has of one track. They are sorted by x."""

    track: int
    length: int
    first_row: int
    """What its row numbers count on from, if the file does not list them."""
    x: range | Regular | None
    """None if the file lists it."""

    @property
    def counted_rows(self) -> range:
        return range(self.first_row, self.first_row + self.length)


@dataclass(frozen=True, kw_only=True)
class SamplesContents:
    """What a samples file holds."""

    runs: tuple[RunEntry, ...]
    """In the order of their tracks, which is their order in the file."""
    ends: tuple[int | float, int | float]
    """The least and the greatest x."""

    @staticmethod
    def of_runs(runs: list[RunEntry], ends: tuple[int | float, int | float]) -> "SamplesContents":
        """A file that lists the x of one run lists that of all."""
        has_x = any(run.x is None for run in runs)
        return SamplesContents(runs=tuple(run._replace(x=None) if has_x else run for run in runs), ends=ends)

    @cached_property
    def length(self) -> int:
        return sum(run.length for run in self.runs)

    @property
    def has_x(self) -> bool:
        return self.runs[0].x is None


@dataclass(frozen=True, kw_only=True)
class Segment(SamplesContents):
    """Runs on disk, with their hierarchies."""

    samples: File
    hierarchy: File

    @property
    def bytes(self) -> int:
        return self.samples.bytes

    @property
    def files(self) -> tuple[File, File]:
        return self.samples, self.hierarchy


@dataclass(frozen=True)
class Manifest:
    layout: StoreLayout
    segments: tuple[Segment, ...] = ()
    """In order of arrival. They may overlap in x."""
    identity: str = field(default_factory=lambda: secrets.token_hex(8))
    """Tells the store from an earlier one in the same folder."""

    @property
    def length(self) -> int:
        return sum(segment.length for segment in self.segments)

    @property
    def span(self) -> Span | None:
        if not self.segments:
            return None
        first, last = map(self.layout.axis.position, outer_ends(self.segments))
        return first, last

    @property
    def files(self) -> list[File]:
        return [file for segment in self.segments for file in segment.files]

    def encode(self) -> bytes:
        content = {
            "format": FORMAT,
            "version": VERSION,
            "id": self.identity,
            **describe_layout(self.layout),
            "segments": [_describe_segment(segment) for segment in self.segments],
        }
        lines = (f' "{key}": {_json(value)}' for key, value in content.items())
        return sealed(",\n".join(lines).encode() + b"\n}\n")

    @classmethod
    def decode(cls, text: bytes, where: str) -> "Manifest":
        try:
            content = json.loads(text)
            if content["format"] != FORMAT:
                raise ValueError(f"its format is {content['format']!r}")
            # Before the checksum, which a later version may compute otherwise.
            if content["version"] > VERSION:
                raise OSError(
                    f"{where} has format version {content['version']}, and this release reads up to "
                    f"version {VERSION}. Upgrade tsvis-widgets to open it."
                )
            if text != sealed(text.partition(b"\n")[2]):
                raise ValueError("it does not match its checksum")
            if content["version"] == 1:
                content = _from_version_1(content)
            segments, stored = tuple(map(_parse_segment, content["segments"])), Counter[int]()
            for run in (run for segment in segments for run in segment.runs):
                stored[run.track] += run.length
            layout = parse_layout(content, stored)
            if not stored.keys() <= {series.track for series in layout.series}:
                raise ValueError("a segment has rows of a track that has no series")
            return cls(layout, segments, content["id"])
        except (KeyError, TypeError, ValueError, ZeroDivisionError) as error:
            reason = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
            raise OSError(f"{where} is damaged: {reason}. Restore it from a backup.") from None


def outer_ends(parts: Sequence[SamplesContents]) -> tuple[int | float, int | float]:
    return min(part.ends[0] for part in parts), max(part.ends[1] for part in parts)


def sealed(rest: bytes) -> bytes:
    """A manifest's text, from all of it but the first line, which holds the checksum of that."""
    return b'{"crc32": "%08x",\n%s' % (zlib.crc32(rest), rest)


def _json(value: object) -> str:
    """On one line, or on one for each object of a list. Indenting it all would take many times as long."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n  " + ",\n  ".join(map(_ENCODER.encode, value)) + "\n ]"
    return _ENCODER.encode(value)


def _describe_segment(segment: Segment) -> Entry:
    runs = segment.runs
    return {
        "length": segment.length,
        "first_x": segment.ends[0],
        "last_x": segment.ends[1],
        "samples": asdict(segment.samples),
        "hierarchy": asdict(segment.hierarchy),
        "runs": {
            "track": [run.track for run in runs],
            "length": [run.length for run in runs],
            "first_row": [run.first_row for run in runs],
            "x": [describe_regular(run.x) for run in runs if run.x is not None] or None,
        },
    }


def _parse_segment(entry: Entry) -> Segment:
    runs, lengths = entry["runs"], entry["runs"]["length"]
    if min(lengths) < 1:
        raise ValueError("a run has no rows")
    x = [None] * len(lengths) if runs["x"] is None else map(parse_regular, runs["x"], lengths)
    return Segment(
        runs=tuple(map(RunEntry._make, zip(runs["track"], lengths, runs["first_row"], x, strict=True))),
        ends=(entry["first_x"], entry["last_x"]),
        samples=_file(entry["samples"], SAMPLES),
        hierarchy=_file(entry["hierarchy"], HIERARCHY),
    )


def _file(entry: Entry, folder: str) -> File:
    parent, _, name = str(entry["path"]).partition("/")
    if parent != folder or not FILE_NAME.fullmatch(name):
        raise ValueError(f"{entry['path']!r} points outside the store's own files in {folder}/")
    return File(**entry)


def _from_version_1(content: Entry) -> Entry:
    """A manifest of version 1 as one of version 2. The files that it names need no change."""
    x, segments = content["x"], content["segments"]
    track = {"x": x["name"], "index": x["index"], "received": content["received"]}
    if segments and x["index"] and x["name"] is None and x["kind"] == "integer":
        track["next"] = {"origin": max(segment["last_x"] for segment in segments) + 1, "step": 1}
    for segment in segments:
        lengths, first_rows = [segment["length"]], [segment["first_row"]]
        segment["runs"] = {"track": [0], "length": lengths, "first_row": first_rows, "x": None}
    series = [entry | {"track": 0, "column": column} for column, entry in enumerate(content["series"])]
    # Such a store has no id, but the names of its files are as random.
    identity = segments[0]["samples"]["path"] if segments else ""
    return content | {"id": identity, "split": None, "rate": None, "tracks": [track], "series": series}
