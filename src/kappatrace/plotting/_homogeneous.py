"""Trees approaching homogeneous mixing."""

import pandas as pd

from kappatrace.plotting._marks import (
    AGE,
    MARKERS,
    QUANTITY,
    SERIES,
    Look,
    line,
    where,
)
from kappatrace.plotting._page import Page

_LIMIT: Look = {"color": "#B5B5B5", "linewidth": 2.6, "zorder": 1, "label": "homogeneous mixing"}
_CURVES_SHOWN = 4


def limit(page: Page, theory: pd.DataFrame) -> None:
    mixed, exact = where(theory, theory="homogeneous"), where(theory, theory="exact")
    with page.panels([2.6], 3, share_y=False) as ((survival, distance, number),):
        line(survival, where(mixed, quantity="kappa"), "age", **_LIMIT)
        for mean, style in zip(exact["mean"].unique()[:_CURVES_SHOWN], SERIES, strict=False):
            rows = where(exact, mean=mean, quantity="kappa")
            line(survival, rows, "age", label=f"$E(K) = {mean:g}$", **style)
        survival.set(xlabel=AGE, ylabel=r"$\kappa_o^-(a)$")

        gaps = where(exact, quantity="distance_to_limit")
        points: Look = {"color": "black", "linewidth": 0.8}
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
