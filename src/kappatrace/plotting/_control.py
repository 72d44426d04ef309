"""The chance of control over p: the study's question above, and changes to its tracing below."""

import math
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.interpolate import CubicSpline

from kappatrace._arrays import Floats
from kappatrace._keys import ALL_KEYS, NUMERIC_AXES
from kappatrace.config._time_laws import parsed, time_of
from kappatrace.plotting._marks import MARKERS, PROBABILITY, SERIES, bars, where
from kappatrace.plotting._page import Page, drop_labels
from kappatrace.plotting._words import wrapped

_LETTERS = 26  # that a panel needs
_HEIGHT = 2.35  # inches
_TRACING = {"forward": "forward only", "full": "backward too", "backward": "backward only"}


def over_p(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    baseline, rows = where(theory, row="baseline"), theory[theory.row != "baseline"]
    across = page.across(rows.panel.max(), _LETTERS)
    groups = [own for _, own in rows.groupby("row", sort=False)]
    bands = [math.ceil(own.panel.max() / across) for own in groups]
    by, cases = theory.by.iloc[0], int(theory.initial_cases.iloc[0])
    with page.styled():
        figure = Figure(figsize=(page.width, page.scaled(_HEIGHT, across) * sum(bands)))
        places = figure.add_gridspec(sum(bands), across)
        for number, own in enumerate(groups):
            first, is_study = None, own.row.iloc[0] == "study"
            for place, (panel, curves) in enumerate(own.groupby("panel")):
                axes = figure.add_subplot(
                    places[across * sum(bands[:number]) + place], sharey=first
                )
                points = where(simulation, row=own.row.iloc[0], panel=panel)
                _panel(page, axes, curves, points, baseline, is_study)
                label = f"chance of control by day {by:g}" if is_study else "change in that chance"
                axes.set(xlabel=PROBABILITY, ylabel=wrapped(label, 32), xlim=(0, 1))
                drop_labels(axes, x=False, y=place % across > 0)
                first = first or axes
            if first and is_study:
                first.set_ylim(0, 1.45)
                first.set_yticks(np.linspace(0, 1, 6))
                for axes in figure.axes:
                    axes.spines.left.set_bounds(0, 1)
            elif first:
                low, high = first.get_ylim()
                first.set_ylim(low, high + 0.4 * (high - low))
                page.note("Each curve is the change from the baseline.", *figure.axes[-place - 1 :])
        page.legend["exact"] = Line2D([], [], color="black")
        page.legend["simulation, with 95% bars"] = Line2D(
            [], [], c="black", marker="o", mfc="white", ls=""
        )
        page.note(
            f"Control: no onset after day {by:g}, from {cases:,} first case{'s' * (cases != 1)}. "
            "Lines are splines through the exact values at each simulated p."
        )
        page.finish(figure, list(figure.axes), across - 0.9)


def _panel(
    page: Page,
    axes: Axes,
    curves: pd.DataFrame,
    points: pd.DataFrame,
    baseline: pd.DataFrame,
    is_study: bool,
) -> None:
    grid, handles = np.linspace(baseline.p.min(), baseline.p.max(), 200), {}
    zero = 0 * grid if is_study else _spline(baseline, grid)
    styles = zip(curves.groupby("curve", sort=False), cycle(SERIES), cycle(MARKERS))
    for (name, rows), style, marker in styles:
        *shared, (key, value) = (part.split("=", 1) for part in name.split("; "))
        (line,) = axes.plot(grid, _spline(rows, grid) - zero, clip_on=False, **style)
        own = where(points, curve=name)
        if not is_study:
            own = own.assign(value=own.value - own.p.map(baseline.set_index("p").value))
        bars(axes, own, "p", color=style["color"], marker=marker, markerfacecolor="white")
        is_baseline = np.array_equal(rows.value, baseline.value)
        handles[_value(key, value) + " (baseline)" * is_baseline] = line
    if not is_study:
        axes.axhline(0, color="black", linewidth=0.4, zorder=1)
    declared = NUMERIC_AXES.get(key) or ALL_KEYS[key]
    title = "$R_0$" if key == "r0" else declared.label.rpartition(": ")[2]
    axes.set_title(", ".join([title, *(_value(*setting) for setting in shared)]))
    axes.legend(
        handles.values(),
        handles,
        loc="upper left",
        handlelength=1.8,
        labelspacing=0.15,
        fontsize="small",
        borderpad=0.2,
    )
    page.explain_gaps(axes, curves, points)


def _spline(rows: pd.DataFrame, grid: Floats) -> Floats:
    """Of the chance for one first case, which bends far less."""
    rows, cases = rows.dropna(subset="value").sort_values("p"), rows.initial_cases.iloc[0]
    if len(rows) < 2:
        return grid * math.nan
    single = CubicSpline(rows.p, rows.value ** (1 / cases), extrapolate=False)
    return np.clip(single(grid), 0, 1) ** cases


def _value(key: str, text: str) -> str:
    if key not in NUMERIC_AXES:
        return _TRACING.get(text, text)
    if text == "None":
        return NUMERIC_AXES[key].unset.split()[0]
    days = NUMERIC_AXES[key].time_power == 1
    if ":" in text:
        return f"mean {time_of(key, parsed(text)).frozen.mean():.2g} d"
    return f"{float(text):g}{' d' * days}"
