"""A file of text, compressed or not, as blocks of whole lines in UTF-8."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from ..repair.report import Report
from .encodings import Recoder, wide_encoding

BLOCK_BYTES = 2**23
MAX_LINE_BYTES = 2**24
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]")


@dataclass(frozen=True)
class Block:
    data: bytes
    first: int
    """The number of its first line, counted from 1 as editors do."""
    lines: int


def read_blocks(
    file: IO[bytes], encoding: str | None, report: Report, size: int | None = None
) -> Iterator[Block]:
    """The file from its start. A last line without a line end comes with the lines before it."""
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
        elif len(_CONTROL.findall(start)) > len(start) / 50 or start.rstrip(b"\0").count(0) > len(start) / 2:
            raise ValueError(
                "It holds binary data, not a table. Pass text, Parquet, Feather, .npy or a workbook."
            )
        yield from _cut(
            stream, Recoder("utf-8" if start.startswith(codecs.BOM_UTF8) else encoding, report), size
        )
    except UnicodeError as error:
        raise ValueError(f"It cannot be decoded ({error}). Pass another encoding=.") from None
    except (EOFError, gzip.BadGzipFile, zlib.error, lzma.LZMAError) as error:
        raise ValueError(
            f"It is cut off or damaged ({error}). Copy it again, or unpack what is left."
        ) from None


def _cut(stream: IO[bytes], recode: Recoder, size: int | None) -> Iterator[Block]:
    size, line = size or BLOCK_BYTES, 1
    data = stream.read(max(size, 3)).removeprefix(codecs.BOM_UTF8)
    while more := stream.read(size):
        if end := _last_line_end(data):
            block = _block(data[:end], line, recode)
            yield block
            line += block.lines
        elif len(data) > MAX_LINE_BYTES:
            raise ValueError(
                f"Line {line:,} is longer than {MAX_LINE_BYTES >> 20} MiB, so this is not a table."
            )
        data = data[end:] + more
    yield _block(data.rstrip(b"\x1a"), line, recode)


def _block(data: bytes, first: int, recode: Recoder) -> Block:
    if b"\0" in data:  # left by a logger that lost power, or as padding
        data = data.replace(b"\0", b"")
    data = recode(data, first)
    octets = np.frombuffer(data, np.uint8)
    lines = np.count_nonzero(octets == ord("\n"))
    if b"\r" in data:
        lines += np.count_nonzero(octets[np.flatnonzero(octets[:-1] == ord("\r")) + 1] != ord("\n"))
        lines += data.endswith(b"\r")
    return Block(data, first, int(lines))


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
