"""κ, the infectious period, R and the critical tracing probability on a random tree."""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from kappatrace._checks import Floats, choice, moments, whole
from kappatrace._limits import MAX_GENERATION
from kappatrace._model import Model
from kappatrace.theory import _first_order
from kappatrace.theory._generations import (
    GenerationMap,
    contacts_per_lifetime,
    has_no_limit,
    solve,
)

THEORIES = ("exact", "published", "first-order")


def kappa(
    model: Model, ages: ArrayLike, generation: int | None = None, theory: str = "exact"
) -> Floats:
    """The chance that a case of a generation is still infectious at each age of infection.

    `generation=None` is the limit of many generations. The first-order κ is returned as the
    formula gives it, negative values included.
    """
    theory, generation = _checked(theory, generation)
    ages = moments("ages", ages)
    if theory == "first-order":
        return _first_order.kappa(model, ages, generation)
    if generation is None and has_no_limit(model):
        return np.where(ages > 0, 0.0, 1.0)
    lifetimes = ages * model.gamma

    def on_grid(step: GenerationMap) -> Floats:
        return step.kappa(step.profile(generation)[0], lifetimes)

    return solve(model, theory, on_grid, "κ")


def mean_infectious_period(
    model: Model, generation: int | None = None, theory: str = "exact"
) -> float:
    """∫ κ(a) da."""
    theory, generation = _checked(theory, generation)
    if theory == "first-order":
        return _first_order.laplace(model, generation, 1) / model.gamma
    if generation is None and has_no_limit(model):
        return 0.0

    def on_grid(step: GenerationMap) -> float:
        return step.laplace(step.profile(generation)[0], 1)

    return float(solve(model, theory, on_grid, "the infectious period")) / model.gamma


def reproduction_number(
    model: Model, generation: int | None = None, theory: str = "exact"
) -> float:
    """The mean number of cases that one case of a generation infects.

    "published" is the paper's βm ∫ κ, which is R₀ at p = 0, and "first-order" its R_ct. Both
    count every contact on an edge; "exact" counts the one that infects.
    """
    theory, generation = _checked(theory, generation)
    if theory == "first-order":
        return contacts_per_lifetime(model) * _first_order.laplace(model, generation, 1)
    if not model._traces:
        return model.beta * model._law.mean / (model.gamma + model.beta * (theory == "exact"))
    if generation is None and has_no_limit(model):
        return 0.0
    return float(solve(model, theory, lambda step: step.profile(generation)[1], "R"))


def critical_probability(model: Model, theory: str = "exact") -> float | None:
    """The p at which the limiting R is 1, whatever `model.p` is.

    0.0 where no tracing is needed; None where no amount is enough.
    """

    @cache
    def surplus(p: float) -> float:
        return reproduction_number(replace(model, p=p), theory=theory) - 1

    if surplus(0.0) <= 0:
        return 0.0
    if surplus(1.0) > 0:
        return None
    return float(brentq(surplus, 0.0, 1.0, xtol=1e-8))


def _checked(theory: str, generation: int | None) -> tuple[str, int | None]:
    if generation is not None:
        generation = whole("generation", generation, 0, MAX_GENERATION)
    return choice("theory", theory, THEORIES), generation
