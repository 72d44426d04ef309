"""Homogeneous mixing (the paper's section 2.1.3), the limit of trees as E(K) → ∞.

Each node has contacts at the rate β_ind = β(1 + E(K)).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from kappatrace._checks import Floats, choice, moments
from kappatrace._errors import NoResultError
from kappatrace._model import Model

_THEORIES = ("exact", "published", "first-order")


def homogeneous_kappa(model: Model, ages: ArrayLike, theory: str = "exact") -> Floats:
    """κ under one-step backward tracing, for which published and exact agree.

    It solves κ′ = −κ (γ + pσβ_ind ∫₀^a κ). With P = ∫κ that is the Riccati equation
    P′ = 1 − γP − pσβ_ind P²/2, which has a closed form.
    """
    ages, gamma = moments("ages", ages), model.gamma
    if choice("theory", theory, _THEORIES) == "first-order":
        _require_backward(model, one_step=False)
        time_gone = ages * (1 - exprel(-gamma * ages))
        return np.exp(-gamma * ages) * (1 - _tracing(model) / gamma * time_gone)
    _require_backward(model, one_step=True)
    rate = _final_removal_rate(model)
    fading = np.exp(-rate * ages)
    return fading * (2 * rate / (rate + gamma + (rate - gamma) * fading)) ** 2


def homogeneous_reproduction_number(model: Model, theory: str = "exact") -> float:
    """β_ind ∫ κ. The first-order form, R₀(1 − p·p_obs·(R₀ + 1)/2), covers every policy."""
    if choice("theory", theory, _THEORIES) == "first-order":
        untraced = _contact_rate(model) / model.gamma
        reach = untraced * model._backward + model._forward
        return untraced * (1 - model.p * model.sigma / model.gamma * reach / 2)
    _require_backward(model, one_step=True)
    return 2 * _contact_rate(model) / (model.gamma + _final_removal_rate(model))


def _contact_rate(model: Model) -> float:
    return model.beta * (1 + model._law.mean)


def _tracing(model: Model) -> float:
    return model.p * model.sigma * _contact_rate(model)


def _final_removal_rate(model: Model) -> float:
    return float(np.sqrt(model.gamma**2 + 2 * _tracing(model)))


def _require_backward(model: Model, one_step: bool) -> None:
    if model._forward or (one_step and model._traces and model._recursive):
        raise NoResultError(
            "the paper's homogeneous-mixing equation covers one-step backward tracing, got "
            f"{model.mode} {model.direction}; for other policies use a Poisson law of large mean"
        )
