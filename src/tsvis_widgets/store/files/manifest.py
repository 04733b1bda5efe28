"""The manifest, which alone says what a store holds. Replacing it is what commits a change."""

import json
import re
import secrets
import zlib
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from ...data import Span
from .layout import Layout

FORMAT = "tsvis-widgets SeriesStore"
VERSION = 1
SAMPLES, HIERARCHY = "samples", "hierarchy"
FILE_NAME = re.compile(r"[0-9a-f]{16}\.arrow")


@dataclass(frozen=True)
class File:
    path: str
    bytes: int
    crc32: str


@dataclass(frozen=True, kw_only=True)
class Extent:
    """Where some sorted samples lie: along x, and among the rows that the store has received."""

    length: int
    first_row: int
    first_x: int | float
    last_x: int | float

    def extent(self) -> dict[str, Any]:
        return {own.name: getattr(self, own.name) for own in fields(Extent)}


@dataclass(frozen=True, kw_only=True)
class Segment(Extent):
    """A run on disk."""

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
    layout: Layout
    segments: tuple[Segment, ...] = ()
    """In order of arrival. They may overlap in x."""
    received: int = 0
    """Source rows so far, those without an x included."""
    identity: str = field(default_factory=lambda: secrets.token_hex(8))
    """Tells the store from an earlier one in the same folder."""

    @property
    def length(self) -> int:
        return sum(segment.length for segment in self.segments)

    @property
    def span(self) -> Span | None:
        if not self.segments:
            return None
        position = self.layout.axis.position
        return position(min(s.first_x for s in self.segments)), position(max(s.last_x for s in self.segments))

    @property
    def last_number(self) -> int:
        """What new rows count on from, if x merely numbers the rows."""
        return int(max((segment.last_x for segment in self.segments), default=-1))

    @property
    def files(self) -> list[File]:
        return [file for segment in self.segments for file in segment.files]

    def encode(self) -> bytes:
        content = {
            "format": FORMAT,
            "version": VERSION,
            "id": self.identity,
            **self.layout.describe(),
            "received": self.received,
            "segments": [asdict(segment) for segment in self.segments],
        }
        return sealed(json.dumps(content, indent=1, allow_nan=False).removeprefix("{\n").encode() + b"\n")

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
            segments = tuple(_segment(**entry) for entry in content["segments"])
            if text != sealed(text.partition(b"\n")[2]):
                raise ValueError("it does not match its checksum")
            # At first stores had no id, but their files' names were as random.
            identity = content.get("id", segments[0].samples.path if segments else "")
            return cls(Layout.parse(content), segments, content["received"], identity)
        except (KeyError, TypeError, ValueError) as error:
            reason = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
            raise OSError(f"{where} is damaged: {reason}. Restore it from a backup.") from None


def sealed(rest: bytes) -> bytes:
    """A manifest's text, from all of it but the first line, which holds the checksum of that."""
    return b'{"crc32": "%08x",\n%s' % (zlib.crc32(rest), rest)


def _segment(samples: dict[str, Any], hierarchy: dict[str, Any], **extent: Any) -> Segment:
    return Segment(samples=_file(samples, SAMPLES), hierarchy=_file(hierarchy, HIERARCHY), **extent)


def _file(entry: dict[str, Any], folder: str) -> File:
    parent, _, name = str(entry["path"]).partition("/")
    if parent != folder or not FILE_NAME.fullmatch(name):
        raise ValueError(f"{entry['path']!r} points outside the store's own files in {folder}/")
    return File(**entry)
