"""Panels, legends and the marks that all figures share."""

import io
import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import stdtrit

from kappatrace._files import replacing
from kappatrace._model import PARAMETERS
from kappatrace._quantities import QUANTITIES

Style = dict[str, Any]

WIDTH = 7.0  # inches: two columns of a journal
# Okabe and Ito's colours, which stay apart under colour blindness
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#999999"
DASHED, DOTTED, DASH_DOT = (0, (4, 2)), (0, (1, 1.4)), (0, (5, 1.5, 1, 1.5))
SERIES: list[Style] = [
    {"color": BLUE, "linestyle": "-"},
    {"color": VERMILION, "linestyle": DASHED},
    {"color": GREEN, "linestyle": DASH_DOT},
    {"color": PURPLE, "linestyle": DOTTED},
    {"color": ORANGE, "linestyle": (0, (8, 2))},
    {"color": SKY, "linestyle": (0, (3, 1, 1, 1, 1, 1))},
    {"color": "black", "linestyle": (0, (2, 3))},
    {"color": GREY, "linestyle": (0, (7, 1, 3, 1))},
]
MARKERS = "os^Dv<>p"
THEORY: dict[str, Style] = {
    "exact": {**SERIES[0], "label": "exact"},
    "published": {**SERIES[1], "label": "published"},
    "first-order": {**SERIES[2], "label": "first order"},
}
QUANTITY = {name: quantity.label for name, quantity in QUANTITIES.items()}
AGE, PROBABILITY = "age of infection $a$", PARAMETERS["p"].label
_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}


@contextmanager
def canvas(output: Path, height: float) -> Iterator[Figure]:
    """A figure in our style alone, which gets one legend and is saved on the way out."""
    with matplotlib.style.context(["default", Path(__file__).with_name("style.mplstyle")]):
        figure = Figure(figsize=(WIDTH, height))
        yield figure
        _add_legend(figure)
        suffix, content = output.suffix.lower(), io.BytesIO()
        figure.savefig(content, format=suffix[1:], metadata=_UNDATED[suffix])
        with replacing(output) as stream:
            stream.write(content.getvalue())


def _add_legend(figure: Figure) -> None:
    """One entry for each label, on as few rows as the width allows."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        legend = figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width < 0.97 * figure.bbox.width:
            return
        legend.remove()


def grid_shape(panels: int) -> tuple[int, int]:
    columns = panels if panels <= 3 else 2 if panels == 4 else 3
    return math.ceil(panels / columns), columns


def wrapped(figure: Any, panels: int, **sharing: Any) -> list[Axes]:
    """Panels in reading order, on as many rows as they need."""
    grid = figure.subplots(*grid_shape(panels), squeeze=False, **sharing).ravel().tolist()
    for spare in grid[panels:]:
        spare.remove()
    for axes in grid[:panels]:
        axes.tick_params(labelbottom=True)
    return grid[:panels]


def letter(panels: Any) -> None:
    for number, axes in enumerate(np.ravel(panels)):
        name = ascii_lowercase[number % 26] * (1 + number // 26)
        axes.set_title(f"({name})", loc="left", fontweight="bold")


def where(table: pd.DataFrame, **values: Any) -> pd.DataFrame:
    """The rows with these values. A column that the table lacks matches no row."""
    keys = table.reindex(columns=list(values))
    return table[(keys == pd.Series(values, dtype=object)).all(axis=1)]


def line(axes: Axes, rows: pd.DataFrame, x: str, **style: Any) -> None:
    if rows.value.notna().any():
        axes.plot(rows[x], rows.value, **style)


def band(axes: Axes, rows: pd.DataFrame, x: str, color: str = GREY, **style: Any) -> None:
    """A simulated curve within its 95% band."""
    if rows.value.notna().any():
        margin = half_width(rows)
        axes.fill_between(
            rows[x], rows.value - margin, rows.value + margin, color=color, alpha=0.3, lw=0
        )
        axes.plot(rows[x], rows.value, color=color, **style)


def bars(axes: Axes, rows: pd.DataFrame, x: str, **style: Any) -> None:
    """Simulated points with their 95% bars."""
    if rows.value.notna().any():
        usual: Style = {"color": "black", "marker": "o", "linestyle": "none", "elinewidth": 0.7}
        axes.errorbar(
            rows[x], rows.value, half_width(rows), clip_on=False, zorder=3, **usual | style
        )


def residual(
    axes: Axes, theory: pd.DataFrame, simulation: pd.DataFrame, x: str, **style: Any
) -> None:
    """Theory minus simulation, over the band in which it would lie 95% of the time if right."""
    rows = differences(theory, simulation, x)
    if rows.value.notna().any():
        margin = half_width(rows)
        shade: Style = {
            "color": "#DDDDDD",
            "lw": 0,
            "zorder": 0,
            "label": "95% band of the simulation",
        }
        axes.fill_between(rows[x], -margin, margin, **shade)
        axes.plot(rows[x], rows.value, **style)
        axes.axhline(0, color="black", linewidth=0.4, zorder=1)


def differences(theory: pd.DataFrame, simulation: pd.DataFrame, x: str) -> pd.DataFrame:
    if simulation.empty:
        return simulation
    predicted = simulation[x].map(theory.set_index(x).value)
    return simulation.assign(value=predicted - simulation.value)


def half_width(rows: pd.DataFrame) -> pd.Series:
    return rows.standard_error * stdtrit(rows.runs - 1, 0.975)


def explain_gaps(axes: Axes, *tables: pd.DataFrame) -> None:
    """Say in the panel why a curve is missing or cut short."""
    reasons = [table.reason.dropna().iloc[0] for table in tables if table.reason.notna().any()]
    if reasons:
        width = round(14 * WIDTH * axes.get_position().width)  # characters
        note = "\n".join(textwrap.fill(reason.split(";")[0], width) for reason in reasons)
        place: Style = {"transform": axes.transAxes, "va": "top", "in_layout": False}
        backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
        axes.text(0.05, 0.98, note, size=7, style="italic", parse_math=False, bbox=backing, **place)
