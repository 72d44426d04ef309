"""The chance of control by a date, over the tracing probability."""

from dataclasses import fields, replace
from functools import cache

import pandas as pd

from kappatrace._onset_model import OnsetModel
from kappatrace.config._control_sections import ControlCurves, ControlEnsembles
from kappatrace.steps._tidy import block, stacked

_OF_TRACING = ("direction", "mode", "tracing_delay", "lookback", "follow_up")


def solve(section: ControlCurves) -> pd.DataFrame:
    from kappatrace.theory._outbreak import control_probability

    question = {"by": section.by, "initial_cases": section.initial_cases}
    keys = question | {"theory": "exact", "quantity": "control_probability"}
    solved = cache(lambda model: control_probability(model, section.by, section.initial_cases))
    return stacked(block(solved, _plainest(p.model), **p.cells, **keys) for p in section.points)


def simulate(section: ControlEnsembles) -> pd.DataFrame:
    from kappatrace.steps._ensemble_rows import control_row

    settings = section.by, section.initial_cases, section.runs, section.max_cases, section.seed
    simulated = cache(lambda model: control_row(model, *settings))
    points = (point for point in section.points if point.cells["row"] != "baseline")
    return stacked(
        block(simulated, p.model, **p.cells, quantity="control_probability") for p in points
    )


def _plainest(model: OnsetModel) -> OnsetModel:
    """Without tracing, how it would be done makes no difference, so one solution serves."""
    unset = {field.name: field.default for field in fields(model) if field.name in _OF_TRACING}
    return model if model.p else replace(model, **unset)  # type: ignore[arg-type]
