"""Figure 9, its companion, and users' networks: S, I and R over time."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from kappatrace.plotting._canvas import (
    BLUE,
    DASH_DOT,
    DASHED,
    DOTTED,
    GREEN,
    ORANGE,
    VERMILION,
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

_COMPARTMENTS: dict[str, Style] = {
    "S": {"color": BLUE, "marker": "o"},
    "E": {"color": ORANGE, "marker": "D"},
    "I": {"color": VERMILION, "marker": "s"},
    "R": {"color": GREEN, "marker": "^"},
}
_TIME, _SHARE = "time $t$", "share of the nodes"


def as_published(output: Path, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    _by_probability(output, where(theory, theory="published"), simulation, "message passing")


def on_network(output: Path, theory: pd.DataFrame, simulation: pd.DataFrame, name: str) -> None:
    title = f"{name}: {simulation.nodes.iloc[0]:,} nodes"
    _by_probability(output, theory, simulation, "configuration model, same degrees", title)


def of_ensemble(output: Path, simulation: pd.DataFrame, title: str) -> None:
    with canvas(output, 3.6) as figure:
        axes = figure.subplots()
        _simulated(axes, simulation)
        axes.set(xlabel=_TIME, ylabel=_SHARE)
        axes.set_title(title, parse_math=False)


def with_exact(output: Path, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    """For each mode a row of curves, and a row of residuals for each theory that covers it."""
    probabilities, rows = theory.p.unique(), []
    for mode in theory["mode"].unique():
        covered = where(theory, mode=mode, theory="published").value.notna().all()
        rows += [(mode, kind) for kind in ("curves", *["published"] * int(covered), "exact")]
    heights = [1.6 if kind == "curves" else 1 for _, kind in rows]
    with canvas(output, 0.8 + 1.15 * sum(heights)) as figure:
        grid = figure.subplots(
            len(rows),
            len(probabilities),
            sharex=True,
            sharey="row",
            squeeze=False,
            height_ratios=heights,
        )
        for panels, (mode, kind) in zip(grid, rows, strict=True):
            for axes, p in zip(panels, probabilities, strict=True):
                curves, simulated = where(theory, mode=mode, p=p), where(simulation, mode=mode, p=p)
                if kind == "curves":
                    _simulated(axes, simulated)
                    _predicted(axes, where(curves, theory="exact"), DASHED, "exact")
                    if (mode, "published") in rows:
                        _predicted(axes, where(curves, theory="published"), DOTTED, "published")
                    explain_gaps(axes, where(curves, theory="exact"))
                    axes.set_title(f"{mode}, $p = {p:g}$", loc="right")
                    continue
                for name, style in _COMPARTMENTS.items():
                    pair = (
                        where(curves, theory=kind, quantity=name),
                        where(simulated, quantity=name),
                    )
                    residual(
                        axes, *pair, "time", linewidth=0.8, markevery=0.25, markersize=2.4, **style
                    )
            panels[0].set_ylabel(_SHARE if kind == "curves" else f"{kind}\n− simulation")
        for axes in grid[-1]:
            axes.set_xlabel(_TIME)
        figure.suptitle(f"$N = {simulation.nodes.iloc[0]:,}$".replace(",", r"\,"))
        letter(grid)


def _by_probability(
    output: Path, theory: pd.DataFrame, simulation: pd.DataFrame, label: str, title: str = ""
) -> None:
    probabilities = theory.p.unique()
    with canvas(output, 0.7 + 2.3 * grid_shape(len(probabilities))[0]) as figure:
        panels = wrapped(figure, len(probabilities), sharex=True, sharey=True)
        for axes, p in zip(panels, probabilities, strict=True):
            _simulated(axes, where(simulation, p=p))
            _predicted(axes, where(theory, p=p), DASHED, label)
            if p:
                untraced = where(simulation, p=0, quantity="I")
                line(
                    axes,
                    untraced,
                    "time",
                    color="#777777",
                    linestyle=DASH_DOT,
                    linewidth=0.9,
                    label="simulated $I$ at $p = 0$",
                )
            explain_gaps(axes, where(theory, p=p))
            axes.set(title=f"$p = {p:g}$", xlabel=_TIME)
            if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
                axes.set_ylabel(_SHARE)
        if title:
            figure.suptitle(title, parse_math=False)
        letter(panels)


def _simulated(axes: Axes, rows: pd.DataFrame) -> None:
    for name, style in _COMPARTMENTS.items():
        label = f"simulated ${name}$, with 95% band"
        band(axes, where(rows, quantity=name), "time", markevery=0.15, label=label, **style)


def _predicted(axes: Axes, rows: pd.DataFrame, linestyle: object, label: str) -> None:
    for name in _COMPARTMENTS:
        line(
            axes,
            where(rows, quantity=name),
            "time",
            color="black",
            linestyle=linestyle,
            linewidth=0.9,
            label=label,
        )
