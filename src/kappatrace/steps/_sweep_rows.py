"""The rows of a sweep's table."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from kappatrace._errors import NoResultError
from kappatrace.inputs._scenario import Section, degree_label
from kappatrace.inputs._sweep_points import model_at, points

Cells = dict[str, float]


def batch(
    model: Section,
    vary: Section,
    numbers: list[int],
    theories: list[str],
    quantities: list[str],
    cells: Callable[[Section, str, str], Cells],
) -> pd.DataFrame:
    """A row for each point and theory. A quantity that does not exist leaves a reason."""
    rows = []
    for number, point in zip(range(*numbers), points(vary, range(*numbers)), strict=True):
        section = {"p": 0.0} | model_at(model, point)
        keys = point | ({"degree": degree_label(point["degree"])} if "degree" in point else {})
        for theory in theories:
            row: dict[str, Any] = {"point": number, **keys, "theory": theory}
            reasons = []
            for quantity in quantities:
                try:
                    if section["alpha"] + section["sigma"] == 0:
                        raise NoResultError("with alpha + sigma = 0 nobody ever recovers")
                    row |= cells(section, theory, quantity)
                except NoResultError as failure:
                    reasons.append(f"{quantity}: {failure}")
            rows.append(row | {"reason": " | ".join(reasons) or None})
    return pd.DataFrame(rows)


def gather(columns: list[str], **batches: pd.DataFrame) -> pd.DataFrame:
    table = pd.concat(batches.values()).sort_values(["point", "theory"])
    return table.reindex(columns=columns)
