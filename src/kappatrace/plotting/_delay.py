"""R and the outbreak probability over the tracing delay."""

from pathlib import Path

import pandas as pd

from kappatrace._model import PARAMETERS
from kappatrace.plotting._canvas import (
    MARKERS,
    QUANTITY,
    SERIES,
    bars,
    canvas,
    explain_gaps,
    letter,
    line,
    where,
)

_DELAY = "tracing_delay"


def over_the_delay(output: Path, theory: pd.DataFrame, simulation: pd.DataFrame) -> None:
    latencies = theory.latent_period.unique()
    labels = {
        "reproduction_number": f"reproduction number $R_{{{theory.generation.max():g}}}$",
        "outbreak_probability": QUANTITY["outbreak_probability"],
    }
    with canvas(output, 5.2) as figure:
        grid = figure.subplots(2, len(latencies), sharex=True, sharey="row", squeeze=False)
        for panels, (quantity, label) in zip(grid, labels.items(), strict=True):
            for axes, latency in zip(panels, latencies, strict=True):
                curves, points = (
                    where(t, quantity=quantity, latent_period=latency) for t in (theory, simulation)
                )
                styles = zip(theory.direction.unique(), SERIES, MARKERS, strict=False)
                for direction, style, marker in styles:
                    rows = where(curves, direction=direction)
                    line(axes, rows, _DELAY, label=f"{direction}, exact", **style)
                    mark = {"color": style["color"], "marker": marker, "markerfacecolor": "white"}
                    bars(axes, where(points, direction=direction), _DELAY, **mark)
                if quantity == "reproduction_number":
                    axes.axhline(1, color="black", linewidth=0.4)
                    axes.set_title(f"latent period {latency:g}" if latency else "no latency")
                explain_gaps(axes, curves, points)
            panels[0].set_ylabel(label)
        for axes in grid[-1]:
            axes.set(xlabel=PARAMETERS[_DELAY].label, ylim=(0, None))
        axes.plot([], [], "o", color="black", mfc="white", label="simulation, with 95% bars")
        letter(grid)
