"""The edges of a table whose node columns are known."""

import numpy as np
from numpy.typing import NDArray

from kappatrace._graph import check_size
from kappatrace.readers._cells import MISSING, SPREADSHEET_ERROR, TOTAL, UNCOMPUTED, is_zero, value
from kappatrace.readers._column_names import Claim, Pair, claims, names_an_infector, weight_among
from kappatrace.readers._distinct import DistinctCells
from kappatrace.readers._found import ZERO_WEIGHT, Found
from kappatrace.readers._layout import Layout, column, listed
from kappatrace.readers._line_list import listed_ids, no_people, relinked
from kappatrace.readers._node_names import NO_NODE, Codes, NodeNames
from kappatrace.readers._source import undecoded
from kappatrace.readers._table import Row


def edges_of(layout: Layout, ends: Pair, width: int | None, weight: int | None = None) -> Found:
    """A row with more than `width` cells is refused."""
    weight = weight or weight_among([layout.name(i) * (i not in ends) for i in range(layout.width)])
    raw, codes, absent = _read(layout, ends, [] if weight is None else [weight], width)
    found = Found(layout.describe(f"columns {' and '.join(map(layout.label, ends))}"), [], [])
    found.skipped = layout.skipped()
    try:
        names = NodeNames.of(raw, codes)
        nodes, numbers = names.numbered(codes)
        lists = listed_ids(nodes)
        strangers = (
            []
            if "".join(nodes).isdigit()
            else no_people(nodes, numbers, _infector(layout, ends), lists)
        )
    except ValueError as failure:
        raise layout.table.error(str(failure)) from None
    _check_names(layout, nodes, numbers)
    if places := [nodes[i] for i in strangers if not MISSING.fullmatch(nodes[i])]:
        found.guesses.append(
            f"that {listed(places)} are no people is a guess; to confirm it, empty those cells"
        )
    if lists or strangers:
        nodes, numbers, rows = relinked(nodes, numbers, lists | {i: [] for i in strangers})
        absent = absent[rows]
    missing = (numbers == NO_NODE).sum(axis=1, dtype=np.int8)
    if missing.all():
        raise layout.table.error("holds no edges: no row has two nodes")
    found.skipped["row| without nodes"] = int(np.sum(missing == 2))
    found.skipped[ZERO_WEIGHT] = int(np.sum(absent & (missing == 0)))
    if imported := int(np.sum(missing == 1)):
        found.remarks.append(
            f"{imported:,} row{' has' if imported == 1 else 's have'} one node and no edge"
        )
    found.remarks += ["a cell that lists ids gives an edge for each"] * bool(lists) + names.remarks
    found.remarks += [
        f"{n!r} is taken for a name" for n in nodes if len(n) < 9 and MISSING.fullmatch(n)
    ]
    dropped = absent | (missing > 0)
    found.nodes, found.ends = nodes, numbers[~dropped] if dropped.any() else numbers
    return found


def _infector(layout: Layout, ends: Pair) -> int | None:
    """Its side. A source is one only beside a case, not beside a target."""
    names = [layout.name(position) for position in ends]
    plain = claims(names).get((0, 1), 0) >= Claim.LOOSE and "infect" not in "".join(names).lower()
    return next((side for side in (0, 1) if names_an_infector(names[side]) and not plain), None)


def refuse_melted_matrix(layout: Layout, ends: Pair, found: Found) -> None:
    """A list of all pairs, beside a column with zeros, is not the complete graph."""
    size, rows = len(found.nodes), np.size(found.ends) // 2
    if size < 4 or rows not in (size**2, size * (size - 1), size * (size - 1) // 2):
        return
    pairs = np.unique(np.sort(found.ends, axis=1), axis=0)
    for position in set(range(layout.width)) - {*ends}:
        cells = column(layout.body, position)
        zeros = sum(is_zero(cell) or cell.lower() == "false" for cell in cells)
        if 1 < zeros < len(cells) and 2 * len(pairs) >= size * (size - 1):
            raise layout.refusal(
                f"every pair is listed, and column {layout.label(position)} has zeros",
                "If those are no contacts, name that column weight; if they are, say "
                + layout.option(*ends),
            )


def _read(
    layout: Layout, ends: Pair, weights: list[int], width: int | None
) -> tuple[list[str], Codes, NDArray[np.bool_]]:
    """The distinct cells, each row's two places among them, and whether its weight is 0."""
    distinct, absent, rows = DistinctCells(), [], 0
    for block in layout.table.columns(layout.body[0], [*ends, *weights], layout.header, width):
        if isinstance(block, Row):
            _check_row(layout, block, ends, width)
            block = [[block.raw[position]] for position in ends] + [[""]] * len(weights)
        size = len(block[0])
        pairs = [""] * (2 * size)
        pairs[::2], pairs[1::2] = block[:2]
        distinct.add(pairs)
        zeros = {cell for cells in block[2:] for cell in set(cells) if is_zero(value(cell))}
        if weights and UNCOMPUTED in block[2]:
            raise layout.table.error(f"a weight is {UNCOMPUTED}; open the workbook and save it")
        absent.append(
            np.array([cell in zeros for cell in block[2]]) if zeros else np.zeros(size, bool)
        )
        check_size(0, rows := rows + size)
    cells, codes = distinct.numbered()
    return cells, codes.reshape(-1, 2), np.concatenate(absent)


def _check_row(layout: Layout, row: Row, ends: Pair, width: int | None) -> None:
    if len(row.raw) <= max(ends):
        raise layout.table.error(f"an edge needs two nodes, got {listed(row.cells)}", row.line)
    if width and len(row.cells) > width:
        raise layout.table.error(
            f"{len(row.cells)} cells where the table has {width}: {listed(row.cells)}; put names "
            "that hold the separator in quotes, or if the nodes are in their place, say "
            + layout.option(*ends),
            row.line,
        )


def _check_names(layout: Layout, nodes: list[str], numbers: Codes) -> None:
    table, joined = layout.table, "\n" + "\n".join(nodes)
    if undecoded(joined):
        name = next(filter(undecoded, nodes))
        table.source.check_decoded(name, next(r.line for r in table.rows() if name in r.cells))
    if error := SPREADSHEET_ERROR.search(joined):
        line = next(row.line for row in table.rows() if any(error[0] in c for c in row.cells))
        raise table.error(
            f"{error[0]} is a spreadsheet's error, not a value; mend it and save the sheet", line
        )
    if table.doubtful_comment and ("\n#" in joined or "\n%" in joined):
        raise table.error(
            "could be a comment or an edge, since some names start with # or %; put such names "
            "in quotes, and a space after the mark of a comment",
            table.doubtful_comment,
        )
    last = numbers[-1, 0]
    if last != NO_NODE and TOTAL.fullmatch(nodes[last]) and (numbers == last).sum() == 1:
        raise table.error(f"its last row, {nodes[last]!r}, looks like a total; delete that row")
