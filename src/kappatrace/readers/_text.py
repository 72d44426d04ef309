"""Bytes to text, for files as people save them."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class TextFile:
    """A file's lines, whatever its compression, byte-order mark and line ends.

    Bytes that are no UTF-8 come through as surrogates. They are harmless in a title or comment,
    and `undecoded` finds them in text that matters.
    """

    def __init__(self, path: str | Path, max_bytes: int, encoding: str | None = None) -> None:
        self.path = Path(path)
        self._content = _read(self.path, max_bytes)
        self._encoding = _detect(self._content, encoding)
        try:
            start = self.lines().read(4096)
        except (LookupError, UnicodeError):
            raise self.error(f"cannot be read with the encoding {self._encoding!r}") from None
        if "\0" in start or self._content.startswith(b"PK\3\4"):
            raise self.error("is not plain text; from a spreadsheet, save it as CSV")

    def lines(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self._content), self._encoding, "surrogateescape")

    def error(self, cause: str, line: int | None = None) -> ValueError:
        where = f"{self.path}, line {line}" if line else str(self.path)
        return ValueError(f"{where}: {cause}".encode(errors="replace").decode())


def undecoded(text: str) -> bool:
    return not text.isascii() and any("\udc80" <= character <= "\udcff" for character in text)


def _read(path: Path, max_bytes: int) -> bytes:
    try:
        if (size := path.stat().st_size) <= max_bytes:
            content = path.read_bytes()
            if content.startswith(b"\x1f\x8b"):
                content = _unpack(content, max_bytes)
            size = len(content)
    except FileNotFoundError:
        raise ValueError(f"{path}: no such file") from None
    except (OSError, EOFError, zlib.error) as failure:
        raise ValueError(f"{path}: cannot be read: {failure}") from None
    if size > max_bytes:
        raise ValueError(f"{path}: larger than the limit of {max_bytes:,} bytes; use a part of it")
    return content


def _unpack(packed: bytes, max_bytes: int) -> bytes:
    content = io.BytesIO()
    with gzip.open(io.BytesIO(packed)) as stream:
        while content.tell() <= max_bytes and (chunk := stream.read(2**20)):
            content.write(chunk)
    return content.getvalue()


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
