"""KONECT's files: comments with the graph's kind and size, then pairs of numbers."""

import re

import numpy as np

from kappatrace._graph import check_size
from kappatrace.readers._edge_table import edges_of
from kappatrace.readers._found import Found, two_sides
from kappatrace.readers._layout import Layout
from kappatrace.readers._table import Table

HEADING = re.compile(r"\s*%\s*(bip|a?sym)\b.*\n(?:%[ \t]*\d+[ \t]+(\d+)(?:[ \t]+(\d+))?[ \t]*\n)?")


def read_konect(table: Table, heading: re.Match[str]) -> Found:
    found = edges_of(Layout(table, None, table.sample), (0, 1), width=None)
    found.format = "KONECT, bipartite" if heading[1] == "bip" else "KONECT"
    left, right = (int(size or 0) for size in heading.group(2, 3))
    check_size(left + right * (heading[1] == "bip"), 0)
    if heading[1] != "bip":
        found.nodes = _with_unlinked(list(found.nodes), left)
        return found
    ends, sides = np.array(found.ends), list[list[str]]()
    for side, size in enumerate((left, right)):
        used, places = np.unique(ends[:, side], return_inverse=True)
        ends[:, side] = places + sum(map(len, sides))
        sides.append(_with_unlinked([found.nodes[node] for node in used], size))
    found.nodes, found.ends = two_sides(*sides), ends
    return found


def _with_unlinked(nodes: list[str], size: int) -> list[str]:
    """Nodes are numbered from 1 to the stated size, whether or not they have an edge."""
    linked = set(nodes)
    others = [name for name in map(str, range(1, size + 1)) if name not in linked]
    return nodes + others[: max(size - len(nodes), 0)]
