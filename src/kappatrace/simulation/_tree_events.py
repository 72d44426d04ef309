"""The event loop on a tree that grows as it is infected.

Events are drawn as on a graph, from arrays of cases and of open edges whose stale entries pass
time and do nothing else. An entry stands for a bundle of up to `bundle` edges of one case, so that
a large mean degree costs no more than a small one.

With a last generation of interest, deeper cases matter only while a chain of infectious cases
joins them to it. Once the chain breaks they are dropped, which changes nothing above them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kappatrace._arrays import Floats
from kappatrace._compile import four_words_on_stack, helper, kernel
from kappatrace.simulation._cases import (
    DIAGNOSED,
    INFECTIOUS,
    NOBODY,
    RECOVERED,
    TRACED,
    Cases,
    Process,
)
from kappatrace.simulation._random import Words, below, exponential, start_stream, uniform

Rows = NDArray[np.int32]
DROPPED = 3


class Offspring(NamedTuple):
    """A degree law, to draw from by inversion with a guide table."""

    degrees: NDArray[np.int64]
    cumulative: Floats
    guide: NDArray[np.int64]
    bundle: int

    @classmethod
    def of(cls, degrees: NDArray[np.int64], probabilities: Floats) -> "Offspring":
        cumulative = np.cumsum(probabilities)
        cumulative /= cumulative[-1]
        guide = np.searchsorted(cumulative, np.arange(1024) / 1024, side="right")
        bundle = max(1, int((degrees * probabilities).sum() / 4))
        return cls(degrees, cumulative, guide, bundle)


class Stopping(NamedTuple):
    last_generation: int
    max_cases: int
    max_time: float


class Forest(NamedTuple):
    """The working arrays of one thread. The first three have a row per case."""

    degree: Rows
    youngest_child: Rows
    older_sibling: Rows
    pending: Rows  # the cases whose own removal is still to be drawn
    open_edges: Rows  # (row of the source, edges in the bundle)
    removed: Rows  # the cases that the present event removes

    @classmethod
    def empty(cls, rows: int) -> "Forest":
        degree, child, sibling, pending, removed = (np.empty(rows, np.int32) for _ in range(5))
        open_edges = np.empty((10 * rows, 2), np.int32)
        return cls(degree, child, sibling, pending, open_edges, removed)


@kernel
def grow_trees(
    process: Process,
    offspring: Offspring,
    until: Stopping,
    forest: Forest,
    cases: Cases,
    key: Words,
    first_run: int,
    last_run: int,
    stop: NDArray[np.bool_],
) -> tuple[int, int]:
    """Grow trees until one does not fit. Return the rows of the finished ones, and the next run."""
    random, open_edges, pending = four_words_on_stack(), forest.open_edges, forest.pending
    bundle, rows = offspring.bundle, 0
    for run in range(first_run, last_run):
        start_stream(random, key, run)
        root, time, n_pending, n_open = rows, 0.0, 0, 0
        infector = NOBODY
        while True:
            if rows == len(cases.run):
                return root, run
            row = np.uint64(rows)
            generation = _record(forest, cases, run, root, rows, infector, time)
            rows += 1
            # Without backward tracing, nothing deeper can affect the generations of interest.
            if generation > until.last_generation and not process.backward:
                cases.cause[row] = DROPPED
            else:
                degree = forest.degree[row] = _draw_degree(offspring, random)
                if n_open + degree > len(open_edges) and n_open + degree // bundle >= len(
                    open_edges
                ):
                    return root, run
                pending[np.uint64(n_pending)] = row
                n_pending += 1
                while degree > 0:
                    slot = np.uint64(n_open)
                    open_edges[slot, 0], open_edges[slot, 1] = row, min(degree, bundle)
                    n_open, degree = n_open + 1, degree - bundle
            if rows - root == until.max_cases:
                break

            infector = NOBODY
            while infector == NOBODY and n_pending and not stop[0]:
                contact_rate = process.beta * bundle * n_open
                total_rate = contact_rate + process.gamma * n_pending
                time += exponential(random) / total_rate
                if time > until.max_time:
                    break
                if uniform(random) * total_rate < contact_rate:
                    slot = below(random, n_open)
                    source, edges = open_edges[slot, 0], open_edges[slot, 1]
                    if cases.cause[np.uint32(source)] != INFECTIOUS:
                        edges = 0
                    elif edges == bundle or uniform(random) * bundle < edges:
                        infector, edges = source, edges - 1
                    if edges == 0:
                        n_open -= 1
                        last = np.uint64(n_open)
                        source, edges = open_edges[last, 0], open_edges[last, 1]
                    open_edges[slot, 0], open_edges[slot, 1] = source, edges
                else:
                    slot = below(random, n_pending)
                    case = pending[slot]
                    n_pending -= 1
                    pending[slot] = pending[np.uint64(n_pending)]
                    if cases.cause[np.uint32(case)] == INFECTIOUS:
                        _remove(
                            process, forest, random, cases, root, case, time, until.last_generation
                        )
            if infector == NOBODY:
                break
    return rows, last_run


@helper
def _record(
    forest: Forest, cases: Cases, run: int, root: int, new_row: int, infector: int, time: float
) -> int:
    """Write a case, numbered from its tree's root, and return its generation."""
    row, generation = np.uint64(new_row), 0
    cases.infector[row] = NOBODY
    if infector != NOBODY:
        parent = np.uint64(infector)
        cases.infector[row], generation = infector - root, cases.generation[parent] + 1
        forest.older_sibling[row] = forest.youngest_child[parent]
        forest.youngest_child[parent] = new_row
    cases.run[row], cases.node[row], cases.generation[row] = run, new_row - root, generation
    cases.infected_at[row], cases.removed_at[row], cases.cause[row] = time, np.nan, INFECTIOUS
    forest.youngest_child[row] = NOBODY
    return generation


@helper
def _draw_degree(offspring: Offspring, random: Words) -> int:
    chance = uniform(random)
    i = offspring.guide[int(chance * len(offspring.guide))]
    while offspring.cumulative[i] <= chance:
        i += 1
    return offspring.degrees[i]


@helper
def _remove(
    process: Process,
    forest: Forest,
    random: Words,
    cases: Cases,
    root: int,
    first: int,
    time: float,
    last_generation: int,
) -> None:
    """Remove a case, whoever is traced from it, and what no longer matters below them."""
    removed = forest.removed
    diagnosed = uniform(random) < process.diagnosed_share
    cases.cause[first] = DIAGNOSED if diagnosed else RECOVERED
    removed[0], waiting = first, 1
    while waiting:
        waiting -= 1
        row = np.uint32(removed[waiting])
        cases.removed_at[row] = time
        cause = cases.cause[row]
        is_index = cause == DIAGNOSED or (cause == TRACED and process.recursive)
        if is_index and process.backward and cases.infector[row] != NOBODY:
            parent = root + cases.infector[row]
            if cases.cause[parent] == INFECTIOUS and uniform(random) < process.p:
                cases.cause[parent], removed[waiting] = TRACED, parent
                waiting += 1
        cut_off = cases.generation[row] >= last_generation
        if cut_off or (is_index and process.forward):
            child = forest.youngest_child[row]
            while child != NOBODY:
                if cases.cause[child] == INFECTIOUS and (cut_off or uniform(random) < process.p):
                    cases.cause[child], removed[waiting] = DROPPED if cut_off else TRACED, child
                    waiting += 1
                child = forest.older_sibling[child]
