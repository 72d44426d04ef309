"""Which row of an edge list is its header."""

from collections.abc import Iterable, Sequence

from kappatrace.readers._cells import is_missing, is_number, is_value, shape
from kappatrace.readers._column_names import Claim, are_default_names, claims
from kappatrace.readers._layout import TITLE_ROWS, Layout, Pair, column, listed, usual_width
from kappatrace.readers._table import Row, Table

_SET_HEADER = "Set header to true or false (--header or --no-header)."


def edge_layout(table: Table, columns: Sequence[str | int] | None, header: bool | None) -> Layout:
    """Split the first rows into header and data, leaving out a title above them."""
    sample = table.sample
    if not sample:
        raise table.error("holds no edges")
    width = max(usual_width(sample), 2 * any(row.cells[1:] and row.raw[1:] for row in sample[:1]))
    if width < 2 and not any(row.cells[1:] for row in sample):
        raise table.error(
            f"an edge needs two nodes, got {listed(sample[-1].cells)}; separate them with a "
            "comma, semicolon, tab or space",
            sample[-1].line,
        )
    for place, row in enumerate(sample[:TITLE_ROWS] if header is not False else []):
        body = sample[place + 1 :]
        known = _holds(row, columns) or _names_the_ends(row, body)
        if known and not any(_is_like_data(above, body) for above in sample[:place]):
            return _with_data(table, row, body)
    place = 0
    while place < len(sample) - 1 and _is_title(table, sample[place], sample[place + 1 :], width):
        place += 1
    row, body = sample[place], sample[place + 1 :]
    if header or (header is None and (_labels_values(row, body) or _is_default(row, body))):
        return _with_data(table, row, body)
    for comment in table.comments_above(row) if header is None else []:
        fits = len(comment.cells) == width and not any(map(is_number, comment.cells))
        if fits and (_holds(comment, columns) or _names_the_ends(comment, sample[place:])):
            return Layout(table, comment, sample[place:])
    return Layout(table, None, sample[place:])


def refuse_possible_header(layout: Layout, ends: Pair, header: bool | None, chosen: bool) -> None:
    """A first row whose names never come back is a header or an isolated pair: ask."""
    row, *body = layout.body
    first = [*map(row.cell, ends)]
    if layout.header or header is not None or not body or any(map(is_missing, first)):
        return
    numbered = are_default_names(row.cells) and all(map(is_number, row.cells))
    if numbered:
        if len(row.cells) > 2 and not chosen:
            raise layout.refusal("the first row could be pandas' header or an edge", _SET_HEADER)
        first.append("2")  # ids that count from 0 would go on
    elif any(map(is_number, first)) or {*map(shape, _cells(body, ends))} >= {*map(shape, first)}:
        return
    if not any({*first} & {*other.cells} for other in _others(row, layout.table.rows())):
        raise layout.refusal(f"{listed(first[:2])} could be a header or an edge", _SET_HEADER)


def _with_data(table: Table, header: Row, body: list[Row]) -> Layout:
    if not body:
        raise table.error("holds no edges", header.line)
    # Otherwise the rows may have a last cell that has no name.
    first, second, third = ({*column(body, position)} for position in range(3))
    pooled = len(second & third) > len(first & second) * (len(header.raw) > len(header.cells)) / 2
    return Layout.of(table, header, body, pooled or not all(map(is_number, column(body, 1))))


def _holds(row: Row, columns: Sequence[str | int] | None) -> bool:
    """Whether the row has the names that were asked for. Digits alone may be positions."""
    names = [name for name in columns or () if isinstance(name, str) and name in row.cells]
    return len(names) == 2 and not all(map(str.isdecimal, names))


def _names_the_ends(row: Row, body: list[Row]) -> bool:
    for pair, claim in claims(row.cells).items():
        names = [row.cells[position] for position in pair]
        below = _cells(_others(row, body), pair)
        # Among case3 and case4, case1 and case2 are names too.
        alike = any(map(str.isdigit, names[0])) and shape(names[0]) in map(shape, below)
        if claim >= Claim.LINE_LIST and not alike and below.isdisjoint(names):
            return True
    return False


def _is_default(row: Row, body: list[Row]) -> bool:
    """pandas' and R's own names, or any words after the empty cell above their row names."""
    if not body:
        return False
    row_names = column(body, 0)
    indexed = all(row_names) and len({*row_names}) == len(body) and len(row.cells) > 2
    if indexed and not row.cells[0] and all(map(is_number, row_names)):
        return are_default_names(row.cells) or not (
            any(map(is_number, row.cells)) or _shares_names(row, body)
        )
    if not are_default_names(row.cells) or _shares_names(row, body):
        return False
    if not is_number(row.cells[-1]):
        return shape(row.cells[-1]) not in {shape(cell) for other in body for cell in other.cells}
    # 0,1,2 is an edge with its weight, unless it stands above a column without any whole number.
    columns = [column(body, position) for position in range(len(row.cells))]
    foreign = [any(cells) and not any(map(str.isdigit, cells)) for cells in columns]
    return all(foreign[:2]) or any(foreign[2:])


def _is_title(table: Table, row: Row, body: list[Row], width: int) -> bool:
    if all(map(is_number, row.cells)) or _shares_names(row, body) or _is_default(row, body):
        return False
    if _labels_values(body[0], body[1:]):
        return True
    if table.delimiter == " ":
        return len(row.cells) != width and _with_data(table, row, body).header == row
    # An imported case has its empty cell; a title in a spreadsheet has spaces as well.
    is_a_name = shape(row.cells[0]) in map(shape, column(body, 0))
    return len(row.cells) == 1 and (len(row.raw) == 1 or not is_a_name)


def _is_like_data(row: Row, body: list[Row]) -> bool:
    fits = bool(body) and len(row.cells) == usual_width(body)
    return fits and (_shares_names(row, body) or all(map(is_number, row.cells)))


def _shares_names(row: Row, body: list[Row]) -> bool:
    """Whether a text cell of the row comes back further down, as a node's name would."""
    names = {cell for cell in row.cells if cell and not is_number(cell)}
    return any(names.intersection(other.cells) for other in _others(row, body))


def _labels_values(row: Row, body: list[Row]) -> bool:
    """Whether the row is all text, above a column of numbers, dates or times."""
    if len(row.cells) < 2 or any(map(is_value, row.cells)) or _shares_names(row, body):
        return False
    body = [*_others(row, body)]
    no_names = all(is_value(c) or is_missing(c) for c in _cells(body, (0, 1)))  # so NA is none
    for position, name in enumerate(row.cells):
        cells = [c for c in column(body, position) if c and not (no_names and is_missing(c))]
        if not is_missing(name) and cells and all(map(is_value, cells)):
            return True
    return False


def _others(row: Row, rows: Iterable[Row]) -> Iterable[Row]:
    """A header may be repeated."""
    return (other for other in rows if other.cells != row.cells)


def _cells(rows: Iterable[Row], pair: Pair) -> set[str]:
    return {row.cell(position) for row in rows for position in pair}
