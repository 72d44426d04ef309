"""Epidemics on a user's network."""

from dataclasses import replace

import numpy as np
import pandas as pd

from kappatrace.config._network_sections import (
    NetworkCurves,
    NetworkEnsembles,
    NetworkFile,
    counted_law,
    seeded_share,
)
from kappatrace.steps._tidy import span


def count_degrees(source: NetworkFile) -> pd.DataFrame:
    degrees, counts = np.unique(source.read().degrees, return_counts=True)
    return pd.DataFrame({"degree": degrees, "count": counts})


def solve(section: NetworkCurves, degrees: pd.DataFrame) -> pd.DataFrame:
    """The configuration model with the network's degrees."""
    from kappatrace.steps._epidemic_rows import predicted_curves

    models = section.models.given(counted_law(degrees))
    seeded = seeded_share(section.initial_fraction, degrees)
    times = span(section.end(models[0]), section.points)
    return predicted_curves(models, times, seeded, ("exact",))


def simulate(section: NetworkEnsembles) -> pd.DataFrame:
    from kappatrace.steps._ensemble_rows import simulated_curves

    graph = section.source.read()
    # The graph takes the place of the law, which must not enter the random streams.
    models = [replace(model, degree=None) for model in section.models.given(graph.degree_law())]
    times = span(section.end(models[0]), section.points)
    return simulated_curves(
        models, graph, times, section.initial_fraction, section.runs, section.seed
    )
