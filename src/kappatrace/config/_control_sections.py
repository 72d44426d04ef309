"""What the steps of figures/control.pdf receive."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from kappatrace._onset_model import OnsetModel
from kappatrace.config._scenario import Keys, Scenario
from kappatrace.config._sweep_points import cell, model_at

ROWS = ("study", "beyond")


@dataclass(frozen=True)
class Point:
    cells: Mapping[str, Any]  # where it stands in the figure
    model: OnsetModel


def _points(keys: Keys) -> list[Point]:
    """The baseline, and each curve of each panel, at each p."""

    def curve(row: str, panel: int, name: str, changes: Keys) -> list[Point]:
        cells = {"row": row, "panel": panel, "curve": name}
        models = (
            Scenario.of(model_at(keys["model"], {**changes, "p": p})).on_tree()
            for p in keys["model"]["p"]
        )
        return [Point(cells | {"p": m.p}, m) for m in models if isinstance(m, OnsetModel)]

    points = curve("baseline", 0, "baseline", {})
    for row in ROWS:
        for number, panel in enumerate(keys.get(row, ()), start=1):
            *fixed, (axis, values) = sorted(panel.items(), key=lambda item: len(item[1]))
            shared = {key: own[0] for key, own in fixed}
            for changes in (shared | {axis: value} for value in values):
                name = "; ".join(f"{key}={cell(key, value)}" for key, value in changes.items())
                points += curve(row, number, name, changes)
    return points


@dataclass(frozen=True)
class ControlCurves:
    points: Annotated[tuple[Point, ...], _points]
    by: float
    initial_cases: int


@dataclass(frozen=True)
class ControlEnsembles(ControlCurves):
    runs: int
    max_cases: int
    seed: int
