"""A degree table's header, and which of its columns hold degrees and weights."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from kappatrace.readers._cells import as_number, counts_rows, is_missing, is_number, is_total, like
from kappatrace.readers._column_names import is_no_node, word, words
from kappatrace.readers._layout import TITLE_ROWS, Layout, column, usual_width
from kappatrace.readers._source import UNCOMPUTED
from kappatrace.readers._table import Row, Table

Choice = tuple[Any, ...]  # an option's name, and then its columns

_PEOPLE = "nodes|people|persons|respondents|participants|individuals|cases|indexcases|infectors"
is_share = like("p|pk|prob|probability|probabilities|share|fraction|proportion|percent(age)?")
is_running = like("cum.*|c?cdf|ecdf|atleast|atmost")
_is_count = like(f"n|counts?|freq|frequency|weights?|number|(n|num|numberof)?({_PEOPLE})")
_is_degree = like(
    "k|deg|.*degrees?|(n|num|numberof)?(contacts|partners|edges|neighbou?rs)"
    "|(n|num|no|nb|total)(contact|partner)|(contact|partner)(count|total)"
)
_is_counted = like(
    "contacts|partners|edges|neighbou?rs|friends|links|ties|connections|secondary|offspring"
    "|infectees|transmissions"
)
_is_identifier = like(
    "(node|vertex|person|participant|respondent|user|name|case|patient|infector|index|ego|part"
    "|subject|row|p|)(id|no|nr)?"
)
_is_like_a_number = like(rf"[<>≤≥=+-]*[\d.,][\d\s.,'’%+e-]*|{UNCOMPUTED}")
_LIKE_DATA = re.compile(r"\s*([<>≤≥=+-]*\d|(na|n/a|nan|null|inf|none|zero)\b)", re.IGNORECASE)
_MAY_COUNT = re.compile(r"weight|count|freq|^w$", re.IGNORECASE)
_LONG_LIST, _LARGEST_FIRST_DEGREE = 12, 100


def degree_layout(table: Table, columns: Sequence[str | int] | None, header: bool | None) -> Layout:
    """Split off the header, and leave out a title above it. The body has all rows."""
    rows = list(table.rows())
    place = None if header is False else _named_header(rows, columns)
    if place is None:
        start = _first_data(rows)
        if start is None and not (header and rows):
            raise table.error("holds no degrees; give a column named degree, or only numbers")
        start = start or 0
        is_default = rows[start].cells[:2] == ["", "0"]  # pandas' header above its index
        if header or (header is None and (start or is_default)):
            place = start if is_default else max(start - 1, 0)
        else:
            comments = table.comments_above(rows[start]) if header is None else []
            named = (c for c in comments if len(c.cells) == usual_width(rows[start:]))
            names = next((c for c in named if _named_header([c], columns) == 0), None)
            return Layout(table, names, rows[start:])
    top = rows[place]
    body = [row for row in rows[place + 1 :] if row.cells != top.cells or is_number(top.cells[0])]
    table.skipped["repeated header"] = len(rows) - place - 1 - len(body)
    if not body:
        raise table.error("holds no degrees below its header")
    if table.delimiter == " " and not any(row.cells[1:] for row in body):
        top = top._replace(cells=[" ".join(top.cells)])  # one column, named in several words
    layout = Layout.of(table, top, body, bare_row_names=table.delimiter != ",")  # or decimals?
    like_data = top.cells[0] and top.cells[1:] and is_number(top.cells[-1])
    if header is None and like_data and not _names_degrees(top.cells[0]):
        raise layout.refusal(
            "the first row could be a header or data",
            "Set header to true (--header), or write its degree as a number.",
        )
    return layout


def degree_columns(layout: Layout) -> tuple[list[Choice], str]:
    """The likely choices, best first, and whether the first is "known", "guessed" or "unclear"."""
    rows = [row for row in layout.body if not any(map(is_total, row.cells))] or layout.body
    cells = {i: column(rows, i) for i in range(max(layout.width, usual_width(rows)))}
    numeric = [i for i in cells if _is_numeric(cells[i])]
    ids = [i for i in cells if _identifies(layout, i, cells[i])]
    named_ids = [i for i in ids if layout.name(i)]
    once = [i for i in cells if len({*cells[i]}) == len(rows)]

    def named(test: Callable[[str], bool]) -> list[int]:
        return [i for i in cells if test(word(layout.name(i)))]

    weights = named(_is_count) or named(is_share) or named(is_running)
    degrees = [i for i in cells if _names_degrees(layout.name(i)) and i not in weights]
    weights, degrees = ([i for i in found if i in numeric] or found for found in (weights, degrees))
    # `degree` goes before `friends`; but not `contacts` before `contacts_home`.
    degrees = [i for i in degrees if word(layout.name(i)) in ("degree", "k")] or degrees
    unknown = [i for i in numeric if i not in ids + weights + degrees]
    unknown = [i for i in unknown if not is_no_node(_MAY_COUNT.sub("", layout.name(i)))]
    beside = unknown or [i for i in ids if i not in named_ids]  # R's Var1, or pandas' index
    filled = [i for i in cells if any(cells[i]) and (i not in ids or i in named_ids)]
    match degrees, weights, unknown:
        case [k], [weight], _ if _rises(cells[k]) or not named_ids:  # else a survey's weight
            return [("columns", k, weight)], "known"
        case [k], [], _ if not unknown or (named_ids and not (rows[2:] and _rises(cells[k]))):
            return [("columns", k)], "known"
        case [k], [], [weight] if k < weight and k in once:
            return [("columns", k, weight)], "guessed"
        case [k], [], _ if k not in once:  # people, if something before it tells them apart
            if any(i not in unknown or counts_rows(cells[i]) for i in once if i < k):
                return [("columns", k)], "known"
        case [], [weight], _ if len(beside) == 1 and beside[0] < weight:
            return [("columns", beside[0], weight)], "known"
        case [], [], _ if len(filled) == 1 and (unknown or not layout.header):
            return [("columns", *filled)], "guessed"
        case [], [], [k, weight] if {*numeric} & {*filled} == {k, weight}:
            if _is_a_tally(cells[k], cells[weight]):
                return [("columns", k, weight)], "guessed"
    stems = groupby(degrees or unknown, lambda i: words(layout.name(i))[:1])
    likely: list[Choice] = [("per", i) for i in named_ids if i not in once and not degrees]
    likely += [("add", *group) for stem, places in stems if stem and (group := [*places])[1:]]
    alone = degrees or ([] if likely else unknown)
    pairs = [(k, i) for k in alone for i in weights or unknown if k != i and k in once]
    return likely + [("columns", *places) for places in [*zip(alone), *pairs]], "unclear"


def _named_header(rows: list[Row], columns: Sequence[str | int] | None) -> int | None:
    asked = {name for name in columns or () if not str(name).isdecimal()}

    def is_header(row: Row) -> bool:
        if asked:
            return asked <= {*row.cells}
        return not any(map(is_number, row.cells)) and any(map(_names_degrees, row.cells))

    for place, row in enumerate(rows[:TITLE_ROWS]):
        if all(is_number(cell) for cell in row.cells if cell) and not is_header(row):
            break
        below = rows[place + 1 : place + 2]
        is_text = below and not any(map(_LIKE_DATA.match, below[0].cells))
        is_title = is_text and (is_header(below[0]) or len(row.cells) != len(below[0].cells))
        if is_header(row) and (asked or not is_title):
            return place
    return None


def _first_data(rows: list[Row]) -> int | None:
    """What only starts like data counts too, so that a typo in it is reported and not skipped."""
    width = usual_width(rows)

    def is_a_person(row: Row) -> bool:
        has_number = len(row.cells) == width and any(map(is_number, row.cells))
        return has_number and not is_number(row.cells[0])

    for place, row in enumerate(rows):
        if _LIKE_DATA.match(" ".join(row.cells)) or all(map(is_a_person, rows[place : place + 2])):
            return place
    return None


def _names_degrees(name: str) -> bool:
    other = {"id", "mean", "average", "date", "age", "has", "any"} & {*words(name)}
    return _is_degree(word(name)) or (any(map(_is_counted, words(name))) and not other)


def _is_numeric(cells: list[str]) -> bool:
    given = [cell for cell in cells[:1000] if not is_missing(cell)]
    dates = any(re.match(r"\d{4}-\d\d-", cell) for cell in given)
    return 2 * sum(map(_is_like_a_number, given)) >= len(given) > 0 and not dates


def _identifies(layout: Layout, position: int, cells: list[str]) -> bool:
    name = layout.name(position)
    if not word(name) or words(name)[0] == "unnamed":
        return bool(layout.header) and position == 0 and counts_rows(cells)
    return ("id" in words(name) or _is_identifier(word(name))) and not is_share(word(name))


def _rises(cells: list[str]) -> bool:
    return all(a < b for a, b in pairwise(as_number(cell) for cell in cells if is_number(cell)))


def _is_a_tally(first: list[str], second: list[str]) -> bool:
    """Two unnamed columns are degree and weight, unless they look like something else."""
    if not all(map(is_number, first + second)):
        return True  # the cell gets its own error
    left, right = (np.array(list(map(as_number, cells))) for cells in (first, second))
    if (right % 1).any():
        return True
    counts_first = len(left) > 2 and _rises(second) and right[0] <= 1 and not _rises(first)
    # Counts follow a curve over the degree; the degrees of people 1, 2, 3, ... do not.
    spread = np.log1p(np.abs(right)) - np.log1p(np.abs(right)).mean()
    rough = spread[1:] @ spread[:-1] < 0.3 * (spread @ spread)
    numbered = len(left) >= (_LONG_LIST if counts_rows(first) else 4 * _LONG_LIST)
    people = numbered and _rises(first) and rough
    return not (counts_first or people or left.min() > _LARGEST_FIRST_DEGREE)
