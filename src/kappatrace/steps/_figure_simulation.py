"""The simulation tables of the figures. Each scenario has a random stream of its own."""

from functools import partial
from itertools import product
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from kappatrace._graph import Graph
from kappatrace._model import Model
from kappatrace.inputs._scenario import Section, network_model, tree_model
from kappatrace.simulation._generation_estimates import estimate_generations
from kappatrace.simulation._growth_estimates import estimate_growth
from kappatrace.simulation._network_estimates import estimate_epidemic
from kappatrace.simulation._random import derived_seed
from kappatrace.steps._tidy import block, laws_of_one_mean, span, stacked


def survival(
    model: Section, generations: list[int], max_age: float, points: int, **ensemble: Any
) -> pd.DataFrame:
    """Figures 1 to 6."""
    ages = span(max_age, points)
    return stacked(
        block(partial(_generations, tree_model(model, p=p), generations, ages, **ensemble), p=p)
        for p in model["p"]
    )


def degree_laws(
    model: Section,
    compared_laws: list[str],
    generation: int,
    max_age: float,
    points: int,
    simulated_p: list[float],
    **ensemble: Any,
) -> pd.DataFrame:
    """Figure 7's companion."""
    laws, blocks = laws_of_one_mean(model, compared_laws, whole=True), []
    for name, p in product(laws, sorted({*simulated_p, model["p"]})):
        scenario = tree_model(model, degree=laws[name], p=p)
        ages = span(max_age, points if p == model["p"] else 0)
        simulate = partial(_generations, scenario, [generation], ages, **ensemble)
        blocks.append(block(simulate, law=name, p=p))
    return stacked(blocks)


def tree_growth(model: Section, max_cases: int, runs: int, seed: int) -> pd.DataFrame:
    """Figure 8."""

    def simulate(p: float) -> pd.DataFrame:
        scenario = tree_model(model, p=p)
        stream = derived_seed(seed, "growth", scenario)
        return estimate_growth(scenario, runs, stream, max_cases=max_cases)

    return stacked(block(simulate, p, p=p, runs=runs, max_cases=max_cases) for p in model["p"])


def epidemic(model: Section, modes: list[str], nodes: int, **settings: Any) -> pd.DataFrame:
    """Figure 9 and its companion. Every panel is held against p = 0."""
    pairs = product(modes, sorted({0.0, *model["p"]}))
    scenarios = [network_model(model, p=p, mode=mode) for mode, p in pairs]
    law = scenarios[0]._law
    # The expected share of stub pairs that are self-loops or repeats, for a sparse graph
    excess = law._neighbour_pgf(1.0, 1)
    erased = min((excess + excess**2 / 2) / (nodes * law.mean or 1), 1)
    return stacked([curves(scenarios, nodes, **settings).assign(erased_share=erased)])


def curves(
    scenarios: list[Model],
    graph: Graph | int,
    initial_fraction: float,
    max_time: float,
    points: int,
    runs: int,
    seed: int,
) -> pd.DataFrame:
    nodes = graph.n_nodes if isinstance(graph, Graph) else graph

    def simulate(scenario: Model) -> pd.DataFrame:
        stream = derived_seed(seed, "epidemic", scenario, nodes, initial_fraction)
        times = span(max_time, points)
        return estimate_epidemic(
            scenario, graph, times, runs, stream, initial_fraction=initial_fraction
        )

    return stacked(
        block(simulate, s, mode=s.mode, p=s.p, nodes=nodes, runs=runs) for s in scenarios
    )


def _generations(
    scenario: Model,
    generations: list[int],
    ages: ArrayLike,
    runs: int,
    cases_per_run: int,
    seed: int,
) -> pd.DataFrame:
    stream = derived_seed(seed, "generations", scenario)
    table = estimate_generations(
        scenario, generations, ages, runs, stream, cases_per_run=cases_per_run
    )
    table["reason"] = table.value.isna().map({True: "no simulated tree reached the generation"})
    degrees, probabilities = scenario._law._table()
    third_moment = ((degrees - scenario._law.mean) ** 3 * probabilities).sum()
    return table.assign(
        runs=runs, degree_skewness=third_moment / (scenario._law.variance or 1) ** 1.5
    )
