"""A sweep's quantities from simulated ensembles."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd

from kappatrace._errors import NoResultError
from kappatrace._model import Model
from kappatrace.inputs._scenario import Section, network_model, tree_model
from kappatrace.inputs._sweep_points import NETWORK_QUANTITIES
from kappatrace.simulation._generation_estimates import estimate_generations
from kappatrace.simulation._growth_estimates import estimate_growth
from kappatrace.simulation._network_estimates import estimate_epidemic
from kappatrace.simulation._random import derived_seed
from kappatrace.steps._sweep_rows import Cells, batch

Estimate = tuple[float, float]
_BRACKET = 0.125


def simulate(ensemble: Section, seed: int, **sweep: Any) -> pd.DataFrame:
    runs = ensemble["runs"]

    @lru_cache(256)
    def on_trees(model: Model, purpose: str = "generations") -> pd.DataFrame:
        generations, stream = [ensemble["generation"]], derived_seed(seed, purpose, model)
        return estimate_generations(
            model, generations, (), runs, stream, cases_per_run=ensemble["cases_per_run"]
        )

    @lru_cache(1)
    def on_networks(model: Model) -> pd.DataFrame:
        nodes, seeded = ensemble["nodes"], ensemble["initial_fraction"]
        stream = derived_seed(seed, "epidemic", model, nodes, seeded)
        return estimate_epidemic(model, nodes, (), runs, stream, initial_fraction=seeded)

    def estimate(section: Section, quantity: str) -> Estimate:
        if quantity in NETWORK_QUANTITIES:
            return _picked(on_networks(network_model(section)), quantity)
        model = tree_model(section)
        if quantity == "growth_rate":
            stream = derived_seed(seed, "growth", model)
            return _picked(
                estimate_growth(model, runs, stream, max_cases=ensemble["max_cases"]), quantity
            )
        if quantity == "critical_probability":
            return _critical_probability(
                lambda p, purpose: _picked(
                    on_trees(replace(model, p=p), purpose), "reproduction_number"
                )
            )
        return _picked(on_trees(model), quantity)

    def cells(section: Section, _: str, quantity: str) -> Cells:
        return dict(zip((quantity, f"{quantity}_se"), estimate(section, quantity), strict=True))

    table = batch(**sweep, theories=["simulated"], cells=cells)
    # Theory gives the limit of many generations, so the table says which one was simulated.
    return table.assign(generation=ensemble.get("generation"))


def _picked(table: pd.DataFrame, quantity: str) -> Estimate:
    row = table.set_index("quantity").loc[quantity]
    if math.isnan(row.value):
        raise NoResultError("no simulated tree reached the generation")
    return row.value, row.standard_error


def _critical_probability(number: Callable[[float, str], Estimate]) -> Estimate:
    """Bisect for R = 1, then take one Newton step from an independent ensemble."""
    if number(0.0, "search")[0] <= 1:
        return 0.0, 0.0
    if number(1.0, "search")[0] > 1:
        raise NoResultError("even p = 1 leaves R above 1")
    low, high = 0.0, 1.0
    for _ in range(6):
        middle = (low + high) / 2
        low, high = (middle, high) if number(middle, "search")[0] > 1 else (low, middle)
    middle = (low + high) / 2
    left, right = max(middle - _BRACKET, 0.0), min(middle + _BRACKET, 1.0)
    (before, before_error), (after, after_error) = number(left, "slope"), number(right, "slope")
    slope = (before - after) / (right - left)
    slope_error = math.hypot(before_error, after_error) / (right - left)
    if not slope > 4 * slope_error:
        raise NoResultError("R changes too little with p for this ensemble; raise cases_per_run")
    value, error = number(middle, "level")
    step = (value - 1) / slope
    return min(max(middle + step, 0.0), 1.0), math.hypot(error, step * slope_error) / slope
