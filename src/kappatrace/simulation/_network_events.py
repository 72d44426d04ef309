"""The event loop on a graph.

All rates are constant, so the next event is a uniform draw from one of two arrays: the cases,
each at rate γ, and the open edges, each at rate β. Entries that have gone stale stay in until they
are drawn, and then nothing happens but that time passes. That leaves the law of the process exact
and makes every event O(1).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kappatrace.simulation._cases import (
    DIAGNOSED,
    INFECTIOUS,
    NOBODY,
    RECOVERED,
    TRACED,
    Cases,
    Process,
)
from kappatrace.simulation._compile import helper, kernel
from kappatrace.simulation._random import Words, below, exponential, start_stream, uniform

Indices = NDArray[np.uint32]
SUSCEPTIBLE, ILL, REMOVED = 0, 1, 2


class Network(NamedTuple):
    """A graph in compressed rows, with the working arrays of one thread."""

    offsets: Indices
    neighbours: Indices
    status: NDArray[np.uint8]  # by node; all SUSCEPTIBLE between runs
    row_of: Indices  # by node
    pending: Indices  # rows of the cases whose own removal is still to be drawn
    open_edges: Indices  # (row of the source, target node)
    index_cases: Indices
    found: Indices
    random: Words

    @classmethod
    def of(cls, offsets: Indices, neighbours: Indices) -> "Network":
        nodes = len(offsets) - 1
        row_of, pending, index_cases, found = (np.empty(nodes + 1, np.uint32) for _ in range(4))
        open_edges = np.empty((len(neighbours) // 2 + 1, 2), np.uint32)
        status, random = np.zeros(nodes, np.uint8), np.empty(4, np.uint64)
        return cls(
            offsets, neighbours, status, row_of, pending, open_edges, index_cases, found, random
        )


@kernel
def run_epidemics(
    process: Process,
    net: Network,
    cases: Cases,
    key: Words,
    first_run: int,
    last_run: int,
    initial_nodes: Indices,
    initial_count: int,
    max_time: float,
    stop: NDArray[np.bool_],
) -> tuple[int, int]:
    """Run epidemics while `cases` has room for a whole one. Return the rows and the next run."""
    random, status, open_edges, pending = net.random, net.status, net.open_edges, net.pending
    rows, run = 0, first_run
    while run < last_run and rows + len(status) <= len(cases.run) and not stop[0]:
        start_stream(random, key, run)
        first_row, time, n_pending, n_open = rows, 0.0, 0, 0
        while rows - first_row < initial_count:
            if len(initial_nodes):
                node = np.uint32(initial_nodes[rows - first_row])
            else:
                node = np.uint32(below(random, len(status)))
            if status[node] == SUSCEPTIBLE:
                n_open = _infect(net, cases, rows, node, NOBODY, 0, time, n_pending, n_open)
                rows, n_pending = rows + 1, n_pending + 1

        while n_pending and not stop[0]:
            contact_rate = process.beta * n_open
            total_rate = contact_rate + process.gamma * n_pending
            time += exponential(random) / total_rate
            if time > max_time:
                break
            if uniform(random) * total_rate < contact_rate:
                slot = below(random, n_open)
                source, node = open_edges[slot, 0], open_edges[slot, 1]
                n_open -= 1
                last = np.uint64(n_open)
                open_edges[slot, 0], open_edges[slot, 1] = open_edges[last, 0], open_edges[last, 1]
                if (status[node] == SUSCEPTIBLE) & (cases.cause[source] == INFECTIOUS):
                    infector, generation = cases.node[source], cases.generation[source] + 1
                    n_open = _infect(
                        net, cases, rows, node, infector, generation, time, n_pending, n_open
                    )
                    rows, n_pending = rows + 1, n_pending + 1
            else:
                slot = below(random, n_pending)
                row = pending[slot]
                n_pending -= 1
                pending[slot] = pending[np.uint64(n_pending)]
                if cases.cause[row] == INFECTIOUS:
                    diagnosed = uniform(random) < process.diagnosed_share
                    _remove(net, cases, row, DIAGNOSED if diagnosed else RECOVERED, time)
                    if (process.backward or process.forward) and diagnosed:
                        _trace(process, net, cases, row, time)

        for done in range(first_row, rows):
            cases.run[np.uint64(done)] = run
            status[np.uint32(cases.node[np.uint64(done)])] = SUSCEPTIBLE
        run += 1
    return rows, run


@helper
def _infect(
    net: Network,
    cases: Cases,
    new_row: int,
    node: int,
    infector: int,
    generation: int,
    time: float,
    n_pending: int,
    n_open: int,
) -> int:
    """Record a case and open its edges to susceptible nodes. Return the number of open edges."""
    row = np.uint64(new_row)
    net.status[node], net.row_of[node], net.pending[np.uint64(n_pending)] = ILL, row, row
    cases.node[row], cases.infector[row], cases.generation[row] = node, infector, generation
    cases.infected_at[row], cases.removed_at[row], cases.cause[row] = time, np.nan, INFECTIOUS
    for arc in range(net.offsets[node], net.offsets[node + np.uint32(1)]):
        neighbour, slot = net.neighbours[np.uint64(arc)], np.uint64(n_open)
        # Always writing, and counting only the susceptible, avoids a branch that no CPU predicts.
        net.open_edges[slot, 0], net.open_edges[slot, 1] = row, neighbour
        n_open += net.status[neighbour] == SUSCEPTIBLE
    return n_open


@helper
def _remove(net: Network, cases: Cases, row: int, cause: int, time: float) -> None:
    cases.cause[row], cases.removed_at[row] = cause, time
    net.status[np.uint32(cases.node[row])] = REMOVED


@helper
def _trace(process: Process, net: Network, cases: Cases, diagnosed: int, time: float) -> None:
    """Let each index case try each of its edges once."""
    net.index_cases[0], waiting = diagnosed, 1
    while waiting:
        waiting -= 1
        index = net.index_cases[waiting]
        node, n_found = np.uint32(cases.node[index]), 0
        for arc in range(net.offsets[node], net.offsets[node + np.uint32(1)]):
            neighbour = net.neighbours[np.uint64(arc)]
            net.found[np.uint64(n_found)] = neighbour
            n_found += (net.status[neighbour] == ILL) & (uniform(net.random) < process.p)
        for i in range(n_found):
            row = net.row_of[net.found[i]]
            if not process.forward and cases.infector[index] != cases.node[row]:
                continue
            if not process.backward and cases.infector[row] != cases.node[index]:
                continue
            _remove(net, cases, row, TRACED, time)
            net.index_cases[waiting] = row
            waiting += process.recursive
