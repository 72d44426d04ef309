"""Models, reference values and statistical tolerances that several test files use."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kappatrace as kt
from kappatrace.config._load import load_config

ROOT = Path(__file__).parents[1]
POWER_LAW = kt.PowerLaw(2.1, 15000)
UNEVEN = kt.Empirical({0: 1, 1: 6, 2: 4, 5: 2, 18: 1})

every_policy = pytest.mark.parametrize(
    ("direction", "mode"), list(product(["backward", "forward", "full"], ["one-step", "recursive"]))
)


def model(**changes):
    """The rates of the paper's Figures 7 to 9."""
    usual = {"beta": 1.5, "alpha": 0.5, "sigma": 0.5, "p": 0.5, "degree": kt.Fixed(4)}
    return kt.Model(**usual | changes)


def reference(name):
    return pd.read_csv(ROOT / "tests/reference" / f"{name}.csv", dtype={"generation": str})


def reference_model(row, time_unit=1):
    laws = {"fixed": kt.Fixed, "poisson": kt.Poisson, "geometric": kt.Geometric}
    law = POWER_LAW if row.degree == "power_law" else laws[row.degree](row.mean)
    rates = (rate * time_unit for rate in (row.beta, row.alpha, row.sigma))
    return kt.Model(*rates, row.p, law, row.direction, row.mode)


def assert_within_errors(estimate, standard_error, expected, runs=np.inf):
    """A correct simulator fails this once in 10,000 seeds, however many values it compares."""
    deviation = np.abs(np.asarray(estimate) - np.asarray(expected))
    allowed = stats.t.isf(1e-4 / 2 / deviation.size, runs - 1) * np.asarray(standard_error)
    assert (deviation <= allowed).all(), f"off by {deviation}, allowed {allowed}"


def resolved_config(*overlays, **changes):
    return load_config(ROOT / "config/config.yaml", None, overlays, changes)
