"""Epidemics on a user's edge list."""

from typing import Any

import pandas as pd

from kappatrace._model import Model
from kappatrace.inputs._edge_list import read_edge_list
from kappatrace.inputs._scenario import Section
from kappatrace.steps._figure_simulation import curves


def network(source: dict[str, Any], model: Section, **settings: Any) -> pd.DataFrame:
    scenarios = [Model(**{**model, "p": p}) for p in sorted({0.0, *model["p"]})]
    return curves(scenarios, read_edge_list(**source), **settings)
