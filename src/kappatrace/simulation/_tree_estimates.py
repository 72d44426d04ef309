"""Estimates from ensembles of trees. Each run is reduced as it ends, so no table is kept."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kappatrace._checks import Floats, moments, whole
from kappatrace._errors import NoResultError
from kappatrace._limits import MAX_CASES_PER_TREE, MAX_GENERATION, MAX_RUNS
from kappatrace._model import Model
from kappatrace.simulation._cases import INFECTIOUS, Cases
from kappatrace.simulation._ensemble import Stop, run_ensemble
from kappatrace.simulation._random import stream_key
from kappatrace.simulation._ratios import RatioOfTotals
from kappatrace.simulation._tree import Trees, infector_rows
from kappatrace.simulation._tree_events import Rows

_STREAMS_PER_RUN = 2**32
_EFFORT = 500  # cases that a batch may simulate for each one that it is after
_ATTEMPTS = 2000
_TRANSIENT_SHARE = 0.1


def estimate_generations(
    model: Model,
    generations: Iterable[int],
    ages: ArrayLike = (),
    runs: int = 50,
    seed: int | None = None,
    *,
    cases_per_run: int = 2000,
    threads: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Simulated κ at each age, R and the mean infectious period, for each generation.

    A run is a batch of whole trees, grown until each generation has `cases_per_run` cases, or
    given up on a generation that is too rare. The columns are generation, quantity, age, value,
    standard_error and cases.
    """
    runs, key = whole("runs", runs, 1, MAX_RUNS), stream_key(seed)
    cases_per_run = whole("cases_per_run", cases_per_run, 1, MAX_CASES_PER_TREE)
    if not isinstance(generations, Iterable) or not (listed := list(generations)):
        raise ValueError(f"generations must be a list such as [0, 1, 2], got {generations!r}")
    wanted = sorted({whole("generation", g, 0, MAX_GENERATION) for g in listed})
    ages = np.unique(moments("ages", ages))
    trees, ratios = Trees(model, generations=wanted[-1]), RatioOfTotals()

    def batch(block: range, stop: Stop) -> Floats:
        totals = np.zeros((len(wanted), 3 + len(ages)))
        first, grown, effort, more = block.start * _STREAMS_PER_RUN, 0, 0, 4
        # How many trees follow depends only on those before, so the totals stay unbiased (Wald).
        while more > 0 and not stop[0]:
            for cases, _ in trees.grow(key, range(first + grown, first + grown + more), stop):
                totals += _generation_totals(cases, wanted, ages)
                effort += cases.rows
            grown += more
            done = max(totals[:, 0].min() / cases_per_run, effort / cases_per_run / _EFFORT, 1e-9)
            more = min(int(np.ceil(grown * (1 / done - 1))), 3 * grown)
        return totals

    run_ensemble(batch, lambda x: ratios.add(x[:, 1:], x[:, :1]), runs, threads, progress)
    value, error = ratios.estimate()
    quantities = ["reproduction_number", "mean_infectious_period"] + ["kappa"] * len(ages)
    return pd.DataFrame(
        {
            "generation": np.repeat(wanted, len(quantities)),
            "quantity": quantities * len(wanted),
            "age": np.tile(np.r_[np.nan, np.nan, ages], len(wanted)),
            "value": value.ravel(),
            "standard_error": error.ravel(),
            "cases": np.repeat(ratios.denominator.round().astype(int), len(quantities)),
        }
    )


def estimate_growth(
    model: Model,
    runs: int = 50,
    seed: int | None = None,
    *,
    max_cases: int = 100_000,
    threads: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """The simulated growth rate, R/I and Σ/I, from `runs` trees that reach `max_cases`.

    The rate leaves out the first tenth of the cases; the ratios are taken at the end. The columns
    are quantity, value, standard_error and died_out, the number of trees that were replaced.
    """
    runs, key = whole("runs", runs, 1, MAX_RUNS), stream_key(seed)
    max_cases = whole("max_cases", max_cases, 100, MAX_CASES_PER_TREE)
    trees, ratios, died_out = Trees(model, max_cases=max_cases), RatioOfTotals(), 0

    def survivor(block: range, stop: Stop) -> tuple[Floats, int]:
        for attempt in range(_ATTEMPTS):
            stream = block.start * _STREAMS_PER_RUN + attempt
            for cases, degrees in trees.grow(key, range(stream, stream + 1), stop):
                if cases.rows == max_cases:
                    return _growth_totals(cases, degrees), attempt
        raise NoResultError(
            f"{_ATTEMPTS:,} trees in a row died out before {max_cases:,} cases, so there is no "
            "growth to measure; theory also gives negative growth rates"
        )

    def take(result: tuple[Floats, int]) -> None:
        nonlocal died_out
        ratios.add(*result[0])
        died_out += result[1]

    run_ensemble(survivor, take, runs, threads, progress)
    value, error = ratios.estimate()
    quantities = ["growth_rate", "removed_per_infected", "missed_per_infected"]
    return pd.DataFrame(
        {"quantity": quantities, "value": value, "standard_error": error, "died_out": died_out}
    )


def _generation_totals(cases: Cases, generations: list[int], ages: Floats) -> Floats:
    """For each generation: cases, their infectees, their time infectious, survivors by age."""
    totals = np.empty((len(generations), 3 + len(ages)))
    for row, generation in zip(totals, generations, strict=True):
        chosen = np.flatnonzero(cases.generation == generation)
        periods = np.sort(cases.removed_at[chosen] - cases.infected_at[chosen])
        row[:3] = len(periods), np.count_nonzero(cases.generation == generation + 1), periods.sum()
        row[3:] = len(periods) - np.searchsorted(periods, ages)
    return totals


def _growth_totals(cases: Cases, degrees: Rows) -> Floats:
    """Numerators and denominators of λ, R/I and Σ/I in one tree."""
    start = int(_TRANSIENT_SHARE * cases.rows)
    # In steady growth, incidence is λ times the cases so far.
    exposure = (np.diff(cases.infected_at[start - 1 :]) * np.arange(start, cases.rows)).sum()
    gone = cases.cause != INFECTIOUS
    removed, infectious = np.count_nonzero(gone), np.count_nonzero(~gone)
    missed = degrees[gone].sum() - np.count_nonzero(gone[infector_rows(cases)[1:]])
    return np.array([[cases.rows - start, removed, missed], [exposure, infectious, infectious]])
