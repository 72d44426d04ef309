import numba
import numpy as np
import pytest
from support import assert_within_errors

from kappatrace.simulation._random import bits, start_stream, stream_key, uniform
from kappatrace.simulation._ratios import RatioOfTotals


def test_generator_is_numpys_sfc64():
    theirs = np.random.SFC64(1)
    state = theirs.state["state"]["state"].copy()
    ours = numba.njit(lambda state: [bits(state) for _ in range(100)])(state)
    assert ours == theirs.random_raw(100).tolist()


def test_neighbouring_runs_are_uncorrelated_from_their_first_draw():
    @numba.njit
    def first_draws(key, runs):
        state, draws = np.empty(4, np.uint64), np.empty(runs)
        for run in range(runs):
            start_stream(state, key, run)
            draws[run] = uniform(state)
        return draws

    draws = (first_draws(stream_key(1), 10**6) - 0.5) * 12**0.5
    products = [draws.mean()] + [(draws[:-lag] * draws[lag:]).mean() for lag in (1, 2, 1024)]
    assert_within_errors(products, 1e-3, 0)


def test_ratio_of_totals_is_not_a_mean_of_ratios():
    x, y, ratio = np.array([1.0, 30, 8]), np.array([1.0, 10, 4]), RatioOfTotals()
    for pair in zip(x, y, strict=True):
        ratio.add(*pair)
    error = np.std(x - 2.6 * y, ddof=1) / 3**0.5 / y.mean()
    assert ratio.estimate() == pytest.approx((2.6, error))
