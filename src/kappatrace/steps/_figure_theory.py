"""The theory tables of the figures."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from kappatrace._checks import Floats
from kappatrace._degrees import Empirical, Poisson
from kappatrace._graph import initial_count
from kappatrace._model import Model
from kappatrace.inputs._scenario import Section, network_model, tree_model
from kappatrace.steps._tidy import block, laws_of_one_mean, probabilities, span, stacked
from kappatrace.theory._epidemic import epidemic_curve
from kappatrace.theory._growth import growth
from kappatrace.theory._homogeneous import homogeneous_kappa, homogeneous_reproduction_number
from kappatrace.theory._tree import THEORIES, kappa, mean_infectious_period, reproduction_number


def survival(model: Section, generations: list[int], max_age: float, points: int) -> pd.DataFrame:
    """Figures 1 to 6."""
    ages, blocks = span(max_age, points), []
    for p, generation in product(model["p"], sorted(generations)):
        scenario = tree_model(model, p=p)
        keys = {
            "direction": scenario.direction,
            "mode": scenario.mode,
            "p": p,
            "generation": generation,
        }
        blocks.append(_kappa(replace(scenario, p=0), ages, "exact", keys).assign(theory="untraced"))
        for theory in THEORIES:
            blocks.append(_kappa(scenario, ages, theory, keys))
            blocks.append(_number(reproduction_number, scenario, theory, keys))
            blocks.append(_number(mean_infectious_period, scenario, theory, keys))
    return stacked(blocks)


def degree_laws(
    model: Section,
    compared_laws: list[str],
    generation: int,
    max_age: float,
    points: int,
    simulated_p: list[float] | None = None,
) -> pd.DataFrame:
    """Figure 7 or, with `simulated_p`, its companion."""
    companion, blocks = simulated_p is not None, []
    # Counted exactly, R under a wide law falls steeply at the smallest p.
    extra = [*simulated_p, 0.001, 0.002, 0.005, 0.01, 0.016, 0.035] if simulated_p else []
    for name, law in laws_of_one_mean(model, compared_laws, whole=companion).items():
        for theory in THEORIES[0 if companion else 1 :]:
            for p in probabilities(points, model["p"], *extra):
                scenario = tree_model(model, degree=law, p=p)
                keys = {"law": name, "variance": law.variance, "mode": scenario.mode, "p": p}
                keys["generation"] = generation
                if p == model["p"]:
                    blocks.append(_kappa(scenario, span(max_age, points), theory, keys))
                blocks.append(_number(reproduction_number, scenario, theory, keys))
    return stacked(blocks)


def tree_growth(model: Section, points: int) -> pd.DataFrame:
    """Figure 8."""
    quantities = ["growth_rate", "removed_per_infected", "missed_per_infected"]

    def values(p: float, theory: str) -> Floats:
        return np.array([*vars(growth(tree_model(model, p=p), theory)).values()], dtype=float)

    table = stacked(
        block(values, p, theory, p=p, theory=theory, quantity=quantities)
        for theory in (*THEORIES, "constant-rate")
        for p in probabilities(points, *model["p"])
    )
    table.loc[table.value.isna() & table.reason.isna(), "reason"] = (
        "the ratios exist only for λ > 0"
    )
    return table


def epidemic(
    model: Section, modes: list[str], initial_fraction: float, max_time: float, points: int
) -> pd.DataFrame:
    """Figure 9 and its companion."""
    scenarios = [network_model(model, p=p, mode=mode) for mode, p in product(modes, model["p"])]
    times = span(max_time, points)
    return stacked(_curves(scenarios, times, initial_fraction, ("exact", "published")))


def network(
    degrees: pd.DataFrame, model: Section, initial_fraction: float, max_time: float, points: int
) -> pd.DataFrame:
    """The configuration model with the degrees of a user's network."""
    law, nodes = Empirical(dict(degrees[["degree", "count"]].to_numpy())), degrees["count"].sum()
    scenarios = [Model(**{**model, "p": p, "degree": law}) for p in model["p"]]
    seeded = initial_count(initial_fraction, nodes) / nodes
    return stacked(_curves(scenarios, span(max_time, points), seeded, ("exact",)))


def homogeneous_limit(
    model: Section, means: list[float], max_age: float, points: int
) -> pd.DataFrame:
    """Poisson trees whose nodes have contacts at the rate `beta`; an infinite mean is the limit."""
    ages, blocks = span(max_age, points), []

    def tree(mean: float) -> Model:
        rates = {**model, "beta": model["beta"] / (1 + mean)}
        return Model(**rates, degree=Poisson(mean), direction="backward", mode="one-step")

    limit = homogeneous_kappa(tree(0), ages)
    for mean in sorted(means):
        keys: Section = {"mean": mean, "generation": 0}
        blocks.append(curve := _kappa(tree(mean), ages, "exact", keys))
        gap = partial(np.max, np.abs(curve.value.to_numpy() - limit))
        blocks.append(block(gap, **keys, theory="exact", quantity="distance_to_limit"))
        blocks += [
            _number(reproduction_number, tree(mean), t, keys) for t in ("exact", "published")
        ]
    keys = {"mean": np.inf, "generation": 0, "theory": "homogeneous"}
    blocks.append(block(lambda: limit, **keys, quantity="kappa", age=ages))
    blocks.append(
        block(homogeneous_reproduction_number, tree(0), **keys, quantity="reproduction_number")
    )
    return stacked(blocks)


def _kappa(scenario: Model, ages: Floats, theory: str, keys: Section) -> pd.DataFrame:
    compute = partial(kappa, scenario, ages, keys["generation"], theory)
    return block(compute, **keys, theory=theory, quantity="kappa", age=ages)


def _number(function: Any, scenario: Model, theory: str, keys: Section) -> pd.DataFrame:
    compute = partial(function, scenario, keys["generation"], theory)
    return block(compute, **keys, theory=theory, quantity=function.__name__)


def _curves(
    scenarios: list[Model], times: Floats, initial_fraction: float, theories: tuple[str, ...]
) -> Iterator[pd.DataFrame]:
    def shares(scenario: Model, theory: str) -> Floats:
        curve = epidemic_curve(scenario, times, initial_fraction, theory)
        return curve[["S", "I", "R"]].to_numpy().T.ravel()

    for scenario, theory in product(scenarios, theories):
        yield block(
            partial(shares, scenario, theory),
            mode=scenario.mode,
            p=scenario.p,
            theory=theory,
            quantity=np.repeat(["S", "I", "R"], len(times)),
            time=np.tile(times, 3),
        )
