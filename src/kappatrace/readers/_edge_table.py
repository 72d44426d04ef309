"""The edges of a table whose node columns are known."""

import numpy as np
from numpy.typing import NDArray

from kappatrace._graph import check_size
from kappatrace.readers._cells import SPREADSHEET_ERROR, TOTAL, as_number, is_number, value
from kappatrace.readers._column_names import Pair, names_a_weight
from kappatrace.readers._distinct import DistinctCells
from kappatrace.readers._found import ZERO_WEIGHT, Found
from kappatrace.readers._layout import Layout, column, listed
from kappatrace.readers._node_names import NO_NODE, Codes, NodeNames
from kappatrace.readers._source import undecoded
from kappatrace.readers._table import Row


def edges_of(layout: Layout, ends: Pair, width: int | None) -> Found:
    """A row with more than `width` cells is refused."""
    table = layout.table
    weights = [i for i in range(layout.width) if i not in ends and names_a_weight(layout.name(i))]
    weights.sort(key=lambda position: "weight" not in layout.name(position).lower())
    raw, codes, absent = _read(layout, ends, weights[:1], width)
    skipped = layout.skipped()
    try:
        names = NodeNames.of(raw, codes)
    except ValueError as failure:
        raise table.error(str(failure)) from None
    nodes, numbers = names.numbered(codes)
    _check_names(layout, nodes, numbers)
    missing = (numbers == NO_NODE).sum(axis=1, dtype=np.int8) if names.changed else np.int8(0)
    skipped["row| without nodes"] = int(np.sum(missing == 2))
    skipped[ZERO_WEIGHT] = int(np.sum(absent & (missing == 0)))
    if imported := int(np.sum(missing == 1)):
        rows = "1 row has" if imported == 1 else f"{imported:,} rows have"
        names.remarks.insert(0, f"{rows} one node and no edge")
    dropped = absent | (missing > 0)
    columns = " and ".join(map(layout.label, ends))
    kept = numbers[~dropped] if dropped.any() else numbers
    return Found(layout.describe(f"columns {columns}"), nodes, kept, skipped, names.remarks)


def refuse_melted_matrix(layout: Layout, ends: Pair, found: Found) -> None:
    """A list of all pairs, beside a column with zeros, is not the complete graph."""
    size, rows = len(found.nodes), np.size(found.ends) // 2
    if size < 4 or rows not in (size**2, size * (size - 1), size * (size - 1) // 2):
        return
    pairs = np.unique(np.sort(found.ends, axis=1), axis=0)
    for position in set(range(layout.width)) - {*ends}:
        cells = column(layout.body, position)
        zeros = sum(_is_zero(cell) or cell.lower() == "false" for cell in cells)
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
        zeros = {cell for cell in set(block[2]) if _is_zero(value(cell))} if weights else None
        if zeros:
            absent.append(np.fromiter(map(zeros.__contains__, block[2]), bool, size))
        else:
            absent.append(np.zeros(size, bool))
        check_size(0, rows := rows + size)
    cells, codes = distinct.numbered()
    return cells, codes.reshape(-1, 2), np.concatenate(absent)


def _is_zero(cell: str) -> bool:
    return (
        not cell.lower().lstrip("+-0.,").partition("e")[0]
        and is_number(cell)
        and as_number(cell) == 0
    )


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
        raise table.error(f"{error[0]} is a spreadsheet's error, not a value", line)
    if (numbers == NO_NODE).any(axis=1).all():
        raise table.error("holds no edges: no row has two nodes")
    if table.doubtful_comment and ("\n#" in joined or "\n%" in joined):
        raise table.error(
            "could be a comment or an edge, since some names start with # or %; put such names "
            "in quotes, and a space after the mark of a comment",
            table.doubtful_comment,
        )
    last = numbers[-1, 0]
    if last != NO_NODE and TOTAL.fullmatch(nodes[last]) and (numbers == last).sum() == 1:
        raise table.error(f"its last row, {nodes[last]!r}, looks like a total; delete that row")
