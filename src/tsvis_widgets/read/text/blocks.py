"""A file of text, compressed or not, as blocks of whole lines in UTF-8."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...data.memory import SHARE, free_memory, refuse_if_too_large
from ...progress import progress
from ..repair.report import Report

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
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]|\xc2[\x80-\x90]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
_WESTERN = re.compile(r"[À-ÏÑ-Ýß-ïñ-ýŒœ°µ²³±·€£§º®™‰\xa0\u2013\u2014\u2018\u2019“”„«»…]{1,2}")
_STRAY = re.compile("[\udc80-\udcff]")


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
    done = read = 0
    total: float | None = None
    room = SHARE * free_memory()
    with progress(f"Reading {Path(source.path).name}", source.size) as advance:
        for block in line_blocks(source, encoding, report):
            cells_per_byte = block.lines * width / max(len(block.data), 1)
            per_byte = max(KEPT_PER_BYTE, KEPT_PER_CELL * min(cells_per_byte, 1))
            if total is None and block.total * per_byte > room:  # its start may pack better than the rest
                total = _unpacked_size(source, room / KEPT_PER_BYTE) or block.total
            # The rest needs room, and so does joining what has been read.
            refuse_if_too_large(int(per_byte * max((total or block.total) - read, read / 2)), source.path)
            read += len(block.data)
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
    source: OpenFile, encoding: str | None, report: Report, size: int | None = None, *, has_lines: bool = True
) -> Iterator[LineBlock]:
    """The file from its start. A last line without a line end comes with the lines before it.

    Unless it `has_lines`, a block may also end at a comma.
    """
    file = source.file
    stream = _unpacking(file)
    try:
        start = stream.read(4096)
        stream.seek(0)
        if wide := wide_encoding(start, encoding):
            report.note(f"Encoding: {wide}", "encoding=")
            stream, encoding = codecs.EncodedFile(stream, "utf-8", wide), "utf-8"
            start = start.decode(wide, "replace").encode()
        if _is_binary(start):
            raise ValueError(
                "It is in an unknown binary format. Export it as CSV or Parquet, or open it with its "
                "library and pass the frame or the array."
            )
        recode = Recoder("utf-8" if start.startswith(codecs.BOM_UTF8) else encoding, report)
        for block, unpacked in _cut(stream, recode, size, has_lines):
            yield replace(block, total=unpacked * source.size / max(file.tell(), 1))
    except UnicodeError as error:
        raise ValueError(f"It cannot be decoded ({error}). Pass another encoding=.") from None
    except (EOFError, gzip.BadGzipFile, zlib.error, lzma.LZMAError) as error:
        raise ValueError(
            f"It is cut off or damaged ({error}). Copy it again, or unpack what is left."
        ) from None


def _unpacking(file: IO[bytes]) -> IO[bytes]:
    file.seek(0)
    magic = file.read(6)
    file.seek(0)
    return next((unpack(file) for mark, unpack in _UNPACKERS.items() if magic.startswith(mark)), file)


def _unpacked_size(source: OpenFile, most: float) -> int | None:
    """By unpacking all of it; None if it is more than `most`. The file's position is kept."""
    position, size = source.file.tell(), 0
    if (stream := _unpacking(source.file)) is source.file:
        size = source.size
    else:
        with suppress(EOFError, OSError, zlib.error, lzma.LZMAError):  # which reading it reports
            while size <= most and (data := stream.read(2**20)):
                size += len(data)
    source.file.seek(position)
    return size if size <= most else None


def _is_binary(start: bytes) -> bool:
    """A logger that lost power leaves one run of zeros, and a binary file has many."""
    zeros = re.findall(rb"\0+", start.rstrip(b"\0"))
    is_sparse = len(zeros) > 8 or sum(map(len, zeros)) > len(start) / 2
    # Text in a code page has no control characters, and it has lines or at least separators.
    controls = len(_CONTROL.findall(start))
    is_foreign = 10 * start.decode(errors="replace").count("\ufffd") > len(start) > 1000
    is_unbroken = b"\n" not in start and 30 * max(map(start.count, b",;\t|\r")) < len(start)
    return is_sparse or controls > len(start) / 50 or (is_foreign and (is_unbroken or controls > 4))


