"""κ, the infectious period, R and the critical tracing probability on a random tree."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from kappatrace._arrays import Floats, moments
from kappatrace._checks import choice, whole
from kappatrace._limits import MAX_GENERATION
from kappatrace._model import Model
from kappatrace.theory import _first_order, _staged
from kappatrace.theory._generations import (
    GenerationMap,
    contacts_per_lifetime,
    has_no_limit,
    solve,
)
from kappatrace.theory._staged_generations import Generation

THEORIES: tuple[str, ...] = ("exact", "published", "first-order")


def kappa(
    model: Model, ages: ArrayLike, generation: int | None = None, theory: str = "exact"
) -> Floats:
    """The chance κ that a case is infectious, at each age of infection.

    "published" solves Theorems 2.1 and 2.3 (backward), 2.8 and 2.11 (forward), or 2.13 and 2.15
    (full). "first-order" is Propositions 2.2, 2.4, 2.10, 2.12 and 2.14, negative values included.

    Parameters
    ----------
    model : Model
        Its law counts downstream edges.
    ages : array_like
    generation : int, optional
        0 is the root. By default, the limit of many generations.
    theory : {"exact", "published", "first-order"}

    Returns
    -------
    ndarray
        Of the shape of `ages`.

    Examples
    --------
    >>> model = kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.3, degree=kt.Poisson(4))
    >>> kt.kappa(model, [0, 1], generation=5).round(4)
    array([1.    , 0.2388])
    """
    theory, generation = _checked(model, theory, generation)
    ages = moments("ages", ages)
    if theory == "first-order":
        return _first_order.kappa(model, ages, generation)
    if generation is None and has_no_limit(model):
        return np.where(ages > 0, 0.0, float(not model.latent_period))
    lifetimes = ages * model.gamma
    if model.staged:
        return _of_staged(model, generation, lambda cases: cases.kappa(lifetimes), "κ")

    def on_grid(step: GenerationMap) -> Floats:
        return step.kappa(step.profile(generation)[0], lifetimes)

    return solve(model, theory, on_grid, "κ")


def mean_infectious_period(
    model: Model, generation: int | None = None, theory: str = "exact"
) -> float:
    """The mean time for which a case is infectious: ∫ κ(a) da, as in section 2.4.

    A case that is traced while latent counts with 0.

    Parameters
    ----------
    model : Model
        Its law counts downstream edges.
    generation : int, optional
        0 is the root. By default, the limit of many generations.
    theory : {"exact", "published", "first-order"}

    Returns
    -------
    float

    Examples
    --------
    >>> model = kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.3, degree=kt.Poisson(4))
    >>> round(kt.mean_infectious_period(model), 4)
    0.7283
    """
    theory, generation = _checked(model, theory, generation)
    if theory == "first-order":
        return _first_order.laplace(model, generation, 1) / model.gamma
    if generation is None and has_no_limit(model):
        return 0.0
    if model.staged:
        period = _of_staged(model, generation, Generation.period, "the infectious period")
        return float(period) / model.gamma

    def on_grid(step: GenerationMap) -> float:
        return step.laplace(step.profile(generation)[0], 1)

    return float(solve(model, theory, on_grid, "the infectious period")) / model.gamma


def reproduction_number(
    model: Model, generation: int | None = None, theory: str = "exact"
) -> float:
    """The mean number of cases that one case infects.

    "published" is βm ∫ κ of section 2.4, which is R₀ at p = 0, and "first-order" is R_ct of
    Theorem 2.17. Both count every contact on an edge; "exact" counts the one that infects.

    Parameters
    ----------
    model : Model
        Its law counts downstream edges.
    generation : int, optional
        0 is the root. By default, the limit of many generations.
    theory : {"exact", "published", "first-order"}

    Returns
    -------
    float

    Examples
    --------
    >>> model = kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.3, degree=kt.Poisson(4))
    >>> round(kt.reproduction_number(model), 4)
    2.0779
    """
    theory, generation = _checked(model, theory, generation)
    if theory == "first-order":
        return contacts_per_lifetime(model) * _first_order.laplace(model, generation, 1)
    if not model.traces and (stages := model.infectious_stages) > 1:
        return -model.law.mean * math.expm1(-stages * math.log1p(model.beta / model.gamma / stages))
    if not model.traces:
        return model.beta * model.law.mean / (model.gamma + model.beta * (theory == "exact"))
    if generation is None and has_no_limit(model):
        return 0.0
    if model.staged:
        return float(_of_staged(model, generation, lambda cases: cases.reproduction_number, "R"))
    return float(solve(model, theory, lambda step: step.profile(generation)[1], "R"))


def traced_share(model: Model, generation: int | None = None) -> float:
    """The exact share of cases that tracing removes, while latent or infectious.

    Parameters
    ----------
    model : Model
        Its law counts downstream edges.
    generation : int, optional
        0 is the root. By default, the limit of many generations.

    Returns
    -------
    float

    Examples
    --------
    >>> model = kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.5, degree=kt.Poisson(4))
    >>> round(kt.traced_share(model), 4)
    0.4492
    """
    _, generation = _checked(model, "exact", generation)
    if not (model.traces_backward or (model.traces_forward and generation != 0)):
        return 0.0
    if model.infectious_stages == 1:  # every other removal comes at the rate γ
        share = 1 - model.gamma * mean_infectious_period(model, generation)
    elif generation is None and has_no_limit(model):
        share = 1.0
    else:
        share = float(_of_staged(model, generation, Generation.traced_share, "the traced share"))
    return min(max(share, 0.0), 1.0)


def critical_probability(model: Model, theory: str = "exact") -> float | None:
    """The tracing probability at which the limiting R (section 2.4) is 1.

    Parameters
    ----------
    model : Model
        Its law counts downstream edges, and its p plays no part.
    theory : {"exact", "published", "first-order"}

    Returns
    -------
    float or None
        0.0 where no tracing is needed; None where no amount is enough.

    Examples
    --------
    >>> round(kt.critical_probability(kt.Model(1.5, 0.1, 2.9, 0, kt.Fixed(4))), 4)
    0.3626
    """

    @cache
    def surplus(p: float) -> float:
        return reproduction_number(replace(model, p=p), theory=theory) - 1

    if surplus(0.0) <= 0:
        return 0.0
    # Where nobody is missed and the delay is short, R at p = 1 is too small to be solved for.
    for most in (0.9, 0.99, 1.0) if model.tracing_delay and not model.alpha else (1.0,):
        if surplus(most) <= 0:
            return float(brentq(surplus, 0.0, most, xtol=1e-8))
    return None


def _checked(model: Model, theory: str, generation: int | None) -> tuple[str, int | None]:
    if generation is not None:
        generation = whole("generation", generation, 0, MAX_GENERATION)
    if (theory := choice("theory", theory, THEORIES)) != "exact":
        model.refuse_stages(f"the {theory} theory")
    return theory, generation


def _of_staged(
    model: Model, generation: int | None, result: Callable[[Generation], ArrayLike], what: str
) -> Floats:
    return _staged.solve(model, lambda staged: result(Generation.of(staged, generation)), what)
