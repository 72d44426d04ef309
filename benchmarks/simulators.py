"""Speed and memory of the simulators."""

import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sized
from dataclasses import replace
from functools import partial
from statistics import median

import peers
from diseases import reference_disease

import kappatrace as kt

MODEL = kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0, degree=kt.Poisson(4))
POLICIES = {
    "p = 0": MODEL,
    "p = 0.5, one-step": replace(MODEL, p=0.5, mode="one-step"),
    "p = 0.5, recursive": replace(MODEL, p=0.5),
}
STAGED = "p = 0.5, recursive, with latency, 3 stages and a delay"
POLICIES[STAGED] = replace(MODEL, p=0.5, latent_period=0.5, infectious_stages=3, tracing_delay=0.3)
SEEDED = 0.01
RUNS = {300: 10_000, 10**5: 30, 10**6: 4}
REPEATS = 9


def throughput() -> Iterator[list[str]]:
    columns = []
    for nodes, runs in RUNS.items():
        graph = kt.configuration_model(nodes, kt.Poisson(4), seed=1)
        trials = {name: _on_graph(model, graph, runs) for name, model in POLICIES.items()}
        trials["igraph C"] = peers.igraph(MODEL, graph, runs)
        if nodes < 10**6:
            trials["EoN 1.2"] = peers.eon(MODEL, graph, max(1, runs // 100), SEEDED)
        columns.append(_best_rates(trials))
    yield ["million infections per CPU second", *(f"N = {nodes:,}" for nodes in RUNS)]
    for name in columns[0]:
        label = f"kappatrace, {name}" if name in POLICIES else name
        yield [label, *(f"{rates[name] / 1e6:.3g}" if name in rates else "" for rates in columns)]
    plain = "p = 0.5, recursive"
    yield ["cost of those three, over none", *(f"{r[plain] / r[STAGED]:.3g}" for r in columns)]
    for name in [name for name in columns[0] if name not in ("p = 0", STAGED)]:
        label = f"cost of {name}, over p = 0" if name in POLICIES else f"times as fast as {name}"
        yield [label, *(f"{r['p = 0'] / r[name]:.3g}" if name in r else "" for r in columns)]


def scaling() -> Iterator[list[str]]:
    yield ["simulation", "measured"]
    hubs = replace(POLICIES["p = 0.5, recursive"], degree=kt.PowerLaw(2.1, 15000))
    trials = {
        f"trees of 100,000 cases, {name}": _timed(
            partial(kt.simulate_tree, model, 30, 1, max_cases=10**5, threads=1)
        )
        for name, model in (POLICIES | {"power law to 15,000, p = 0.5": hubs}).items()
    }
    for leaves in (1_500, 15_000):
        stars = kt.Graph.from_edges((hub, 20 + leaf) for hub in range(20) for leaf in range(leaves))
        trials[f"20 hubs of degree {leaves:,}, p = 0.5"] = _on_graph(
            replace(hubs, sigma=0.01), stars, 10**6 // leaves
        )
    for name, rate in _best_rates(trials).items():
        yield [name, f"{rate / 1e6:.3g} million infections per CPU second"]

    for nodes, runs in RUNS.items():
        graph = kt.configuration_model(nodes, kt.Poisson(4), seed=1)
        simulate = partial(kt.simulate_network, MODEL, graph, 3 * runs, 1, initial_fraction=SEEDED)
        gain = median(_wall(simulate, 1) / _wall(simulate, 2) for _ in range(REPEATS))
        yield [f"2 threads against 1, N = {nodes:,}", f"{gain:.2f} times as fast"]

    for name, call in {
        "building and running N = 10,000,000": "simulate_network(model, 10**7, 1, 1)",
        "100 reduced runs, N = 10,000": "estimate_epidemic(model, 10**4, range(10), 100, 1)",
        "1,000 reduced runs, N = 10,000": "estimate_epidemic(model, 10**4, range(10), 1000, 1)",
    }.items():
        yield [name, f"{_peak_megabytes(call):,.0f} MB at the peak"]


def onset_cost() -> Iterator[list[str]]:
    yield [
        "a case of an `OnsetModel`, over one with latency, stages and a delay",
        "median",
        "worst",
    ]
    models = [model for row, model in map(reference_disease, range(24)) if row.growth_rate > 0.04]
    for size in (1000, 100_000):
        grow = partial(kt.simulate_tree, runs=2 * 10**6 // size, seed=1, max_cases=size, threads=1)
        trials = {
            str(n): _timed(partial(grow, m)) for n, m in enumerate([POLICIES[STAGED], *models])
        }
        staged, *rates = _best_rates(trials).values()
        yield [f"trees of {size:,} cases", *(f"{staged / f(rates):.2f}" for f in (median, min))]


def _on_graph(model: kt.Model, graph: kt.Graph, runs: int) -> peers.Trial:
    return _timed(
        partial(kt.simulate_network, model, graph, runs, 1, initial_fraction=SEEDED, threads=1)
    )


def _timed(simulate: Callable[[], Sized]) -> peers.Trial:
    def trial() -> tuple[int, float]:
        began = time.process_time()
        return len(simulate()), time.process_time() - began

    simulate()  # compiles
    return trial


def _best_rates(trials: dict[str, peers.Trial]) -> dict[str, float]:
    """Each trial's best of several turns, in a changing order: a shared machine only slows them."""
    order = random.Random(1)
    rounds = [
        {name: trials[name]() for name in order.sample(list(trials), len(trials))}
        for _ in range(REPEATS)
    ]
    return {name: max(r[name][0] / r[name][1] for r in rounds) for name in trials}


def _wall(simulate: Callable[..., Sized], threads: int) -> float:
    began = time.perf_counter()
    simulate(threads=threads)
    return time.perf_counter() - began


def _peak_megabytes(call: str) -> float:
    report = "print(open('/proc/self/status').read())"
    program = f"from kappatrace import *; model = {MODEL}; {call}; {report}"
    status = subprocess.check_output([sys.executable, "-c", program], text=True)
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
