"""Figure 8 and its companion: the growth rate and two ratios over p."""

import pandas as pd
from matplotlib.axes import Axes

from kappatrace.plotting._marks import (
    PROBABILITY,
    QUANTITY,
    SERIES,
    THEORY,
    Look,
    bars,
    line,
    residual,
    where,
)
from kappatrace.plotting._page import Page

_QUANTITIES = {
    "growth_rate": QUANTITY["growth_rate"],
    "removed_per_infected": r"$\lim_{t\to\infty}\,R(t)\,/\,I(t)$",
    "missed_per_infected": r"$\lim_{t\to\infty}\,\Sigma(t)\,/\,I(t)$",
}
_PAPER: dict[str, Look] = {
    "first-order": {**SERIES[0], "label": "age-structured removal rate"},
    "constant-rate": {**SERIES[1], "label": "constant removal rate"},
}


def as_published(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    with page.panels([2.6], 3, share_y=False) as (panels,):
        for axes, quantity in zip(panels, _QUANTITIES, strict=True):
            _panel(page, axes, quantity, theory, simulation, _PAPER)
            axes.set_xlabel(PROBABILITY)


def with_exact(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    with page.panels([2.2, 1.3, 1.3], 3, share_y=False) as grid:
        for (top, *below), quantity in zip(grid.T, _QUANTITIES, strict=True):
            _panel(page, top, quantity, theory, simulation, THEORY)
            for axes, name in zip(below, ("published", "exact"), strict=True):
                pair = (
                    where(theory, quantity=quantity, theory=name),
                    where(simulation, quantity=quantity),
                )
                residual(axes, *pair, "p", **THEORY[name])
                axes.set(xlabel=PROBABILITY, ylabel=f"{name}\n− simulation")


def _panel(
    page: Page,
    axes: Axes,
    quantity: str,
    theory: pd.DataFrame,
    simulation: pd.DataFrame,
    styles: dict[str, Look],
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
    page.explain_gaps(axes, curves, simulation)
    axes.set_ylabel(_QUANTITIES[quantity])
