"""Adjacency matrices, with or without names."""

import re
from collections import Counter

import numpy as np

from kappatrace._arrays import Floats
from kappatrace.readers._cells import MISSING, as_number, counts_rows, is_number
from kappatrace.readers._column_names import are_default_names
from kappatrace.readers._found import Found
from kappatrace.readers._layout import TITLE_ROWS
from kappatrace.readers._table import Row, Table

_SPARE_LINES = 1000


def read_matrix(table: Table, header: bool | None) -> Found | None:
    """None unless the table is one."""
    width = max(len(row.raw) for row in table.sample)
    if width < 3 or table.text.count("\n") > 2 * width + _SPARE_LINES:
        return None
    rows, titles = list(table.rows()), 0
    while titles < min(TITLE_ROWS, len(rows) - 1) and _is_title(rows[titles], rows[titles + 1]):
        titles += 1
    for has_header in (True, False) if header is None else (header,):
        for has_row_names in (True, False):
            if found := _as_matrix(rows[titles:], has_header, has_row_names):
                found.format += f" in {table.format}"
                found.skipped = table.skipped + Counter({"title row": titles})
                return found
    return None


def _is_title(row: Row, below: Row) -> bool:
    return len(row.cells) < len(below.raw) - 1 and not is_number(row.cells[0])


def _as_matrix(rows: list[Row], has_header: bool, has_row_names: bool) -> Found | None:
    body = rows[has_header:]
    size, first = len(body), int(has_row_names)
    if size < 3 - (has_header and has_row_names) or any(
        not len(row.cells) <= size + first <= len(row.raw) for row in body
    ):
        return None
    above = rows[0].cells[-size:] if has_header else []
    beside = [row.cells[0] for row in body] if has_row_names else []
    too_many = has_header and len(rows[0].cells) > size + first
    is_data = above and beside and rows[0].cells[size:] and is_number(rows[0].cells[0])
    if (
        too_many
        or is_data
        or any(names and len({*names} - {""}) != size for names in (above, beside))
    ):
        return None
    if (values := _numbers([row.cells[first:] for row in body], size)) is None:
        return None
    if above and beside and (order := _order(above, beside)):
        values = values[:, order]
        # Numbers above and beside other numbers could be chance; names, or a corner left out, not.
        certain = not all(map(is_number, above)) or len([*filter(None, rows[0].cells)]) == size
        certain &= not counts_rows(beside) or size > 3
    elif (
        above
        and beside
        and not (counts_rows(beside) or (counts_rows(above) or are_default_names(above)))
    ):
        return None
    else:
        certain = False
    if not (certain or _looks_like_contacts(values)):
        return None
    names = above if above and (not beside or counts_rows(beside)) else beside
    if beside and (counts_rows(above) or are_default_names(above)):
        names = beside
    return Found(
        "an adjacency matrix" + (" with names" if names else ""),
        names or [str(node) for node in range(size)],
        np.argwhere(values),
    )


def _numbers(rows: list[list[str]], size: int) -> Floats | None:
    meanings = {"true": 1.0, "false": 0.0}
    known: dict[str, float] = {}
    values = np.zeros((size, size), np.float32)
    for target, cells in zip(values, rows, strict=True):
        for cell in {*cells} - known.keys():
            if not (is_number(cell) or MISSING.fullmatch(cell) or cell.lower() in meanings):
                return None
            known[cell] = as_number(cell) if is_number(cell) else meanings.get(cell.lower(), 0)
        with np.errstate(over="ignore"):
            target[: len(cells)] = list(map(known.__getitem__, cells))
    return values  # type: ignore[return-value]


def _order(above: list[str], beside: list[str]) -> list[int] | None:
    """The column of each row's name. R turns the column name 7 into X7, and a space into a dot."""
    for spell in (str, lambda name: re.sub(r"\W", ".", re.sub(r"^X(?=\d)", "", name))):
        places = {spell(name): place for place, name in enumerate(above)}
        if len(places) == len(above) and places.keys() == set(map(spell, beside)):
            return [places[spell(name)] for name in beside]
    return None


def _looks_like_contacts(values: Floats) -> bool:
    """A short edge list with as many columns as rows is square too."""
    symmetric, hollow = (values == values.T).all(), not values.diagonal().any()
    if np.isin(values, (0, 1)).all() or (symmetric and hollow):
        return True
    return len(values) > 3 and bool(hollow or (symmetric and not values.all()))
