"""What the plots receive besides their tables."""

from dataclasses import dataclass
from typing import Annotated

from kappatrace.config._section import nested


@dataclass(frozen=True)
class Style:
    width_mm: float = 177.8
    font_size: float = 9.5
    font: str = "serif"


@dataclass(frozen=True)
class PlotChoices:
    x: str | None = None
    y: str | None = None
    hue: str | None = None
    row: str | None = None
    col: str | None = None
    log_x: bool = False
    log_y: bool = False
    title: str = ""
    time_unit: str = ""


@dataclass(frozen=True)
class SweepPlot:
    quantities: tuple[str, ...]
    choices: Annotated[PlotChoices, nested(PlotChoices, "plot")]
    on_network: bool = False
    by: float | None = None
    initial_cases: int = 1
