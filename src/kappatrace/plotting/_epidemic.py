"""Figure 9, its companion, and users' networks: S, I and R over time."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from kappatrace.plotting._marks import (
    BLUE,
    DASH_DOT,
    DASHED,
    DOTTED,
    GREEN,
    MARKERS,
    ORANGE,
    SERIES,
    VERMILION,
    Look,
    band,
    line,
    residual,
    where,
)
from kappatrace.plotting._page import Page

_COMPARTMENTS: dict[str, Look] = {
    "S": {"color": BLUE, "marker": "o"},
    "E": {"color": ORANGE, "marker": "D"},
    "I": {"color": VERMILION, "marker": "s"},
    "R": {"color": GREEN, "marker": "^"},
}
_TIME, _SHARE = "time $t$", "share of the nodes"


def as_published(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    _by_probability(page, where(theory, theory="published"), simulation, "message passing")


def on_network(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame, name: str) -> None:
    title = f"{name}: {simulation.nodes.iloc[0]:,} nodes"
    _by_probability(page, theory, simulation, "configuration model, same degrees", title)


def of_ensemble(page: Page, simulation: pd.DataFrame, title: str) -> None:
    with page.panels([3.8], 1, title=title) as ((axes,),):
        _simulated(axes, simulation)
        axes.set(xlabel=_TIME, ylabel=_SHARE)


def with_exact(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    """For each mode S, I and the residuals of I, with a colour for each p."""
    modes, nodes = theory["mode"].unique(), f"{simulation.nodes.iloc[0]:,}".replace(",", r"\,")
    with page.panels([2.0, 2.0, 1.7], len(modes), share_y=False) as grid:
        for (susceptible, infectious, gaps), mode in zip(grid.T, modes, strict=True):
            for p, look, marker in zip(theory.p.unique(), cycle(SERIES), cycle(MARKERS)):
                curves, simulated = where(theory, mode=mode, p=p), where(simulation, mode=mode, p=p)
                marks = {"marker": marker, "markevery": 0.07, "markerfacecolor": "white"}
                exact: Look = {"color": look["color"], "linewidth": 1.0}
                published = exact | {"linestyle": DOTTED}
                for axes, name in (susceptible, "S"), (infectious, "I"):
                    line(axes, where(curves, theory="exact", quantity=name), "time", **exact)
                    line(
                        axes, where(curves, theory="published", quantity=name), "time", **published
                    )
                    points = where(simulated, quantity=name)
                    line(axes, points, "time", linestyle="none", **exact | marks)
                for name, own in ("exact", exact), ("published", published):
                    residual(gaps, where(curves, theory=name, quantity="I"), points, "time", **own)
                susceptible.plot([], [], label=f"$p={p:g}$", **exact | marks)
            page.explain_gaps(susceptible, where(theory, mode=mode, theory="exact"))
            page.explain_gaps(susceptible, where(theory, mode=mode, theory="published"))
            susceptible.set(title=f"{mode}, $N={nodes}$", ylabel="susceptible share $S$")
            infectious.set_ylabel("infectious share $I$")
            gaps.set(xlabel=_TIME, ylabel="$I$, theory\n− simulation")
        for row in grid[:2]:
            for axes in row[1:]:
                axes.sharey(row[0])
            row[0].autoscale(axis="y")
        gaps.plot([], [], color="black", linewidth=1.0, label="exact")
        gaps.plot([], [], color="black", linewidth=1.0, linestyle=DOTTED, label="published")
        gaps.plot([], [], "o", color="black", markerfacecolor="white", label="simulation")


def _by_probability(
    page: Page, theory: pd.DataFrame, simulation: pd.DataFrame, label: str, title: str = ""
) -> None:
    probabilities = theory.p.unique()
    untraced: Look = {"color": "#777777", "linestyle": DASH_DOT, "linewidth": 0.9}
    with page.panels([2.5], len(probabilities), title=title) as (panels,):
        for axes, p in zip(panels, probabilities, strict=True):
            _simulated(axes, where(simulation, p=p))
            for name in _COMPARTMENTS:
                rows = where(theory, p=p, quantity=name)
                line(
                    axes, rows, "time", color="black", linestyle=DASHED, linewidth=0.9, label=label
                )
            if p:
                rows = where(simulation, p=0, quantity="I")
                line(axes, rows, "time", label="simulated $I$ at $p=0$", **untraced)
            page.explain_gaps(axes, where(theory, p=p))
            axes.set(title=f"$p={p:g}$", xlabel=_TIME, ylabel=_SHARE)


def _simulated(axes: Axes, rows: pd.DataFrame) -> None:
    for name, style in _COMPARTMENTS.items():
        label = f"simulated ${name}$, with 95% band"
        band(axes, where(rows, quantity=name), "time", markevery=0.15, label=label, **style)
