"""Edge lists: which row is the header, and which two columns hold the nodes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from pathlib import Path

from kappatrace._graph import Graph
from kappatrace.readers._rows import NUMBER, SAMPLE_ROWS, DelimitedFile, Row, word
from kappatrace.readers._text import undecoded

Pair = tuple[int, int]

_ENDS = re.compile(
    "source (target|destination)|src (dst|dest)|from to|i j|u v|ego alter|head tail"
    "|sender (receiver|recipient)|caller callee|infector infectee|case contact"
)
_NODE = "(?:node|vertex|user|person|individual|participant|actor|name|id)"
_NUMBERED_END = re.compile(rf"({_NODE}+|v)([12abij]|from|to)")
# Decimals, dates and times
_MEASUREMENT = re.compile(r"[+-]?\d*[.,]\d+([eE][+-]?\d+)?|\d{4}-\d\d-\d\d.*|\d+:\d\d.*")
_TITLE_ROWS = 10
_ASK_FOR_COLUMNS = "say which with columns, by name or by position from 0"


def read_edge_list(
    path: str | Path,
    columns: Sequence[str | int] | None = None,
    *,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read a file with an edge on each row. Node names stay text, exactly as typed.

    Parameters
    ----------
    path : str or Path
    columns, header, delimiter, encoding : optional
        Needed only where the file is ambiguous, and an error then asks for them.

    Examples
    --------
    >>> with open("contacts.csv", "w") as file:
    ...     print("from,to", "Ann,Bob", "Bob,Cy", sep="\\n", file=file)
    >>> kt.read_edge_list("contacts.csv").n_edges
    2
    """
    if columns is not None and (isinstance(columns, str) or len({*columns}) != 2 or columns[2:]):
        raise ValueError(f"columns must be two different names or positions, got {columns!r}")
    file = DelimitedFile(path, encoding, delimiter)
    sample = list(islice(file.rows(), SAMPLE_ROWS))
    if not sample:
        raise file.error("holds no edges")
    names, body = _header_and_body(file, sample, columns, header)
    if not body:
        raise file.error("holds no edges", sample[-1].line)
    ends = _chosen(file, names, columns) if columns else _evident(file, names, body)
    if names is None and header is None:
        _refuse_possible_header(file, body, ends)
    width = None if columns else len(names.cells) if names else _usual_width(body)
    graph = Graph.from_edges(_pairs(file, names, body[0].line, ends, width))
    if file.doubtful_comment and any(str(node).startswith(("#", "%")) for node in graph.nodes):
        raise file.error(
            "could be a comment or an edge, since some names start with # or %; put such names "
            "in quotes, and a space after the mark of a comment",
            file.doubtful_comment,
        )
    return graph


def _pairs(
    file: DelimitedFile, names: Row | None, first_line: int, ends: Pair, width: int | None
) -> Iterator[tuple[str, str]]:
    left, right = ends
    needed, repeated_header = max(ends) + 1, names and names.cells
    for line, cells in file.rows():
        if line < first_line or cells == repeated_header:
            continue
        if len(cells) < needed or not (cells[left] and cells[right]):
            raise file.error(f"an edge needs two nodes, got {cells}", line)
        if width and len(cells) > width:
            raise file.error(
                f"{len(cells)} cells where the table has {width}: {cells}; put names that hold "
                f"the separator in quotes, or if the nodes are in their place, {_ASK_FOR_COLUMNS}",
                line,
            )
        if undecoded(cells[left] + cells[right]):
            raise file.error(
                f"the names {cells[left]} and {cells[right]} are not UTF-8; set encoding to the "
                "file's code page, such as cp1252 for Western European Windows",
                line,
            )
        yield cells[left], cells[right]


def _header_and_body(
    file: DelimitedFile, sample: list[Row], columns: Sequence[str | int] | None, header: bool | None
) -> tuple[Row | None, list[Row]]:
    """Split the first rows into header and data, leaving out a title above them."""
    width = _usual_width(sample)
    if width < 2:
        raise file.error(
            f"an edge needs two nodes, got {sample[-1].cells}; separate them with a comma, "
            "semicolon, tab or space",
            sample[-1].line,
        )
    for place, row in enumerate(sample[:_TITLE_ROWS]):
        body = sample[place + 1 :]
        named = columns and all(isinstance(c, str) and c in row.cells for c in columns)
        known = named or (_named_ends(row) and not _shares_names(row, body))
        if (
            header is not False
            and known
            and not any(_is_like_data(r, body) for r in sample[:place])
        ):
            return row, body
    place = 0
    while place < len(sample) - 1 and _is_title(file, sample[place], sample[place + 1 :], width):
        place += 1
    row, body = sample[place], sample[place + 1 :]
    if header or (header is None and _labels_numbers(row, body)):
        return row, body
    return None, sample[place:]


