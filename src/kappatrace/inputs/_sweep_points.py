"""The grid of a sweep, and what can be asked at its points."""

import math
from collections.abc import Iterator
from typing import Any

from kappatrace.inputs._scenario import Section, law_parameters

TREE_QUANTITIES = (
    "reproduction_number",
    "growth_rate",
    "mean_infectious_period",
    "critical_probability",
)
NETWORK_QUANTITIES = ("final_size", "peak_prevalence")
NUMERIC_AXES = (
    "p",
    "beta",
    "alpha",
    "sigma",
    "degree.k",
    "degree.mean",
    "degree.dispersion",
    "degree.exponent",
    "degree.maximum",
)
CATEGORY_AXES = ("degree.law", "degree", "direction", "mode")


def axes(vary: Section) -> dict[str, list[Any]]:
    """The axes in a fixed order, since the order of a config's keys means nothing."""
    return {axis: vary[axis] for axis in NUMERIC_AXES + CATEGORY_AXES if axis in vary}


def size(vary: Section) -> int:
    return math.prod(map(len, vary.values()))


def points(vary: Section, numbers: range) -> Iterator[dict[str, Any]]:
    """The points of the grid with these numbers. The first axis changes fastest."""
    ordered = axes(vary)
    for number in numbers:
        point = {}
        for axis, values in ordered.items():
            number, place = divmod(number, len(values))
            point[axis] = values[place]
        yield point


def model_at(model: Section, point: Section) -> dict[str, Any]:
    """The `model` section at a point, with only those degree parameters that its law takes."""
    degree = degree_at(model, point)
    kept = ("law", "counts", *law_parameters(degree))
    plain = {axis: value for axis, value in point.items() if "." not in axis}
    return {**model, **plain, "degree": {key: degree[key] for key in kept if key in degree}}


def degree_at(model: Section, point: Section) -> dict[str, Any]:
    varied = {axis.removeprefix("degree."): value for axis, value in point.items() if "." in axis}
    degree = dict(point.get("degree") or model.get("degree", {}))
    if "mean" in varied:
        degree.pop("k", None)
    return degree | varied
