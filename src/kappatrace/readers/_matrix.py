"""Adjacency matrices, with or without names."""

import re
from collections import Counter
from itertools import product

import numpy as np

from kappatrace.readers._cells import as_number, counts_rows, is_missing, is_number
from kappatrace.readers._column_names import are_default_names
from kappatrace.readers._found import Found
from kappatrace.readers._layout import TITLE_ROWS, column
from kappatrace.readers._table import Row, Table

_SPARE_LINES = 1000


def read_matrix(table: Table, header: bool | None) -> Found | None:
    """None unless the table is one."""
    width = max((len(row.raw) for row in table.sample), default=0)
    if width < 3 or table.text.count("\n") > 2 * width + _SPARE_LINES:
        return None
    rows, titles = list(table.rows()), 0
    while titles < min(TITLE_ROWS, len(rows) - 1) and _is_title(rows[titles], rows[titles + 1]):
        titles += 1
    for has_header, has_row_names in product((1, 0) if header is None else [header], (1, 0)):
        top = rows[titles].cells if has_header else []
        if found := _as_matrix(top, rows[titles + has_header :], has_row_names):
            found.format += f" in {table.format}"
            found.skipped = table.skipped + Counter({"title row": titles})
            return found
    return None


def _is_title(row: Row, below: Row) -> bool:
    return len(row.cells) < len(below.raw) - 1 and not is_number(row.cells[0])


def _as_matrix(top: list[str], body: list[Row], first: int) -> Found | None:
    """The numbers start in the column `first`."""
    size = len(body)
    above, beside = top[-size:], column(body, 0) if first else []
    is_square = all(len(row.cells) <= size + first <= len(row.raw) for row in body)
    are_distinct = all(len({*names} - {""}) == size for names in (above, beside) if names)
    is_top = len(top) <= size or (len(top) == size + first and not is_number(top[0]))
    if not (is_square and are_distinct and is_top and size >= (2 if above and beside else 3)):
        return None
    if (values := _numbers([row.cells[first:] for row in body])) is None:
        return None
    unnamed_columns = counts_rows(above) or are_default_names(above)
    if order := _order(above, beside):
        values = values[:, order]
    elif not (unnamed_columns or counts_rows(beside)):
        return None
    # Numbers above and beside other numbers could be chance; names, or a corner left out, not.
    is_labelled = not all(map(is_number, above)) or len([*filter(None, top)]) == size
    is_certain = order and is_labelled and (size > 3 or not counts_rows(beside))
    if not (is_certain or _looks_like_contacts(values)):
        return None
    names = beside if beside and (unnamed_columns or not counts_rows(beside)) else above
    kind = "an adjacency matrix" + " with names" * bool(names)
    return Found(kind, names or [*map(str, range(size))], np.argwhere(values))


def _numbers(rows: list[list[str]]) -> np.ndarray | None:
    known = {"true": 1.0, "false": 0.0}
    values = np.zeros((len(rows), len(rows)), np.float32)
    for target, cells in zip(values, rows, strict=True):
        for cell in {*cells} - known.keys():
            if not (is_number(cell) or is_missing(cell) or cell.lower() in known):
                return None
            known[cell] = as_number(cell) if is_number(cell) else known.get(cell.lower(), 0)
        with np.errstate(over="ignore"):
            target[: len(cells)] = list(map(known.__getitem__, cells))
    return values


def _order(above: list[str], beside: list[str]) -> list[int] | None:
    """The column of each row's name. R turns the column name 7 into X7, and a space into a dot."""
    for spell in (str, lambda name: re.sub(r"\W", ".", re.sub(r"^X(?=\d)", "", name))):
        places = {spell(name): place for place, name in enumerate(above)}
        if len(places) == len(above) and places.keys() == set(map(spell, beside)):
            return [places[spell(name)] for name in beside]
    return None


def _looks_like_contacts(values: np.ndarray) -> bool:
    """A short edge list with as many columns as rows is square too."""
    symmetric, hollow = (values == values.T).all(), not values.diagonal().any()
    if np.isin(values, (0, 1)).all() or (symmetric and hollow):
        return True
    return len(values) > 3 and bool(hollow or (symmetric and not values.all()))
