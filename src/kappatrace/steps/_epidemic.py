"""Figure 9 and its companion: epidemics on the configuration model."""

import pandas as pd

from kappatrace.config._figure_sections import EpidemicCurves, EpidemicEnsembles
from kappatrace.steps._tidy import span, stacked


def solve(section: EpidemicCurves) -> pd.DataFrame:
    from kappatrace.steps._epidemic_rows import predicted_curves

    times = span(section.max_time, section.points)
    return predicted_curves(section.models, times, section.initial_fraction, ("exact", "published"))


def simulate(section: EpidemicEnsembles) -> pd.DataFrame:
    from kappatrace.steps._ensemble_rows import simulated_curves

    times, law = span(section.max_time, section.points), section.models[0].law
    curves = simulated_curves(
        section.models, section.nodes, times, section.initial_fraction, section.runs, section.seed
    )
    # The expected share of stub pairs that are self-loops or repeats, for a sparse graph
    excess = law.neighbour_pgf(1.0, 1)
    erased = min((excess + excess**2 / 2) / (section.nodes * law.mean or 1), 1)
    return stacked([curves.assign(erased_share=erased)])
