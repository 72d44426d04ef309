"""What a reader of any format finds in a network's file."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from kappatrace._graph import Graph
from kappatrace.readers._cells import is_zero
from kappatrace.readers._source import Source, printable, shortened

ZERO_WEIGHT = "pair| of weight 0"


@dataclass
class Found:
    format: str
    nodes: Sequence[str]
    ends: ArrayLike  # pairs of places in `nodes`
    skipped: Counter[str] = field(default_factory=Counter)
    remarks: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)

    def graph(self) -> Graph:
        graph = Graph(np.asarray(self.ends, np.int32).reshape(-1, 2), tuple(self.nodes))
        graph.origin = origin(f"read as {self.format}", self.skipped, *self.remarks)
        return graph


def of_declared(
    source: Source,
    name: str,
    ids: list[str | None],
    edges: Sequence[Mapping[str, str]],
    weights: list[str],
) -> Found:
    """From a format that lists its nodes, and then edges with a source and a target."""
    places = {node: place for place, node in enumerate(ids) if node is not None}
    if len(places) < len(ids):
        raise source.error(f"declares {len(ids):,} nodes but has {len(places):,} distinct ids")
    try:
        ends = np.array([(places[e["source"]], places[e["target"]]) for e in edges], np.int32)
    except KeyError as end:
        raise source.error(
            f"an edge's end is missing or undeclared: {shortened(str(end))}"
        ) from None
    zeros = np.array(list(map(is_zero, weights)), bool)
    return Found(name, list(places), ends[~zeros], Counter({ZERO_WEIGHT: int(zeros.sum())}))


def labels_or_ids(labels: Sequence[str], ids: Sequence[object]) -> Sequence[str]:
    """Labels serve as names only if they tell all nodes apart."""
    return labels if all(labels) and len({*labels}) == len(ids) else list(map(str, ids))


def two_sides(left: Sequence[object], right: Sequence[object]) -> list[str]:
    """Names for a bipartite graph whose sides are numbered each on its own."""
    return [f"left {node}" for node in left] + [f"right {node}" for node in right]


def origin(what: str, skipped: Mapping[str, int], *remarks: str) -> str:
    left_out = [f"skipped {', '.join(parts)}"] if (parts := tally(skipped)) else []
    return printable("; ".join([what, *left_out, *remarks]))


def tally(skipped: Mapping[str, int]) -> list[str]:
    """Such as "2 comment lines". Where a key holds a "|", the plural's s goes there."""
    return [
        f"{count:,} " + (what + "|" * ("|" not in what)).replace("|", "s" * (count != 1))
        for what, count in skipped.items()
        if count
    ]
