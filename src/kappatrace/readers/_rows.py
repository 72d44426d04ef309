"""Text to rows of cells: separators, quotes, comments and blank rows."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from kappatrace._limits import MAX_DATA_BYTES
from kappatrace.readers._text import TextFile

NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
SAMPLE_ROWS = 1000
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)")
_SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}


class Row(NamedTuple):
    line: int
    cells: list[str]


class DelimitedFile(TextFile):
    def __init__(
        self, path: str | Path, encoding: str | None = None, delimiter: str | None = None
    ) -> None:
        super().__init__(path, MAX_DATA_BYTES, encoding)
        self.doubtful_comment: int | None = None  # a line such as "#word", which may be a name
        if delimiter is not None and delimiter not in {*_SEPARATORS, *_SEPARATORS.values()}:
            raise ValueError(
                f"delimiter must be one of {', '.join(_SEPARATORS)}, got {delimiter!r}"
            )
        self.delimiter = _SEPARATORS.get(delimiter or "", delimiter) or self._detect_delimiter()

    def rows(self) -> Iterator[Row]:
        """The rows that hold something, trimmed and without empty cells at their end."""
        lines = self._content_lines()
        for number, line in lines:
            # A quoted cell, such as a note, may run over several lines.
            while (cells := _split(line, self.delimiter)) is None:
                if len(line) > 10_000 or (following := next(lines, None)) is None:
                    raise self.error("a quotation mark opens a cell and never closes it", number)
                line += " " + following[1]
            if cells:
                yield Row(number, cells)

    def _content_lines(self) -> Iterator[tuple[int, str]]:
        try:
            for number, line in enumerate(self.lines(), start=1):
                start = line.lstrip(" \t\n\ufeff\x1a")
                if start.startswith(("#", "%")):
                    self._note_comment(start, number)
                elif start and not start.startswith("sep="):
                    if len(line) > csv.field_size_limit():
                        raise self.error("the line is too long to be a row of a table", number)
                    yield number, line.strip(" \n\ufeff")
        except UnicodeError as failure:
            raise self.error(f"is damaged or cut short: {failure}") from None

    def _note_comment(self, text: str, line: int) -> None:
        if error := _SPREADSHEET_ERROR.match(text):
            raise self.error(f"{error[0]} is a spreadsheet's error, not a value", line)
        if text[1:2].isalnum():
            self.doubtful_comment = line

    def _detect_delimiter(self) -> str:
        sample = list(islice(self._content_lines(), SAMPLE_ROWS))
        lines = [line for _, line in sample if line.strip("\t;,| ")]
        if not lines:
            raise self.error("holds no data")

        def splits(mark: str) -> int:
            return sum(len(_split(line, mark) or ()) > 1 for line in lines)

        def has_decimal_commas(mark: str) -> bool:
            """Whether the commas sit in numbers, to the right of what the mark separates."""
            rows = [_split(line, mark) or [] for line in lines[len(lines) // 2 :]]
            return all("," not in cells[0] for cells in rows if cells) and all(
                NUMBER.fullmatch(cell.rstrip("%"))
                for cells in rows
                for cell in cells
                if "," in cell
            )

        marks = [mark for mark in "\t;,|" if 2 * splits(mark) >= len(lines)]
        if "," in marks and splits(" ") >= splits(",") and has_decimal_commas(" "):
            # "Ann 1,2" could still be two names, but "Ann Bob 1,2" and "3 0,25" are not.
            last = _split(lines[-1], " ") or []
            if len(last) > 2 or all(map(NUMBER.fullmatch, last)):
                marks.remove(",")
        if marks[:2] == [";", ","] and splits(";") == splits(",") and not has_decimal_commas(";"):
            raise self.error(
                "both semicolons and commas could separate the cells; set delimiter to "
                "'semicolon' or 'comma'",
                sample[0][0],
            )
        if marks[:2] == [";", ","] and splits(",") > splits(";") and not has_decimal_commas(";"):
            return ","
        # A single column may still end in separators.
        trailing = [mark for mark in "\t;," if lines[-1].endswith(mark)]
        return (marks or (trailing if splits(" ") < len(lines) else []) or [" "])[0]


def word(cell: str) -> str:
    """A column's name without case, spaces, marks or a remark in brackets."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\w\w)\s*[(\[].*", "", cell).lower())


def _split(line: str, delimiter: str) -> list[str] | None:
    """The cells of a line, or None if it ends inside quotes."""
    if delimiter == " ":
        line = " ".join(line.split()).rstrip(";,")
        line = line.split(" # ")[0].split(" {")[0]  # a comment, or networkx's attributes
    if '"' in line:
        reader = csv.reader([line, ""], delimiter=delimiter, skipinitialspace=True)
        cells = next(reader)
        if reader.line_num > 1:
            return None
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
