"""Trees approaching homogeneous mixing."""

from pathlib import Path

import pandas as pd

from kappatrace.plotting._canvas import (
    AGE,
    MARKERS,
    QUANTITY,
    SERIES,
    Style,
    canvas,
    letter,
    line,
    where,
)

_LIMIT: Style = {"color": "#B5B5B5", "linewidth": 2.6, "zorder": 1, "label": "homogeneous mixing"}
_CURVES_SHOWN = 4


def limit(output: Path, theory: pd.DataFrame) -> None:
    mixed, exact = where(theory, theory="homogeneous"), where(theory, theory="exact")
    with canvas(output, 3.0) as figure:
        survival, distance, number = panels = figure.subplots(1, 3)
        line(survival, where(mixed, quantity="kappa"), "age", **_LIMIT)
        for mean, style in zip(exact["mean"].unique()[:_CURVES_SHOWN], SERIES, strict=False):
            rows = where(exact, mean=mean, quantity="kappa")
            line(survival, rows, "age", label=f"$E(K) = {mean:g}$", **style)
        survival.set(xlabel=AGE, ylabel=r"$\kappa_o^-(a)$")

        gaps = where(exact, quantity="distance_to_limit")
        points: Style = {"color": "black", "linewidth": 0.8}
        line(distance, gaps, "mean", marker=MARKERS[0], **points)
        distance.set(ylabel=r"$\max_a\,|\kappa_o^-(a) - \kappa_h^-(a)|$")
        distance.set_yscale("log" if (gaps.value > 0).all() else "linear")

        number.axhline(where(mixed, quantity="reproduction_number").value.iloc[0], **_LIMIT)
        for name, marker, style in zip(("exact", "published"), MARKERS, SERIES, strict=False):
            rows = where(theory, theory=name, quantity="reproduction_number")
            line(number, rows, "mean", marker=marker, label=name, **style | points)
        number.set_ylabel(QUANTITY["reproduction_number"])
        for axes in (distance, number):
            axes.set(xscale="log", xlabel="mean degree $E(K)$", xmargin=0.05)
        letter(panels)
