"""What a reader of any format finds in a network's file."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from kappatrace._graph import Graph
from kappatrace.readers._layout import tally
from kappatrace.readers._source import printable

ZERO_WEIGHT = "pair| of weight 0"


@dataclass
class Found:
    format: str
    nodes: Sequence[str]
    ends: ArrayLike  # pairs of places in `nodes`
    skipped: Counter[str] = field(default_factory=Counter)
    remarks: list[str] = field(default_factory=list)

    def graph(self) -> Graph:
        graph = Graph(np.asarray(self.ends, np.int32).reshape(-1, 2), tuple(self.nodes))
        skipped = [f"skipped {', '.join(parts)}"] if (parts := tally(self.skipped)) else []
        graph.origin = printable("; ".join([f"read as {self.format}", *skipped, *self.remarks]))
        return graph


def labels_or_ids(labels: Sequence[str], ids: Sequence[object]) -> Sequence[str]:
    """Labels serve as names only if they tell all nodes apart."""
    return labels if all(labels) and len({*labels}) == len(ids) else list(map(str, ids))


def two_sides(left: Sequence[object], right: Sequence[object]) -> list[str]:
    """Names for a bipartite graph whose sides are numbered each on its own."""
    return [f"left {node}" for node in left] + [f"right {node}" for node in right]
