"""Error control that all solvers share."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from threadpoolctl import ThreadpoolController

from kappatrace._arrays import Floats
from kappatrace._errors import SolverError


class Unresolved(Exception):
    """This mesh is too coarse to give any result."""


def one_thread() -> Any:
    """On matrices this small, threads of linear algebra wait for each other more than they work."""
    return _blas().limit(limits=1)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def converged(results: Iterable[Floats], tolerance: float, what: str) -> Floats:
    """The first of ever finer results that agrees with the one before it.

    The tolerance is absolute for values below 1 and relative above.
    """
    gap = np.inf
    for coarse, fine in pairwise(results):
        gap = np.max(np.abs(fine - coarse) / np.maximum(1, np.abs(fine)), initial=0)
        if gap <= tolerance:
            return fine
    reached = f"; its two finest grids differ by {gap:.1g}" if np.isfinite(gap) else ""
    raise SolverError(f"the solver for {what} missed its tolerance of {tolerance:g}{reached}")


def extrapolated(results: Iterable[Floats]) -> Iterator[Floats]:
    """Richardson's extrapolation for a second-order method whose step halves each time."""
    return (fine + (fine - coarse) / 3 for coarse, fine in pairwise(results))


def integrate(
    slope: Callable[[Floats, float], Sequence[float]],
    start: Sequence[float],
    points: Floats,
    resolution: float,
) -> Floats:
    """Solve an ODE at rising points; values below `resolution` do not matter."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            return odeint(slope, start, points, rtol=1e-11, atol=resolution, mxstep=20_000)
        except (ODEintWarning, OverflowError, ZeroDivisionError) as failure:
            raise SolverError(f"the equation for κ could not be integrated: {failure}") from None


def leading_eigenvector(matrix: Floats) -> Floats:
    """Power iteration that doubles the number of generations at each step."""
    power, profile = matrix, np.ones(len(matrix))
    for _ in range(24):
        profile = power @ profile
        profile /= profile[0]
        image = matrix @ profile
        if np.abs(image / image[0] - profile).max() < 1e-11:
            return image / image[0]
        power = power @ power
        power /= np.abs(power).max()
    return np.full(len(matrix), np.nan)
