"""Figures 1 to 6: κ over the age of infection."""

from dataclasses import replace
from itertools import product

import pandas as pd

from kappatrace.config._figure_sections import SurvivalCurves, SurvivalEnsembles
from kappatrace.steps._tidy import block, span, stacked


def solve(section: SurvivalCurves) -> pd.DataFrame:
    from kappatrace.steps._tree_rows import kappa_rows, number_row
    from kappatrace.theory._choice import THEORIES
    from kappatrace.theory._tree import mean_infectious_period, reproduction_number

    ages, blocks = span(section.max_age, section.points), []
    for model, generation in product(section.models, sorted(section.generations)):
        policy = {"direction": model.direction, "mode": model.mode}
        keys = {**policy, "p": model.p, "generation": generation}
        blocks.append(
            kappa_rows(replace(model, p=0), ages, "exact", keys).assign(theory="untraced")
        )
        for theory in THEORIES:
            blocks.append(kappa_rows(model, ages, theory, keys))
            blocks.append(number_row(reproduction_number, model, theory, keys))
            blocks.append(number_row(mean_infectious_period, model, theory, keys))
    return stacked(blocks)


def simulate(section: SurvivalEnsembles) -> pd.DataFrame:
    from kappatrace.steps._ensemble_rows import generation_rows

    ages = span(section.max_age, section.points)
    ensemble = section.runs, section.cases_per_run, section.seed
    return stacked(
        block(generation_rows, model, section.generations, ages, *ensemble, p=model.p)
        for model in section.models
    )
