"""G₁ and its slope at many points at once, which is where message passing spends its time."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from kappatrace._arrays import Floats
from kappatrace._degrees import DegreeLaw, Empirical, PowerLaw

_SMALLEST = 1e-300
_LONG_TABLE = 16
_KNOTS_PER_E_FOLD = 250  # keeps the spline within about 1e-11 of the largest value


@lru_cache(maxsize=8)
def neighbour_pgf(law: DegreeLaw) -> Callable[[Floats], Floats]:
    """A function from chances s, which rounding may carry past 0 or 1, to G₁(s) and G₁′(s)."""

    def direct(s: Floats) -> Floats:
        s = np.minimum(np.maximum(s, _SMALLEST), 1)
        return np.array([law.neighbour_pgf(s), law.neighbour_pgf(s, 1)])

    if not isinstance(law, PowerLaw | Empirical) or len(degrees := law.table()[0]) < _LONG_TABLE:
        return direct

    # Every power of s is the same smooth step in log(−log s), only shifted.
    shortest = 1 / degrees[-1]

    def position(s: Floats) -> Floats:
        return np.log1p(-np.log(np.minimum(np.maximum(s, _SMALLEST), 1)) / shortest)

    last = float(position(np.zeros(1))[0])
    knots = np.linspace(0, last, round(last * _KNOTS_PER_E_FOLD))
    spline = CubicSpline(knots, direct(np.exp(-shortest * np.expm1(knots))), axis=1)
    return lambda s: spline(position(s))
