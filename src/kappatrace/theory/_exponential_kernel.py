"""Convolutions with an exponential, in one pass over an uneven grid."""

import math

import numpy as np
from scipy.linalg.blas import dtbsv
from scipy.special import exprel

from kappatrace._arrays import Floats


class ExponentialKernel:
    """Integrals of e^(−rate·distance) times a piecewise linear function, on a growing grid."""

    def __init__(self, rate: float, max_steps: int) -> None:
        self._rate, self._steps = rate, 0
        self._near, self._far = np.empty((2, max_steps))
        self._band = np.zeros((2, max_steps + 1), order="F")

    def set_last_step(self, index: int, step: float) -> None:
        """Give the grid's step number `index` its length, and end the grid there."""
        self._near[index], self._far[index] = end_weights(self._rate, step)
        self._band[1, index] = -math.exp(-self._rate * step)
        self._steps = index + 1

    @property
    def weight_of_now(self) -> float:
        return float(self._near[self._steps - 1])

    def behind(self, values: Floats) -> Floats:
        """τ ↦ ∫₀^τ e^(−rate·(τ − s)) v(s) ds."""
        n, pieces = self._steps, np.zeros(self._steps + 1)
        pieces[1:] = self._near[:n] * values[1:] + self._far[:n] * values[:-1]
        return dtbsv(1, self._band[:, : n + 1], pieces, lower=1, diag=1)

    def ahead(self, values: Floats) -> Floats:
        """τ ↦ ∫_τ^now e^(−rate·(s − τ)) v(s) ds."""
        n, pieces = self._steps, np.zeros(self._steps + 1)
        pieces[:-1] = self._near[:n] * values[:-1] + self._far[:n] * values[1:]
        return dtbsv(1, self._band[:, : n + 1], pieces, lower=1, trans=1, diag=1)


def end_weights(rate: float, step: float) -> tuple[float, float]:
    """The weights of v(0) and v(step) in ∫₀^step e^(−rate·s) v(s) ds, for a linear v."""
    x = rate * step
    mean = float(exprel(-x))
    far = (mean - math.exp(-x)) / x if x > 1e-4 else 0.5 - x / 3
    return step * (mean - far), step * far
