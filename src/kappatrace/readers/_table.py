"""Text to rows of cells: quotes, comments and blank rows."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from kappatrace.readers._cells import SPREADSHEET_ERROR, is_number, value
from kappatrace.readers._delimiter import DELIMITERS, chosen_delimiter, evident_delimiter
from kappatrace.readers._sheet import sheet_as_text
from kappatrace.readers._source import ZIP, Source, shortened

_SAMPLE_ROWS, _BLOCK_ROWS = 1000, 20_000
_NETWORKX_ATTRIBUTES = re.compile(r"[ ,;\t|]\{(?:'.*)?\}$", re.MULTILINE)
_NETWORKX_ZERO = re.compile(r"'weight': [\w.]*?\(?(?<![\w.])0(\.0)?\)?[,}]")
_LONGEST_QUOTE = 10_000


class Row(NamedTuple):
    line: int
    start: int  # in the text
    raw: list[str]  # as typed
    cells: list[str]  # their values, without the empty ones at the end


class Table:
    """Delimited text, or a sheet of a workbook. `skipped` counts the lines of the last pass."""

    def __init__(self, source: Source, delimiter: str | None, sheet: str | int | None) -> None:
        self.source, self.error = source, source.error
        self.weighted = False  # whether networkx's attributes have become a third column
        if source.content.startswith(ZIP):
            if delimiter:
                raise source.error("is a workbook, to which delimiter does not apply")
            name, text = sheet_as_text(source, sheet)
            self.format, self.delimiter = f"sheet {shortened(name)!r}", ","
        elif sheet is not None:
            raise source.error("is no .xlsx workbook, so sheet does not apply")
        else:
            text = source.text.rstrip("\x1a")
            if _NETWORKX_ATTRIBUTES.search(text, 0, 10_000):
                self.weighted = bool(_NETWORKX_ZERO.search(text))
                text = _NETWORKX_ATTRIBUTES.sub(self._weight if self.weighted else "", text)
            self.delimiter = (
                chosen_delimiter(delimiter) if delimiter else evident_delimiter(source, text)
            )
            name = next(name for name, mark in DELIMITERS.items() if mark == self.delimiter)
            self.format = f"{name}-separated text"
        self.text = text if text.endswith("\n") else text + "\n"
        self._cell = _cell_pattern(self.delimiter)
        self.skipped = Counter[str]()
        self.doubtful_comment: int | None = None  # a line such as "#word", which may be a name
        self.sample = list(islice(self.rows(), _SAMPLE_ROWS))

    def rows(self) -> Iterator[Row]:
        """The rows that hold something."""
        self.skipped.clear()
        place, line = 0, 1
        while place < len(self.text):
            row, end = self._row_at(place, line)
            if row:
                yield row
            place, line = end, line + self.text.count("\n", place, end)

    def comments_above(self, row: Row) -> list[Row]:
        """Split as if they were rows, since one may be the header. The nearest comes first."""
        found = []
        for number, line in enumerate(self.text[: row.start].split("\n")[:1000], start=1):
            if comment := re.match(r"\s*[#%]+\s*(?:\w+: )?(.+)", line):
                marks = [mark for mark in (self.delimiter.strip(" "), ",") if mark in comment[1]]
                raw = comment[1].split(next(filter(None, marks), None))
                found.append(Row(number, 0, raw, _values(raw)))
        return found[::-1]

    def columns(
        self, first: Row, positions: Sequence[int], header: Row | None, width: int | None
    ) -> Iterator[list[list[str]] | Row]:
        """The cells as typed at these positions, in blocks of rows from `first` on.

        A row that lacks one of them, or has more than `width` cells, comes as it is.
        """
        self.skipped.clear()
        self.skipped["comment line"] = len(self.comments_above(first))
        text, size, needed = self.text, len(first.raw), max(positions) + 1
        repeat = header if header and not any(map(is_number, header.cells)) else None
        plain = self._plain_rows(size, width, repeat) if size >= needed else None
        place, line, pending = first.start, first.line, list[list[str]]()
        while place < len(text):
            run = plain and plain.match(text, place)
            if pending and (run or len(pending) == _BLOCK_ROWS):
                yield [[raw[i] for raw in pending] for i in positions]
                pending = []
            if run:
                cells = self._cells_of_plain_rows(run[0])
                yield [cells[i::size] for i in positions]
                place, line = run.end(), line + len(cells) // size
                continue
            row, end = self._row_at(place, line)
            place, line = end, line + text.count("\n", place, end)
            if row and repeat and [*filter(None, row.cells)] == [*filter(None, repeat.cells)]:
                self.skipped["repeated header"] += 1
            elif row and (len(row.raw) < needed or len(row.cells) > (width or len(row.cells))):
                yield row
            elif row:
                pending.append(row.raw)
        yield [[raw[i] for raw in pending] for i in positions]

    @staticmethod
    def _weight(attributes: re.Match[str]) -> str:
        return attributes[0][0] + "10"[bool(_NETWORKX_ZERO.search(attributes[0]))]

    def _plain_rows(self, size: int, width: int | None, header: Row | None) -> re.Pattern[str]:
        """Runs of rows that can be split all at once, which is many times faster."""
        start = r"(?![ \t]*[#%\ufeff])"
        if header and header.cells:
            first_name = re.escape(next(filter(None, header.cells)))
            start += rf'(?![ \t",;|]*+{first_name})'
        filled = min(size, width or size)
        if self.delimiter == " ":
            cell = r'(?:[^"\s#{][^"\s]*+|"[^"\s]*+")'
            row = rf"[ \t]*+{cell}(?:[ \t]++{cell}){{{filled - 1}}}(?<![;,])[ \t]*+"
            row = row if filled == size else "(?!)"
        else:
            mark = re.escape(self.delimiter)
            cell = rf'(?:[^"{mark}\n]++|"[^"{mark}\n]*+"|)'
            row = mark.join([cell] * filled) + mark * (size - filled)
        return re.compile(rf"(?:{start}{row}\n){{1,{_BLOCK_ROWS}}}+")

    def _cells_of_plain_rows(self, block: str) -> list[str]:
        if self.delimiter == " ":
            return block.split()
        return block[:-1].replace("\n", self.delimiter).split(self.delimiter)

    def _row_at(self, start: int, line: int) -> tuple[Row | None, int]:
        """The row that starts here, if it is one, and where the next starts."""
        end = self.text.index("\n", start)
        content = self.text[start:end].lstrip("\ufeff")
        if (bare := content.lstrip()).startswith(("#", "%", "sep=")):
            if error := SPREADSHEET_ERROR.match(bare):
                raise self.error(f"{error[0]} is a spreadsheet's error, not a value", line)
            if bare[0] != "s" and bare[1:2].isalnum():
                self.doubtful_comment = line
            self.skipped["comment line"] += 1
            return None, end + 1
        if '"' in content:
            raw, end = self._quoted_cells(end - len(content), line)
        elif self.delimiter == " ":
            raw = content.rstrip(";, \t").split()
        else:
            raw = content.split(self.delimiter)
        if self.delimiter == " " and "#" in raw:
            raw = raw[: raw.index("#")]
        cells = _values(raw)
        return Row(line, start, raw, cells) if cells else None, end + 1

    def _quoted_cells(self, place: int, line: int) -> tuple[list[str], int]:
        """A quoted cell, such as a note, may run over several lines."""
        raw = []
        while True:
            cell = self._cell.match(self.text, place)
            runs_on = cell and "\n" in cell[1]
            if not cell or (runs_on and (len(cell[1]) > _LONGEST_QUOTE or cell[2].strip())):
                raise self.error("a quotation mark opens a cell and never closes it", line)
            raw.append(cell[1])
            place = cell.end()
            if cell[3] == "\n":
                return raw, place - 1


def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """A cell, what follows its closing quote, and the mark or line end after it."""
    quoted = r'"(?:[^"]++|"")*+"'
    if delimiter == " ":
        return re.compile(rf'[^\S\n]*+({quoted}(\S*+)|(?!")\S*+)[^\S\n]*+(\n?)')
    mark = re.escape(delimiter)
    return re.compile(rf' *+({quoted}([^{mark}\n]*+)|(?!")[^{mark}\n]*+)([{mark}\n])')


def _values(raw: list[str]) -> list[str]:
    cells = list(map(value, raw))
    while cells and not cells[-1]:
        cells.pop()
    return cells
