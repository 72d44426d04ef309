"""The chance of control by a date, over the tracing probability."""

from dataclasses import replace
from functools import cache

import pandas as pd

from kappatrace.config._control_sections import ControlCurves, ControlEnsembles
from kappatrace.steps._tidy import block, stacked

_QUANTITY = "control_probability"


def solve(section: ControlCurves) -> pd.DataFrame:
    from kappatrace.theory.onset._solver import control_over_p

    by, cases, p = section.by, section.initial_cases, section.probabilities
    solved = cache(lambda model: control_over_p(model, by, p) ** cases)
    keys = {"p": p, "by": by, "initial_cases": cases, "theory": "exact", "quantity": _QUANTITY}
    table = stacked(block(solved, curve.model, **curve.cells, **keys) for curve in section.curves)
    baseline = section.curves[0].model
    return table.assign(baseline=f"{baseline.mode} {baseline.direction} {baseline.follow_up}")


def simulate(section: ControlEnsembles) -> pd.DataFrame:
    """The study's panels alone: the changes beyond them would drown in the noise."""
    from kappatrace.steps._ensemble_rows import control_row

    settings = section.by, section.initial_cases, section.runs, section.max_cases, section.seed
    simulated = cache(lambda model: control_row(model, *settings))
    return stacked(
        block(simulated, replace(curve.model, p=p), **curve.cells, p=p, quantity=_QUANTITY)
        for curve in section.curves
        if curve.cells["row"] == "study"
        for p in section.probabilities
    )
