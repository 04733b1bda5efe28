"""A file of text, compressed or not, as blocks of whole lines in UTF-8."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...data.memory import refuse_if_too_large
from ...progress import progress
from ..repair.report import Report
from .encodings import Recoder, wide_encoding

BLOCK_BYTES = 2**23
BATCH_BLOCKS = 4
MAX_LINE_BYTES = 2**24
KEPT_PER_BYTE, KEPT_PER_CELL = 1.25, 8.5
"""A table takes the larger of these, in bytes of memory; and twice that while it is being read."""
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]")


@dataclass(frozen=True)
class OpenFile:
    """An open file, on disk or in an archive."""

    file: IO[bytes]
    path: str
    """Of the file on disk."""
    size: int


@dataclass(frozen=True)
class LineBlock:
    data: bytes
    first: int
    """The number of its first line, counted from 1 as editors do."""
    lines: int
    total: float = 0
    """The size of all the text, going by how far its start has unpacked."""


def read_whole(source: OpenFile, encoding: str | None, report: Report, width: int) -> Iterator[LineBlock]:
    """`line_blocks` for a table that is to be kept. The first block shows whether it will fit in memory."""
    done = 0
    with progress(f"Reading {Path(source.path).name}", source.size) as advance:
        for block in line_blocks(source, encoding, report):
            cells_per_byte = block.lines * width / max(len(block.data), 1)
            size = block.total * max(KEPT_PER_BYTE, KEPT_PER_CELL * min(cells_per_byte, 1))
            refuse_if_too_large(int(size * (1 - done / max(source.size, 1))), source.path)
            advance(source.file.tell() - done)
            done = source.file.tell()
            yield block


def in_batches(blocks: Iterable[LineBlock]) -> Iterator[tuple[list[LineBlock], bool]]:
    """A few blocks at a time, and whether they are the last. The last are never only a remnant."""
    batch: list[LineBlock] = []
    for block in blocks:
        batch.append(block)
        if len(batch) == BATCH_BLOCKS + 2:
            yield batch[:BATCH_BLOCKS], False
            del batch[:BATCH_BLOCKS]
    yield batch, True


def line_blocks(
    source: OpenFile, encoding: str | None, report: Report, size: int | None = None
) -> Iterator[LineBlock]:
    """The file from its start. A last line without a line end comes with the lines before it."""
    file = source.file
    file.seek(0)
    magic = file.read(6)
    file.seek(0)
    stream = next((unpack(file) for mark, unpack in _UNPACKERS.items() if magic.startswith(mark)), file)
    try:
        start = stream.read(4096)
        stream.seek(0)
        if wide := wide_encoding(start, encoding):
            report.note(f"Encoding: {wide}", "encoding=")
            stream, encoding = codecs.EncodedFile(stream, "utf-8", wide), "utf-8"
        elif _is_binary(start):
            raise ValueError(
                "It is in an unknown binary format. Export it as CSV or Parquet, or open it with its "
                "library and pass the frame or the array."
            )
        recode = Recoder("utf-8" if start.startswith(codecs.BOM_UTF8) else encoding, report)
        for block, unpacked in _cut(stream, recode, size):
            yield replace(block, total=unpacked * source.size / max(file.tell(), 1))
    except UnicodeError as error:
        raise ValueError(f"It cannot be decoded ({error}). Pass another encoding=.") from None
    except (EOFError, gzip.BadGzipFile, zlib.error, lzma.LZMAError) as error:
        raise ValueError(
            f"It is cut off or damaged ({error}). Copy it again, or unpack what is left."
        ) from None


def _is_binary(start: bytes) -> bool:
    """A logger that lost power leaves one run of zeros, and a binary file has many."""
    zeros = re.findall(rb"\0+", start.rstrip(b"\0"))
    is_sparse = len(zeros) > 8 or sum(map(len, zeros)) > len(start) / 2
    return is_sparse or len(_CONTROL.findall(start)) > len(start) / 50


def _cut(stream: IO[bytes], recode: Recoder, size: int | None) -> Iterator[tuple[LineBlock, int]]:
    """Each block, and how many bytes have been read by then."""
    size, line = size or BLOCK_BYTES, 1
    data = stream.read(max(size, 3)).removeprefix(codecs.BOM_UTF8)
    unpacked = len(data)
    while more := stream.read(size):
        unpacked += len(more)
        if end := _last_line_end(data):
            block = _block(data[:end], line, recode)
            yield block, unpacked
            line += block.lines
        elif len(data) > MAX_LINE_BYTES:
            raise ValueError(
                f"Line {line:,} is longer than {MAX_LINE_BYTES >> 20} MiB, so this is not a table."
            )
        data = data[end:] + more
    yield _block(data.rstrip(b"\x1a"), line, recode), unpacked


def _block(data: bytes, first: int, recode: Recoder) -> LineBlock:
    if b"\0" in data:  # left by a logger that lost power, or as padding
        data = data.replace(b"\0", b"")
    data = recode(data, first)
    octets = np.frombuffer(data, np.uint8)
    lines = np.count_nonzero(octets == ord("\n"))
    if b"\r" in data:
        lines += np.count_nonzero(octets[np.flatnonzero(octets[:-1] == ord("\r")) + 1] != ord("\n"))
        lines += data.endswith(b"\r")
    return LineBlock(data, first, int(lines))


def _line_start(data: bytes, feeds_before: int, returns_before: int) -> int:
    start = data.rfind(b"\n", 0, feeds_before) + 1
    return data.rfind(b"\r", start, returns_before) + 1 or start


def _last_line_end(data: bytes) -> int:
    """Where to cut: after a line end that is not within quotes. 0 if there is none."""
    # Not after a last \r, whose \n may be still to come.
    last = end = _line_start(data, len(data), -1)
    if b'"' not in data:
        return last
    quotes = np.count_nonzero(np.frombuffer(data, np.uint8, end) == ord('"'))
    while quotes % 2:
        before = _line_start(data, end - 1, max(end - 2, 0))
        quotes, end = quotes - data.count(b'"', before, end), before
        if last - end > 2**16:  # so the quote is a stray one, as in 5" pipe
            return last
    return end
