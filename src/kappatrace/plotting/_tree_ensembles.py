"""Ensembles of trees on their own, for the command line."""

from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd

from kappatrace.plotting._canvas import AGE, BLUE, SERIES, band, canvas, where

_TREES_SHOWN = 200


def survival(output: Path, estimates: pd.DataFrame) -> None:
    with canvas(output, 3.6) as figure:
        axes = figure.subplots()
        by_generation = where(estimates, quantity="kappa").groupby("generation")
        for (generation, rows), style in zip(by_generation, cycle(SERIES)):
            band(axes, rows, "age", label=f"$i = {generation}$", **style)
        axes.set(xlabel=AGE, ylabel=r"$\kappa_i(a)$", title="simulation, with 95% bands")


def growth(output: Path, cases: pd.DataFrame) -> None:
    with canvas(output, 3.6) as figure:
        axes = figure.subplots()
        for _, times in cases[cases.run < _TREES_SHOWN].groupby("run").infected_at:
            counts = np.unique(np.geomspace(1, len(times), 200).round().astype(int))
            axes.step(times.iloc[counts - 1], counts, where="post", color=BLUE, linewidth=0.5)
        axes.set(xlabel="time $t$", ylabel="cases so far, in each tree", yscale="log")