def _is_title(file: DelimitedFile, row: Row, body: list[Row], width: int) -> bool:
    if all(map(NUMBER.fullmatch, row.cells)) or _shares_names(row, body):
        return False
    if file.delimiter == " ":
        return len(row.cells) != width or _labels_numbers(body[0], body[1:])
    return len(row.cells) == 1 or _labels_numbers(body[0], body[1:])


def _is_like_data(row: Row, body: list[Row]) -> bool:
    fits = bool(body) and len(row.cells) == _usual_width(body)
    return fits and (_shares_names(row, body) or all(map(NUMBER.fullmatch, row.cells)))


def _usual_width(rows: list[Row]) -> int:
    counts = Counter(len(row.cells) for row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def _column(rows: list[Row], position: int) -> list[str]:
    return [row.cells[position] for row in rows if row.cells[position : position + 1] > [""]]


def _shares_names(row: Row, body: list[Row]) -> bool:
    """Whether a text cell of the row comes back further down, as a node's name would."""
    names = {cell for cell in row.cells if cell and not NUMBER.fullmatch(cell)}
    return any(names.intersection(other.cells) for other in body if other.cells != row.cells)


def _labels_numbers(row: Row, body: list[Row]) -> bool:
    """Whether the row is all text, above a column that is all numbers."""
    if len(row.cells) < 2 or any(map(NUMBER.fullmatch, row.cells)) or _shares_names(row, body):
        return False
    columns = (_column(body, position) for position, cell in enumerate(row.cells) if cell)
    return any(column and all(map(NUMBER.fullmatch, column)) for column in columns)


def _named_ends(row: Row) -> list[Pair]:
    """The pairs of columns whose names say that they are an edge's two ends."""

    def are_ends(first: str, second: str) -> bool:
        roles = [re.sub(f"{_NODE}+$", "", name) for name in (first, second)]
        if _ENDS.fullmatch(" ".join(roles)) or _ENDS.fullmatch(" ".join(reversed(roles))):
            return True
        one, other = _NUMBERED_END.fullmatch(first), _NUMBERED_END.fullmatch(second)
        return bool(one and other and one[1] == other[1] and one[2] != other[2])

    words = [word(cell) for cell in row.cells[:100]]
    return [(a, b) for a, b in combinations(range(len(words)), 2) if are_ends(words[a], words[b])]


def _chosen(file: DelimitedFile, names: Row | None, columns: Sequence[str | int]) -> Pair:
    def position(column: str | int) -> int:
        if names and names.cells.count(str(column)) == 1 and isinstance(column, str):
            return names.cells.index(column)
        if str(column).isdecimal():
            return int(column)
        found = f"its columns are {names.cells}" if names else "no header names them"
        raise file.error(f"has no single column {column!r}: {found}", names and names.line)

    return position(columns[0]), position(columns[1])


def _evident(file: DelimitedFile, names: Row | None, body: list[Row]) -> Pair:
    """The node columns, if names or content leave no doubt."""
    if names and len(named := _named_ends(names)) == 1:
        return named[0]
    top = names or body[0]
    columns = {i: _column(body, i) for i in range(max(len(top.cells), _usual_width(body)))}
    candidates = [i for i, cells in columns.items() if cells]
    if len(candidates) == 2:
        return candidates[0], candidates[1]
    candidates = [i for i in candidates if not any(map(_MEASUREMENT.fullmatch, columns[i]))]
    if len(candidates) > 2:  # beside numbers, text is taken for names
        candidates = [i for i in candidates if not all(map(NUMBER.fullmatch, columns[i]))]
    if len(candidates) != 2 or not (
        candidates == [0, 1] or {*columns[candidates[0]]} & {*columns[candidates[1]]}
    ):
        raise file.error(
            f"it is unclear which two of {top.cells} hold the nodes; {_ASK_FOR_COLUMNS}", top.line
        )
    return candidates[0], candidates[1]


def _refuse_possible_header(file: DelimitedFile, body: list[Row], ends: Pair) -> None:
    """A first row of words that never come back is a header or an isolated pair: ask."""

    def shape(name: str) -> str:
        return re.sub(r"\d+", "0", name) if len(name) > 1 else "0" if name.isdigit() else "a"

    first = [cell for position in ends for cell in body[0].cells[position : position + 1]]
    if len(body) == 1 or any(map(NUMBER.fullmatch, first)):
        return
    shapes = {shape(name) for position in ends for name in _column(body[1:], position)}
    if shapes.issuperset(map(shape, first)):
        return
    if not any({*first} & {*row.cells} for row in file.rows() if row.cells != body[0].cells):
        raise file.error(
            f"{first} could be a header or an edge; set header to true or false", body[0].line
        )
