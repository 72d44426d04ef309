"""The long-run quantities of a tree by name, for sweeps and the command line."""

from dataclasses import replace
from functools import lru_cache

from kappatrace._errors import NoResultError
from kappatrace._model import Model
from kappatrace.theory._growth import growth
from kappatrace.theory._tree import (
    critical_probability,
    mean_infectious_period,
    reproduction_number,
)

# The critical p is the same at every point of a sweep that differs only in p.
_critical_probability = lru_cache(4096)(critical_probability)


def tree_quantity(model: Model, quantity: str, theory: str) -> float:
    """The value, or a `NoResultError` that says why there is none."""
    if quantity == "reproduction_number":
        return reproduction_number(model, theory=theory)
    if quantity == "growth_rate":
        return growth(model, theory).rate
    if quantity == "mean_infectious_period":
        return mean_infectious_period(model, theory=theory)
    if (p := _critical_probability(replace(model, p=0), theory)) is None:
        raise NoResultError("even p = 1 leaves R above 1")
    return p