def _cut(
    stream: IO[bytes], recode: "Recoder", size: int | None, has_lines: bool
) -> Iterator[tuple[LineBlock, int]]:
    """Each block, and how many bytes have been read by then."""
    size, line = size or BLOCK_BYTES, 1
    data = stream.read(max(size, 3)).removeprefix(codecs.BOM_UTF8)
    unpacked = len(data)
    while more := stream.read(size):
        unpacked += len(more)
        if end := _last_line_end(data) or (0 if has_lines else data.rfind(b",") + 1):
            block = _block(data[:end], line, recode)
            yield block, unpacked
            line += block.lines
        elif len(data) > MAX_LINE_BYTES:
            raise ValueError(
                f"Line {line:,} is longer than {MAX_LINE_BYTES >> 20} MiB, so this is not a table."
            )
        data = data[end:] + more
    yield _block(data.rstrip(b"\x1a"), line, recode), unpacked


def _block(data: bytes, first: int, recode: "Recoder") -> LineBlock:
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


def wide_encoding(start: bytes, given: str | None) -> str | None:
    """The encoding, if it is one in which lines cannot be found without decoding."""
    if given is not None:
        try:
            return None if "\n,".encode(given).endswith(b"\n,") else given
        except LookupError:
            raise ValueError(f"encoding={given!r} is not known. Try 'utf-8' or 'cp1252'.") from None
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    even, odd = (start[first::2].count(0) / max(len(start) // 2, 1) for first in (0, 1))
    if max(even, odd) > 0.7 and min(even, odd) < 0.1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


class Recoder:
    """Turns blocks of whole lines into UTF-8. The first one that is not ASCII decides the encoding."""

    def __init__(self, encoding: str | None, report: Report) -> None:
        self._encoding, self._guessed, self._report = encoding, encoding is None, report

    def __call__(self, block: bytes, line: int) -> bytes:
        if block.isascii():
            return block
        self._encoding = self._encoding or self._detect(block)
        try:
            return block.decode(self._encoding).encode()
        except UnicodeDecodeError as error:
            line += len((block[: error.start] + b".").splitlines()) - 1
            if not (self._guessed and self._encoding == "utf-8"):
                raise ValueError(
                    f"Line {line:,} is not valid {self._encoding}. Pass another encoding=."
                ) from None
        self._report.note(
            "Stray bytes in UTF-8 read as cp1252", "encoding=", f"from line {line:,}", uncertain=True
        )
        text = block.decode(errors="surrogateescape")
        return _STRAY.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), text).encode()

    def _detect(self, block: bytes) -> str:
        text = block.decode(errors="surrogateescape")
        # Other encodings spell valid UTF-8 now and then, but not most of the time.
        foreign = "".join(_FOREIGN.findall(text))
        if 2 * len(_STRAY.findall(foreign)) <= len(foreign):
            return "utf-8"
        words = dict.fromkeys(re.findall(rb"[^,;\t\r\n]+", b"\n".join(_foreign_lines(block))))
        encoding = _code_page(b" ".join(word for word in words if not word.isascii()))
        self._report.note(f"Not UTF-8, so the encoding was guessed: {encoding}", "encoding=", uncertain=True)
        return encoding


def _foreign_lines(block: bytes) -> list[bytes]:
    return [line for line in block.splitlines() if not line.isascii()][:2000]


def _code_page(words: bytes) -> str:
    # A logger's file often has one "°C" to go by, which is too little for a detector.
    for encoding in ("cp1252", "gb18030"):
        with suppress(UnicodeDecodeError):
            text = words.decode(encoding)
            if all(map(_WESTERN.fullmatch, _FOREIGN.findall(text))) and not re.search(r"[a-z]³[a-z]", text):
                return encoding
    import chardet

    if found := chardet.detect(words)["encoding"]:
        return str(found)
    raise ValueError(
        "It is not UTF-8, and its code page could not be told. Pass encoding=, such as 'cp1252'."
    )
