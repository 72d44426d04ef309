"""Figures 1 to 6 and their companions: κ over the age of infection."""

from itertools import pairwise

import pandas as pd
from matplotlib.axes import Axes

from kappatrace.plotting._marks import (
    AGE,
    DASH_DOT,
    DASHED,
    MARKERS,
    SERIES,
    THEORY,
    Look,
    band,
    differences,
    line,
    residual,
    where,
)
from kappatrace.plotting._page import Page

_SIMULATION: Look = {"linewidth": 2.2, "color": "#BDBDBD", "label": "simulation, with 95% band"}
_FIRST_ORDER: Look = {"color": "black", "linestyle": DASHED, "linewidth": 0.7}
_SMALLEST_STEP = 1e-7  # above the solver's tolerance


def as_published(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    """Later generations lie on top of each other, so a second row shows the steps between them."""
    probabilities, generations = theory.p.unique(), theory.generation.unique()
    several = len(generations) > 1
    with page.panels([2.9, 1.6] if several else [3.2], len(probabilities)) as grid:
        for (axes, *below), p in zip(grid.T, probabilities, strict=True):
            curves = where(theory, p=p, quantity="kappa")
            for generation in generations:
                simulated = where(simulation, p=p, quantity="kappa", generation=generation)
                band(axes, simulated, "age", zorder=1, **_SIMULATION)
            last = where(curves, generation=generations[-1])
            _untraced(axes, last)
            label = r"first order, $i\geq1$" if several else "first order"
            line(axes, where(last, theory="first-order"), "age", label=label, **_FIRST_ORDER)
            solutions = {i: where(curves, theory="published", generation=i) for i in generations}
            looks = {i: _look(place, len(generations)) for place, i in enumerate(generations)}
            for generation, rows in solutions.items():
                label = f"solution, $i={generation}$" if several else "numerical solution"
                line(axes, rows, "age", label=label, **looks[generation])
            page.explain_gaps(axes, where(curves, theory="published"), where(simulation, p=p))
            axes.set(
                title=f"$p={p:g}$", xlabel=AGE, ylabel=_symbol(theory, "i" if several else None)
            )
            for steps in below:
                for before, generation in pairwise(generations):
                    rows = differences(solutions[before], solutions[generation], "age")
                    size = rows.value.abs().where(lambda size: size > _SMALLEST_STEP)
                    line(steps, rows.assign(value=size), "age", **looks[generation])
                steps.set(xlabel=AGE, ylabel="change from the\ngeneration before")
                if steps.lines:
                    steps.set_yscale("log")


def with_exact(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    """The last generation's curves, then each theory's residuals in every generation."""
    probabilities, generations = theory.p.unique(), theory.generation.unique()
    with page.panels([2.4, 1.6, 1.6], len(probabilities)) as grid:
        for (top, *below), p in zip(grid.T, probabilities, strict=True):
            curves, simulated = (where(t, p=p, quantity="kappa") for t in (theory, simulation))
            last = where(curves, generation=generations[-1])
            band(top, where(simulated, generation=generations[-1]), "age", **_SIMULATION)
            _untraced(top, last)
            for axes, name in zip(below, ("published", "exact"), strict=True):
                on_top = 2.5 if name == "published" else 2  # dashes let the other show through
                line(top, where(last, theory=name), "age", zorder=on_top, **THEORY[name])
                # The first two colours stand for the theories.
                for generation, look in zip(generations, SERIES[2:] + SERIES[:2], strict=False):
                    pair = (
                        where(curves, theory=name, generation=generation),
                        where(simulated, generation=generation),
                    )
                    residual(axes, *pair, "age", label=f"$i={generation}$", **look)
                axes.set(xlabel=AGE, ylabel=f"{name}\n− simulation")
            page.explain_gaps(top, curves, where(simulation, p=p))
            top.set(title=f"$p={p:g}$", ylabel=_symbol(theory, generations[-1]))
        limits = [limit for axes in grid[1:, 0] for limit in axes.get_ylim()]
        for axes in grid[1:, 0]:
            axes.set_ylim(min(limits), max(limits))


def _look(place: int, generations: int) -> Look:
    """Markers take turns along the curves, so that each shows where the lines coincide."""
    if generations == 1:
        return SERIES[0] | {"linewidth": 0.9}
    marks = {"marker": MARKERS[place], "markevery": (0.05 * place + 0.05, 0.05 * generations)}
    return SERIES[place] | marks | {"linewidth": 0.9, "markerfacecolor": "white"}


def _untraced(axes: Axes, curves: pd.DataFrame) -> None:
    look: Look = {"color": "black", "linestyle": DASH_DOT, "linewidth": 0.8, "zorder": 3}
    label = r"without tracing, $\hat\kappa(a)$"
    line(axes, where(curves, theory="untraced"), "age", label=label, **look)


def _symbol(theory: pd.DataFrame, generation: object) -> str:
    """The paper's notation for the table's policy."""
    sign = {"backward": "-", "forward": "+", "full": ""}[theory.direction.iloc[0]]
    index = theory["mode"].iloc[0][0] + ("" if generation is None else f",{generation}")
    return rf"$\kappa_{{{index}}}^{{{sign}}}(a)$"
