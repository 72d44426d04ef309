"""Figure 7 and its companion: degree laws of one mean."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from kappatrace.plotting._marks import (
    AGE,
    MARKERS,
    PROBABILITY,
    SERIES,
    Look,
    bars,
    differences,
    half_width,
    line,
    where,
)
from kappatrace.plotting._page import Page

_NAMES = {
    "poisson": "Poisson",
    "fixed": "constant",
    "two_point": "two adjacent degrees",
}


def as_published(page: Page, theory: pd.DataFrame) -> None:
    with page.panels([3.0], 2, share_y=False) as ((left, right),):
        for law, style, _ in _laws(theory):
            rows = where(theory, law=law, theory="published")
            line(left, where(rows, quantity="kappa"), "age", **style)
            line(right, where(rows, quantity="reproduction_number"), "p", **style)
        rows = where(theory, law=law, theory="first-order", quantity="reproduction_number")
        line(right, rows, "p", color="black", linewidth=0.5, label="first order")
        _label_kappa(left, theory)
        right.set(xlabel=PROBABILITY, ylabel=r"$R_{ct}$")
        page.explain_gaps(right, theory)


def with_exact(page: Page, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    with page.panels([2.7], 4, share_y=False) as ((published, exact, numbers, residuals),):
        exact.sharey(published)
        laws = list(_laws(theory))
        for place, (law, style, marker) in enumerate(laws):
            curves, simulated = where(theory, law=law), where(simulation, law=law)
            points = {"color": style["color"], "marker": marker, "markerfacecolor": "white"}
            survivors = where(simulated, quantity="kappa")
            if len(survivors):  # on a log axis, only what is known to be above zero
                survivors = survivors[survivors.value > 2 * half_width(survivors)]
            for axes, name in (published, "published"), (exact, "exact"):
                line(axes, where(curves, theory=name, quantity="kappa"), "age", **style)
                bars(axes, survivors[:: max(1, len(survivors) // 10)], "age", **points)
            curves, simulated = (
                where(t, quantity="reproduction_number") for t in (curves, simulated)
            )
            line(numbers, where(curves, theory="published"), "p", **style | {"linewidth": 0.6})
            line(numbers, where(curves, theory="exact"), "p", **style)
            bars(numbers, simulated, "p", **points)
            gaps = differences(where(curves, theory="exact"), simulated, "p")
            bars(
                residuals,
                gaps.assign(p=gaps.p + 0.02 * (place - (len(laws) - 1) / 2)),
                "p",
                **points,
            )
        numbers.plot(
            [], [], "o", color="black", markerfacecolor="white", label="simulation, with 95% bars"
        )
        _label_kappa(published, theory, "published, ")
        _label_kappa(exact, theory, "exact, ")
        symbol = f"$R_{{{theory.generation.iloc[0]}}}$"
        numbers.set(xlabel=PROBABILITY, ylabel=symbol, title="exact; thin lines: published")
        residuals.set(xlabel=PROBABILITY, ylabel=f"{symbol}, exact − simulation", xmargin=0.03)
        residuals.axhline(0, color="black", linewidth=0.4)
        page.explain_gaps(numbers, theory, simulation)


def _laws(theory: pd.DataFrame) -> Iterator[tuple[str, Look, str]]:
    """By falling variance, as in the paper's caption."""
    variances = theory.groupby("law").variance.first().sort_values(ascending=False)
    for (law, variance), style, marker in zip(variances.items(), SERIES, MARKERS, strict=False):
        name = _NAMES.get(law, law.replace("_", " "))
        yield law, style | {"label": f"{name}, variance {variance:.5g}"}, marker


def _label_kappa(axes: Axes, theory: pd.DataFrame, prefix: str = "") -> None:
    first = where(theory, quantity="kappa").iloc[0]
    symbol = rf"$\kappa_{{{first['mode'][0]},{first.generation}}}(a)$"
    axes.set(yscale="log", xlabel=AGE, ylabel=symbol, title=f"{prefix}$p = {first.p:g}$")
