"""A sweep's quantities from theory."""

from functools import lru_cache
from typing import Any

import pandas as pd

from kappatrace._errors import NoResultError
from kappatrace.inputs._scenario import Section, network_model, tree_model
from kappatrace.inputs._sweep_points import NETWORK_QUANTITIES
from kappatrace.steps._sweep_rows import Cells, batch
from kappatrace.theory._epidemic import epidemic_summary
from kappatrace.theory._growth import growth
from kappatrace.theory._tree import (
    critical_probability,
    mean_infectious_period,
    reproduction_number,
)


def solve(initial_fraction: float | None = None, **sweep: Any) -> pd.DataFrame:
    summary, critical = lru_cache(1)(epidemic_summary), lru_cache(4096)(critical_probability)

    def value(section: Section, theory: str, quantity: str) -> float:
        if quantity in NETWORK_QUANTITIES:
            return getattr(summary(network_model(section), initial_fraction, theory), quantity)
        if quantity == "reproduction_number":
            return reproduction_number(tree_model(section), theory=theory)
        if quantity == "growth_rate":
            return growth(tree_model(section), theory).rate
        if quantity == "mean_infectious_period":
            return mean_infectious_period(tree_model(section), theory=theory)
        if (p := critical(tree_model(section, p=0), theory)) is None:
            raise NoResultError("even p = 1 leaves R above 1")
        return p

    def cells(section: Section, theory: str, quantity: str) -> Cells:
        return {quantity: value(section, theory, quantity)}

    return batch(**sweep, cells=cells)
