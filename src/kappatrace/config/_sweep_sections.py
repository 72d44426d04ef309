"""What the steps of a sweep receive."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from kappatrace.config._scenario import Keys, Scenario, degree_label
from kappatrace.config._section import nested
from kappatrace.config._sweep_points import model_at, points


@dataclass(frozen=True)
class Point:
    number: int
    cells: Mapping[str, float | str]  # the varied keys, as the table shows them
    scenario: Scenario


def _points(keys: Keys) -> list[Point]:
    numbers = range(*keys["batch"])
    return [
        Point(
            number,
            point | ({"degree": degree_label(point["degree"])} if "degree" in point else {}),
            # The critical p needs no p.
            Scenario.of({"p": 0.0} | model_at(keys["model"], point)),
        )
        for number, point in zip(numbers, points(keys["vary"], numbers), strict=True)
    ]


@dataclass(frozen=True, kw_only=True)
class Batch:
    """A setting that none of the quantities uses is left out, and is 0."""

    points: Annotated[tuple[Point, ...], _points]
    quantities: tuple[str, ...]
    initial_fraction: float = 0


@dataclass(frozen=True, kw_only=True)
class TheoryBatch(Batch):
    theories: tuple[str, ...]


@dataclass(frozen=True)
class Ensemble:
    runs: int
    generation: int = 0
    cases_per_run: int = 0
    max_cases: int = 0
    nodes: int = 0
    outbreak_runs: int = 0
    outbreak_cases: int = 0


@dataclass(frozen=True, kw_only=True)
class SimulationBatch(Batch):
    ensemble: Annotated[Ensemble, nested(Ensemble, "simulation")]
    seed: int


@dataclass(frozen=True)
class SweepTable:
    columns: tuple[str, ...]
