"""The share of trees that become large."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kappatrace._checks import whole
from kappatrace._degrees import DegreeLaw, checked_law
from kappatrace._limits import MAX_CASES_PER_TREE, MAX_RUNS
from kappatrace._model import Model
from kappatrace.simulation._ensemble import Stop, run_ensemble
from kappatrace.simulation._random import stream_key
from kappatrace.simulation._tree import Trees

_CASES_PER_BLOCK = 500_000


def estimate_outbreak(
    model: Model,
    runs: int = 2000,
    seed: int | None = None,
    max_cases: int = 5000,
    root_degree: DegreeLaw | None = None,
    *,
    threads: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """The simulated chance of a large outbreak: the share of trees that reach `max_cases`.

    A tree that large can still die out, so the share is too high. By how much shows in the trees
    that died out with more than a quarter of `max_cases`. Sizes fall off most slowly at R = 1, as
    n^(−1/2), and even there as many trees end in that range as beyond it. If their share is small
    beside the standard error, the threshold is enough.

    Parameters
    ----------
    model : Model
        Its law counts downstream edges.
    runs : int
        Trees.
    seed : int, optional
        The same seed gives the same numbers, on any number of threads.
    max_cases : int
        The threshold.
    root_degree : DegreeLaw, optional
        The first case's own law.
    threads : int, optional
        By default `OMP_NUM_THREADS`, or all cores.
    progress : bool
        Whether to show a bar in a terminal.

    Returns
    -------
    DataFrame
        `quantity`, `value`, `standard_error`, `max_cases`, and that share as `threshold_bias`.

    Examples
    --------
    >>> model = kt.Model(beta=1.5, alpha=0.5, sigma=0.5, p=0.5, degree=kt.Poisson(4))
    >>> kt.estimate_outbreak(model, seed=1, max_cases=500).value.round(2).tolist()
    [0.66]
    """
    runs, key = whole("runs", runs, 1, MAX_RUNS), stream_key(seed)
    max_cases = whole("max_cases", max_cases, 2, MAX_CASES_PER_TREE)
    root = None if root_degree is None else checked_law("root_degree", root_degree)
    trees, totals = Trees(model, max_cases=max_cases, root_degree=root), np.zeros(2, int)

    def count(block: range, stop: Stop) -> NDArray[np.int64]:
        """Trees that reached the threshold, and trees that passed a quarter of it."""
        found = np.zeros(2, int)
        for cases, _ in trees.grow(key, block, stop):
            found += [np.count_nonzero(cases.node == n) for n in (max_cases - 1, max_cases // 4)]
        return found

    def take(found: NDArray[np.int64]) -> None:
        totals[:] += found

    block_size = max(1, min(_CASES_PER_BLOCK // max_cases, runs // 8))
    run_ensemble(count, take, runs, threads, progress, lambda: block_size)
    share, sizeable = totals / runs
    return pd.DataFrame(
        {
            "quantity": ["outbreak_probability"],
            "value": share,
            "standard_error": math.sqrt(share * (1 - share) / (runs - 1)) if runs > 1 else math.nan,
            "max_cases": max_cases,
            "threshold_bias": sizeable - share,
        }
    )
