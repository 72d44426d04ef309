"""Text to rows of cells: quotes, comments and blank rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from kappatrace.readers._cells import SPREADSHEET_ERROR, is_number, value
from kappatrace.readers._delimiter import DELIMITERS, delimiter_name, evident_delimiter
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

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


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
                text = _NETWORKX_ATTRIBUTES.sub(_weight if self.weighted else "", text)
            name = delimiter_name(delimiter or evident_delimiter(source, text))
            self.format, self.delimiter = f"{name}-separated text", DELIMITERS[name]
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
            row, place, line = self._row_at(place, line)
            if row:
                yield row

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
        self,
        first: Row,
        positions: Sequence[int],
        header: Row | None,
        width: int | None = None,
        check: Callable[[Row], None] = lambda row: None,
    ) -> Iterator[list[list[str]]]:
        """The cells as typed at these positions, in blocks of rows from `first` on.

        `check` sees each row that may lack one of them, or have more than `width` cells.
        """
        self.skipped = Counter({"comment line": len(self.comments_above(first))})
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
                block = run[0][:-1].replace("\n", self.delimiter)
                cells = block.split(self.delimiter.strip(" ") or None)
                yield [cells[i::size] for i in positions]
                place, line = run.end(), line + len(cells) // size
                continue
            row, place, line = self._row_at(place, line)
            if row and repeat and [*filter(None, row.cells)] == [*filter(None, repeat.cells)]:
                self.skipped["repeated header"] += 1
            elif row:
                check(row)
                if len(row.raw) < needed:  # out of turn; seeds depend on the nodes' order
                    yield [row.raw[i : i + 1] or [""] for i in positions]
                else:
                    pending.append(row.raw)
        yield [[raw[i] for raw in pending] for i in positions]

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

    def _row_at(self, start: int, line: int) -> tuple[Row | None, int, int]:
        """The row that starts here, if it is one, and the place and line of the next."""
        end = self.text.index("\n", start)
        content = self.text[start:end].lstrip("\ufeff")
        bare = content.lstrip()
        if bare.startswith(("#", "%", "sep=")) and not SPREADSHEET_ERROR.match(bare):
            if bare[0] != "s" and bare[1:2].isalnum():
                self.doubtful_comment = line
            self.skipped["comment line"] += 1
            return None, end + 1, line + 1
        if '"' in content:
            raw, end = self._quoted_cells(end - len(content), line)
        elif self.delimiter == " ":
            raw = content.rstrip(";, \t").split()
        else:
            raw = content.split(self.delimiter)
        if self.delimiter == " " and "#" in raw:
            raw = raw[: raw.index("#")]
        row = Row(line, start, raw, cells) if (cells := _values(raw)) else None
        return row, end + 1, line + 1 + self.text.count("\n", start, end)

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


def _weight(attributes: re.Match[str]) -> str:
    return attributes[0][0] + ("0" if _NETWORKX_ZERO.search(attributes[0]) else "1")


def _values(raw: list[str]) -> list[str]:
    cells = list(map(value, raw))
    while cells and not cells[-1]:
        cells.pop()
    return cells
