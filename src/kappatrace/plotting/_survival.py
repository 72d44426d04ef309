"""Figures 1 to 6 and their companions: κ over the age of infection."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from kappatrace.plotting._canvas import (
    AGE,
    DASH_DOT,
    DASHED,
    SERIES,
    THEORY,
    Style,
    band,
    canvas,
    explain_gaps,
    grid_shape,
    letter,
    line,
    residual,
    where,
    wrapped,
)

_SIMULATION: Style = {"linewidth": 2.2, "color": "#BDBDBD", "label": "simulation, with 95% band"}
# In the companions, colour stands for the generation.
_IN_BLACK: Style = {"color": "black", "linewidth": 0.9}


def as_published(output: Path, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    probabilities, generations = theory.p.unique(), theory.generation.unique()
    several = len(generations) > 1
    with canvas(output, 0.6 + 3.1 * grid_shape(len(probabilities))[0]) as figure:
        panels = wrapped(figure, len(probabilities), sharex=True, sharey=True)
        for axes, p in zip(panels, probabilities, strict=True):
            curves = where(theory, p=p, quantity="kappa")
            for generation in generations:
                simulated = where(simulation, p=p, quantity="kappa", generation=generation)
                band(axes, simulated, "age", zorder=1, **_SIMULATION)
            last = where(curves, generation=generations[-1])
            _untraced(axes, last)
            line(
                axes,
                where(last, theory="first-order"),
                "age",
                color="black",
                linestyle=DASHED,
                linewidth=0.7,
                marker="o",
                markevery=0.06,
                markersize=2.6,
                label=r"first order, $i \geq 1$" if several else "first order",
            )
            for generation, style in zip(generations, SERIES, strict=False):
                label = f"solution, $i = {generation}$" if several else "numerical solution"
                line(
                    axes,
                    where(curves, theory="published", generation=generation),
                    "age",
                    label=label,
                    linewidth=0.9,
                    **style,
                )
            explain_gaps(axes, where(curves, theory="published"), where(simulation, p=p))
            axes.set(title=f"$p = {p:g}$", xlabel=AGE)
            if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
                axes.set_ylabel(_symbol(theory, "i" if several else None))
        letter(panels)


def with_exact(output: Path, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    """The last generation's curves, then each theory's residuals in every generation."""
    probabilities, generations = theory.p.unique(), theory.generation.unique()
    with canvas(output, 6.2) as figure:
        grid = figure.subplots(
            3, len(probabilities), sharex=True, sharey="row", squeeze=False, height_ratios=[3, 2, 2]
        )
        for (top, *below), p in zip(grid.T, probabilities, strict=True):
            curves, simulated = (where(t, p=p, quantity="kappa") for t in (theory, simulation))
            last = where(curves, generation=generations[-1])
            band(top, where(simulated, generation=generations[-1]), "age", **_SIMULATION)
            _untraced(top, last)
            for axes, name in zip(below, ("published", "exact"), strict=True):
                line(top, where(last, theory=name), "age", **THEORY[name] | _IN_BLACK)
                for generation, style in zip(generations, SERIES, strict=False):
                    pair = (
                        where(curves, theory=name, generation=generation),
                        where(simulated, generation=generation),
                    )
                    residual(axes, *pair, "age", label=f"$i = {generation}$", **style)
            explain_gaps(top, curves, where(simulation, p=p))
            top.set_title(f"$p = {p:g}$")
            below[-1].set_xlabel(AGE)
        labels = _symbol(theory, generations[-1]), "published − simulation", "exact − simulation"
        for axes, label in zip(grid[:, 0], labels, strict=True):
            axes.set_ylabel(label)
        limits = [limit for axes in grid[1:, 0] for limit in axes.get_ylim()]
        for axes in grid[1:, 0]:
            axes.set_ylim(min(limits), max(limits))
        letter(grid)


def _untraced(axes: Axes, curves: pd.DataFrame) -> None:
    label = r"without tracing, $\hat\kappa(a)$"
    line(
        axes,
        where(curves, theory="untraced"),
        "age",
        color="black",
        linestyle=DASH_DOT,
        linewidth=0.8,
        zorder=3,
        label=label,
    )


def _symbol(theory: pd.DataFrame, generation: object) -> str:
    """The paper's notation for the table's policy."""
    sign = {"backward": "-", "forward": "+", "full": ""}[theory.direction.iloc[0]]
    index = theory["mode"].iloc[0][0] + ("" if generation is None else f",{generation}")
    return rf"$\kappa_{{{index}}}^{{{sign}}}(a)$"
