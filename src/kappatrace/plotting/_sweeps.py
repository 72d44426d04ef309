"""Sweeps: lines over one numeric axis, heat maps over two, and a panel for each category."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.patheffects import withStroke

from kappatrace._limits import MAX_PANELS
from kappatrace._model import NUMERIC_AXES
from kappatrace._quantities import QUANTITIES
from kappatrace.plotting._canvas import (
    MARKERS,
    QUANTITY,
    THEORY,
    bars,
    canvas,
    explain_gaps,
    grid_shape,
    letter,
    line,
    where,
    wrapped,
)

_AXES = {axis: parameter.label for axis, parameter in NUMERIC_AXES.items()}
_THRESHOLD = {name: q.threshold for name, q in QUANTITIES.items() if q.threshold is not None}


def sweep(output: Path, table: pd.DataFrame, name: str) -> None:
    varied = list(table.columns[: table.columns.get_loc("theory")])
    quantities = [column for column in table if column in QUANTITY]
    # The two numeric axes with the most values are drawn; any others make panels.
    numeric = [axis for axis in varied if axis in _AXES and table[axis].nunique() > 1]
    longest = sorted(numeric, key=lambda axis: -table[axis].nunique())[:2]
    drawn = [axis for axis in numeric if axis in longest] or varied[-1:]
    splits = [axis for axis in varied if axis not in drawn] + ["theory"] * (len(drawn) == 2)
    facets = list(table.groupby(splits, sort=False)) if splits else [((), table)]
    if len(facets) > (room := MAX_PANELS // len(quantities)):
        name = f"{name} (the first {room} of {len(facets)} panels; the table has all)"
        facets = facets[:room]

    rows, columns = grid_shape(len(facets))
    side_by_side = len(facets) == 1 and len(drawn) == 1
    bands = grid_shape(len(quantities)) if side_by_side else (len(quantities), 1)
    height = 0.7 + (3.2 if columns * bands[1] == 1 else 2.4) * rows * bands[0]
    with canvas(output, height) as figure:
        parts, lettered = figure.subfigures(*bands, squeeze=False).ravel(), []
        for part, quantity in zip(parts, quantities, strict=False):
            panels = wrapped(part, len(facets), sharex=True, sharey=True)
            for axes, (values, points) in zip(panels, facets, strict=True):
                if len(drawn) == 2:
                    scale = Normalize(
                        *np.nan_to_num([table[quantity].min(), table[quantity].max()])
                    )
                    mesh = _heat_map(axes, points, quantity, drawn, scale)
                else:
                    _lines(axes, points, quantity, drawn[0])
                if points[quantity].isna().all():
                    explain_gaps(axes, points)
                axes.set_title(_title(splits, values, 75 // columns), parse_math=False)
                if not axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
                    axes.set_ylabel("")
            if len(drawn) == 2:
                part.colorbar(mesh, ax=panels, label=QUANTITY[quantity])
            lettered += panels
        figure.suptitle(name, parse_math=False)
        letter(lettered)


def _title(axes: list[str], values: tuple[Any, ...], width: int) -> str:
    parts = [f"{a} = {v:g}" if a in _AXES else v for a, v in zip(axes, values, strict=True)]
    return textwrap.fill(", ".join(parts), width, max_lines=4)


def _lines(axes: Axes, points: pd.DataFrame, quantity: str, x: str) -> None:
    points = points.assign(
        value=points[quantity], standard_error=points.get(f"{quantity}_se"), runs=np.inf
    )
    if x in _AXES:
        points = points.sort_values(x)
    else:
        codes, names = pd.factorize(points[x])
        points = points.assign(**{x: codes})
        axes.set_xticks(
            range(len(names)), [textwrap.fill(n, 16, max_lines=3) for n in names], parse_math=False
        )
        axes.set_xlim(-0.5, len(names) - 0.5)
    for (theory, style), marker in zip(THEORY.items(), MARKERS[1:], strict=False):
        rows = where(points, theory=theory)
        if x not in _AXES or rows.value.count() == 1:
            style = style | {
                "linestyle": "none",
                "marker": marker,
                "markersize": 6,
                "fillstyle": "none",
            }
        line(axes, rows, x, **style)
    simulated, label = where(points, theory="simulated"), "simulation, with 95% bars"
    if "generation" in simulated and len(simulated):
        label = f"simulation (trees: generation {simulated.generation.iloc[0]:g}), with 95% bars"
    bars(axes, simulated, x, label=label)
    if quantity in _THRESHOLD:
        axes.axhline(_THRESHOLD[quantity], color="black", linewidth=0.4)
    axes.set(xlabel=_AXES.get(x, x), ylabel=QUANTITY[quantity])


def _heat_map(
    axes: Axes, points: pd.DataFrame, quantity: str, drawn: list[str], scale: Normalize
) -> Any:
    x, y = drawn
    values, numbers = (
        points.pivot_table(q, y, x, dropna=False) for q in (quantity, "reproduction_number")
    )
    mesh = axes.pcolormesh(
        values.columns,
        values.index,
        values,
        norm=scale,
        rasterized=values.size > 2500,
        edgecolors="face",
        linewidth=0.4,
    )
    if numbers.min().min() < 1 < numbers.max().max():
        outlined: list[Any] = [withStroke(linewidth=2.6, foreground="black")]
        axes.contour(numbers.columns, numbers.index, numbers, [1], colors="white").set_path_effects(
            outlined
        )
        axes.plot([], [], color="white", path_effects=outlined, label="$R = 1$")
    axes.set(xlabel=_AXES[x], xlim=values.columns[[0, -1]])
    axes.set(ylabel=_AXES[y], ylim=values.index[[0, -1]])
    return mesh
