"""Cells of a node column that are not one node: lists of ids, places and prose."""

import re

import numpy as np

from kappatrace.readers._cells import is_missing, shape
from kappatrace.readers._node_names import NO_NODE, Codes
from kappatrace.readers._source import shortened

_BETWEEN_IDS = re.compile(r"\s*(?:[,;|]|\s(?:and|or|&)\s)\s*|(?<=\d)\s+(?=[^\s,;|]*\d)")
_DIGIT, _WORD = re.compile(r"\d"), re.compile(r"[\w.-]*\w")


def listed_ids(nodes: list[str]) -> dict[int, list[str]]:
    """By node: its parts, if each stands alone elsewhere or has the form of such a numbered id."""
    if not re.search(r"[,;|& ]((?<! )|(?<=\d )|and |or )", "\n".join(nodes)):
        return {}
    parts = [[*filter(None, _BETWEEN_IDS.split(node))] for node in nodes]
    alone = {node for node, own in zip(nodes, parts, strict=True) if own == [node]}
    forms = {shape(node) for node in alone if _DIGIT.search(node)}
    return {
        place: own
        for place, own in enumerate(parts)
        if own and nodes[place] not in alone
        if {*own} <= alone
        or (forms >= {*map(shape, own)} and not re.search(r",0\d\d", nodes[place]))
    }


def no_people(
    nodes: list[str], ends: Codes, infector: int | None, lists: dict[int, list[str]]
) -> list[int]:
    """What stands only among the infectors, and is a missing value, a place or prose.

    Without a column named so, a line list shows by one row for each case.
    """
    if "".join(nodes).isdigit():
        return []
    counts = [np.bincount(side[side != NO_NODE], minlength=len(nodes)) for side in ends.T]
    sides = [i for i in (0, 1) if counts[1 - i].max() == 1 and counts[0] @ counts[1]]
    for side in sides if infector is None else [infector]:
        cases = {nodes[i] for i in np.flatnonzero(counts[1 - side]) if i not in lists}
        numbered = sum(map(bool, map(_DIGIT.search, cases))) >= 0.9 * len(cases)
        spaces = max((case.count(" ") for case in cases), default=0) + 2 * (not numbered)
        others = {int(i): nodes[i] for i in np.flatnonzero(counts[1 - side] == 0) if i not in lists}
        found = [
            i
            for i, name in others.items()
            if is_missing(name)
            or name.count(" ") > spaces
            or (numbered and not _DIGIT.search(name))
        ]
        is_clear = found[1:] or any(is_missing(nodes[i]) for i in found)
        if infector is None and not (numbered and is_clear):  # a tree's root may have any name
            continue
        for i, name in others.items():
            parts = _WORD.findall(name) if i in found else re.split(r"\s*[,;|/]\s*", name)
            if case := next(filter(cases.__contains__, parts), None):
                raise ValueError(
                    f"{shortened(name)!r} holds the case {shortened(case)!r} among other words; "
                    "write ids alone, parted by commas"
                )
        return found
    return []


def relinked(
    nodes: list[str], ends: Codes, meanings: dict[int, list[str]]
) -> tuple[list[str], Codes, Codes]:
    """The nodes and ends once some nodes stand for several, or for none; and each pair's row."""
    places: dict[str, int] = {}
    numbers = [
        [places.setdefault(name, len(places)) for name in meanings.get(i, [node])] or [NO_NODE]
        for i, node in enumerate(nodes)
    ] + [[NO_NODE]]
    rows = enumerate(ends.tolist())
    table = np.array([(a, b, row) for row, (i, j) in rows for a in numbers[i] for b in numbers[j]])
    return list(places), table[:, :2], table[:, 2]
