"""Exponential growth on a tree: the rate λ and the ratios R/I and Σ/I.

The unknown is decay = (λ + β + γ)/γ, which is βm/γ without tracing and falls towards 0 with it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq

from kappatrace._checks import choice
from kappatrace._errors import NoResultError
from kappatrace._model import Model
from kappatrace.theory import _first_order
from kappatrace.theory._generations import (
    GenerationMap,
    contacts_per_lifetime,
    has_no_limit,
    refuse_a_rate_past_the_pole,
    solve,
)
from kappatrace.theory._staged_generations import staged_growth
from kappatrace.theory._tree import THEORIES, mean_infectious_period, reproduction_number

_SMALLEST_DECAY = 1e-9


@dataclass(frozen=True)
class Growth:
    """The growth rate λ of incidence, and two ratios that exist only for λ > 0."""

    rate: float
    removed_per_infected: float | None
    missed_per_infected: float | None


def growth(model: Model, theory: str = "exact") -> Growth:
    """Long-run growth on a tree: Corollaries 3.1 and 3.2, and with tracing Corollary 3.3.

    "published" and "first-order" solve the age-structured model of section 3.1 with their κ.
    "constant-rate" puts 1/∫κ, with the first-order κ, for γ in the formulas without tracing.

    Parameters
    ----------
    model : Model
        Its law counts downstream edges.
    theory : {"exact", "published", "first-order", "constant-rate"}

    Returns
    -------
    Growth
        `rate` is the growth rate λ of incidence. `removed_per_infected` is R/I, and
        `missed_per_infected` is Σ/I, where Σ counts the susceptible children of removed cases. Both
        are None unless λ > 0.

    Examples
    --------
    >>> model = kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.3, degree=kt.Poisson(4))
    >>> round(kt.growth(model).rate, 4)
    3.1505
    """
    theory = choice("theory", theory, (*THEORIES, "constant-rate"))
    if theory != "exact":
        model.refuse_stages(f"the {theory} theory")
    if model.staged and not has_no_limit(model):
        return _with_ratios(model, *staged_growth(model, reproduction_number(model) > 1))
    if not model.traces or contacts_per_lifetime(model) == 0:
        return _constant_rate(model, model.gamma)
    if theory == "constant-rate":
        period = mean_infectious_period(model, theory="first-order")
        if period <= 0:
            raise NoResultError(
                f"at p = {model.p:g} the first-order infectious period is not positive, so there "
                "is no constant removal rate; use the published or the exact theory"
            )
        return _constant_rate(model, 1 / period)
    if theory == "first-order":
        decay = _first_order.growth_decay(model)
        prevalence = _prevalence(model, decay, partial(_first_order.laplace, model, None))
    elif has_no_limit(model):
        raise NoResultError(
            "with alpha = 0 and p = 1, recursive forward tracing ends every outbreak faster "
            "than exponentially, so there is no growth rate"
        )
    else:
        decay, prevalence = solve(model, theory, _on_grid, "the growth rate", far_tail=True)
    rate = float((decay - 1) * model.gamma - model.beta)
    return _with_ratios(model, rate, float(prevalence) / model.gamma)


def _with_ratios(model: Model, rate: float, infectious: float, latent: float = 0) -> Growth:
    """From the infectious and the latent cases per unit of incidence."""
    if rate <= 0:
        return Growth(rate, None, None)
    missed = (model.law.mean - 1) / rate - 1 / model.beta - model.law.mean * latent
    return Growth(rate, 1 / (rate * infectious) - 1 - latent / infectious, missed / infectious)


def _constant_rate(model: Model, removal: float) -> Growth:
    """Corollaries 3.1 and 3.2, with `removal` for γ."""
    spare_edges = model.law.mean - 1
    rate = model.beta * spare_edges - removal
    if rate <= 0:
        return Growth(rate, None, None)
    return Growth(rate, removal / rate, spare_edges * removal / rate)


def _on_grid(step: GenerationMap) -> tuple[float, float]:
    model = step.model
    if step.exact:
        decay = _root(model, lambda decay: step.profile(None, decay)[1])
        profile = step.profile(None, decay)[0]
    else:
        profile = step.profile(None)[0]
        contacts = contacts_per_lifetime(model)
        decay = _root(model, lambda decay: contacts * step.laplace(profile, decay))
    return decay, _prevalence(model, decay, partial(step.laplace, profile))


def _prevalence(model: Model, decay: float, laplace: Callable[[float], float]) -> float:
    """Infectious cases per unit of incidence, γ ∫ κ e^(−λa); only λ ≥ 0 has a use for it."""
    return laplace(max(decay - model.beta / model.gamma, 1))


def _root(model: Model, offspring: Callable[[float], float]) -> float:
    """The decay at which discounted offspring number 1, or NaN if this grid cannot tell."""

    @cache
    def shortfall(decay: float) -> float:
        return float(1 / np.float64(offspring(decay)) - 1)  # nearly linear in the decay

    high = contacts_per_lifetime(model)
    if shortfall(high) <= 0:
        return high
    low = high / 2
    while shortfall(low) > 0:
        if low < _SMALLEST_DECAY:
            refuse_a_rate_past_the_pole(model)
            return low
        low, high = low / 4, low
    try:
        return float(brentq(shortfall, low, high, xtol=1e-11, rtol=1e-11))
    except ValueError:
        return math.nan
