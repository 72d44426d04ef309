"""Figure 8 and its companion: the growth rate and two ratios over p."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from kappatrace.plotting._canvas import (
    PROBABILITY,
    QUANTITY,
    SERIES,
    THEORY,
    Style,
    bars,
    canvas,
    explain_gaps,
    letter,
    line,
    residual,
    where,
)

_QUANTITIES = {
    "growth_rate": QUANTITY["growth_rate"],
    "removed_per_infected": r"$\lim_{t\to\infty}\,R(t)\,/\,I(t)$",
    "missed_per_infected": r"$\lim_{t\to\infty}\,\Sigma(t)\,/\,I(t)$",
}
_PAPER: dict[str, Style] = {
    "first-order": {**SERIES[0], "label": "age-structured removal rate"},
    "constant-rate": {**SERIES[1], "label": "constant removal rate"},
}


def as_published(output: Path, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    with canvas(output, 2.8) as figure:
        panels = figure.subplots(1, 3)
        for axes, quantity in zip(panels, _QUANTITIES, strict=True):
            _panel(axes, quantity, theory, simulation, _PAPER)
            axes.set_xlabel(PROBABILITY)
        letter(panels)


def with_exact(output: Path, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    with canvas(output, 5.2) as figure:
        grid = figure.subplots(3, 3, sharex=True, height_ratios=[2, 1, 1])
        for (top, *below), quantity in zip(grid.T, _QUANTITIES, strict=True):
            _panel(top, quantity, theory, simulation, THEORY)
            for axes, name in zip(below, ("published", "exact"), strict=True):
                pair = (
                    where(theory, quantity=quantity, theory=name),
                    where(simulation, quantity=quantity),
                )
                residual(axes, *pair, "p", **THEORY[name])
            below[-1].set_xlabel(PROBABILITY)
        grid[1, 0].set_ylabel("published\n− simulation")
        grid[2, 0].set_ylabel("exact\n− simulation")
        letter(grid)


def _panel(
    axes: Axes,
    quantity: str,
    theory: pd.DataFrame,
    simulation: pd.DataFrame,
    styles: dict[str, Style],
) -> None:
    curves = where(theory, quantity=quantity)
    curves = curves[curves.theory.isin(styles)]
    for name, style in styles.items():
        line(axes, where(curves, theory=name), "p", **style)
    simulated = where(simulation, quantity=quantity)
    bars(axes, simulated, "p", label="simulation, with 95% bars")
    if quantity != "growth_rate" and len(simulated):
        # The ratios have a pole where λ = 0, which would flatten everything else.
        axes.set_ylim(top=min(axes.get_ylim()[1], 5 * simulated.value.max() or 1))
        axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
    explain_gaps(axes, curves, simulation)
    axes.set_ylabel(_QUANTITIES[quantity])
