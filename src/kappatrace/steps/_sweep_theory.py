"""A sweep's quantities from theory."""

from functools import lru_cache
from typing import Any

import pandas as pd

from kappatrace.inputs._scenario import Section, network_model, tree_model
from kappatrace.inputs._sweep_points import NETWORK_QUANTITIES
from kappatrace.steps._sweep_rows import Cells, batch
from kappatrace.theory._epidemic import epidemic_summary
from kappatrace.theory._quantities import tree_quantity


def solve(initial_fraction: float | None = None, **sweep: Any) -> pd.DataFrame:
    summary = lru_cache(1)(epidemic_summary)

    def cells(section: Section, theory: str, quantity: str) -> Cells:
        if quantity in NETWORK_QUANTITIES:
            epidemic = summary(network_model(section), initial_fraction, theory)
            return {quantity: getattr(epidemic, quantity)}
        return {quantity: tree_quantity(tree_model(section), quantity, theory)}

    return batch(**sweep, cells=cells)
