"""Which encoding a file has, and its bytes as UTF-8."""

import codecs
import re
from contextlib import suppress

from ..repair.report import Report

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
_WESTERN = re.compile(r"[À-ÏÑ-Ýß-ïñ-ýŒœ°µ²³±·€£§º®™‰\xa0\u2013\u2014\u2018\u2019“”„«»…]{1,2}")
_STRAY = re.compile("[\udc80-\udcff]")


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
