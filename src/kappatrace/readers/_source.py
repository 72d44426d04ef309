"""A user's file as bytes and text, however it was saved, and the wording of errors about it."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from functools import cached_property
from pathlib import Path
from typing import IO

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ZIP = b"PK\3\4"
DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_LONGEST_ERROR_LINE = 400
_UNDECODED = re.compile("[\udc80-\udcff]")


class Source:
    def __init__(self, path: str | Path, max_bytes: int, encoding: str | None = None) -> None:
        self.path, self._max_bytes, self._encoding = Path(path), max_bytes, encoding
        try:
            self.check_size(self.path.stat().st_size, max_bytes)
            self.content = self._unpacked(self.path.read_bytes())
        except FileNotFoundError:
            raise self.error("no such file") from None
        except DAMAGE as failure:
            raise self.error(f"cannot be read: {failure}") from None

    @cached_property
    def text(self) -> str:
        """With \\n for every line end.

        Bytes that are no UTF-8 come through as surrogates. They are harmless in a title or
        comment, and `undecoded` finds them in text that matters.
        """
        encoding = _detect(self.content, self._encoding)
        try:
            text = self.content.decode(encoding, "surrogateescape")
        except LookupError:
            raise self.error(f"cannot be read with the encoding {encoding!r}") from None
        except UnicodeError as failure:
            raise self.error(f"is damaged or cut short: {failure}") from None
        if "\0" in text[:4096] or self.content.startswith(ZIP):
            raise self.error("is not plain text; from a spreadsheet, save it as CSV or .xlsx")
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

    def error(self, cause: str, line: int | None = None) -> ValueError:
        where = f"{self.path}, line {line}" if line else str(self.path)
        lines = (shortened(part, _LONGEST_ERROR_LINE) for part in cause.split("\n")[:10])
        return ValueError(printable(f"{where}: " + "\n".join(lines)))

    def check_size(self, size: int, limit: int) -> None:
        if size > limit:
            raise self.error(
                f"larger than the limit of {limit:,} bytes, unpacked; use a part of it, or for a "
                "large network a plain edge list"
            )

    def check_decoded(self, name: str, line: int | None = None) -> None:
        if undecoded(name):
            raise self.error(
                f"the name {shortened(name)} is not UTF-8; set encoding to the file's code page, "
                "such as cp1252 for Western European Windows",
                line,
            )

    def _unpacked(self, content: bytes) -> bytes:
        packed = io.BytesIO(content)
        if content.startswith(b"\x1f\x8b"):
            return self._drained(gzip.open(packed))
        if re.match(rb"BZh\d1AY", content):
            return self._drained(bz2.open(packed))
        if content.startswith(b"\xfd7zXZ"):
            return self._drained(lzma.open(packed))
        if zipfile.is_zipfile(packed) and content.startswith(ZIP):
            with zipfile.ZipFile(packed) as archive:
                files = [i for i in archive.infolist() if not i.is_dir()]
                files = [i for i in files if not i.filename.startswith("__MACOSX/")]
                if len(files) == 1:
                    self.check_size(files[0].file_size, self._max_bytes)
                    return self._drained(archive.open(files[0]))
        return content

    def _drained(self, stream: IO[bytes] | io.BufferedIOBase) -> bytes:
        content = io.BytesIO()
        with stream:
            while chunk := stream.read(2**20):
                content.write(chunk)
                self.check_size(content.tell(), self._max_bytes)
        return content.getvalue()


def undecoded(text: str) -> bool:
    return not text.isascii() and bool(_UNDECODED.search(text))


def printable(text: str) -> str:
    return text.encode(errors="replace").decode()


def shortened(text: str, length: int = 40) -> str:
    return text if len(text) <= length else f"{text[: length - 3]}..."


def _detect(content: bytes, given: str | None) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if given:
        return given
    # Without a mark, UTF-16 shows by the zero byte of each digit, separator and line end.
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(content[:4096]) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
