"""From a config's `model` section to a Model."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from kappatrace._degrees import (
    DegreeLaw,
    Empirical,
    Fixed,
    Geometric,
    NegativeBinomial,
    Poisson,
    PowerLaw,
)
from kappatrace._errors import NoResultError
from kappatrace._model import Model
from kappatrace.inputs._degree_table import read_degree_table

Section = Mapping[str, Any]

LAWS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "fixed": (Fixed, ("k",)),
    "poisson": (Poisson, ("mean",)),
    "geometric": (Geometric, ("mean",)),
    "negative_binomial": (NegativeBinomial, ("mean", "dispersion")),
    "power_law": (PowerLaw, ("exponent", "maximum")),
    "empirical": (Empirical, ("weights",)),
}
COUNTS = ("downstream", "all")


def law_parameters(degree: Section) -> tuple[str, ...]:
    """The keys that a degree section's law takes, in the spelling that the section uses."""
    if degree["law"] == "fixed" and "k" not in degree and "mean" in degree:
        return ("mean",)  # so that a sweep can vary the law at one mean
    if degree["law"] == "empirical" and "weights" not in degree:
        return ("file",)
    return LAWS[degree["law"]][1]


def degree_law(degree: Section) -> DegreeLaw:
    names = law_parameters(degree)
    if names == ("weights",):
        return Empirical({int(k): weight for k, weight in degree["weights"].items()})
    make = read_degree_table if names == ("file",) else LAWS[degree["law"]][0]
    return _remembered(make, *(degree[name] for name in names))


def degree_label(degree: Section) -> str:
    """The law as the command line writes it, such as poisson:4."""

    def shown(value: Any) -> str:
        if isinstance(value, Mapping):
            return ",".join(f"{k}={shown(value[k])}" for k in sorted(value, key=int))
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    values = ",".join(shown(degree[name]) for name in law_parameters(degree))
    counts = f" ({degree['counts']} edges)" if "counts" in degree else ""
    return f"{degree['law']}:{values}{counts}"


def tree_model(section: Section, **changes: Any) -> Model:
    """The model for a tree, where a law of all edges gives way to its excess degree."""
    law = degree_law(section["degree"])
    if section["degree"].get("counts") == "all":
        law = _remembered(DegreeLaw.excess, law)
    return Model(**{**section, "degree": law, **changes})


def network_model(section: Section, **changes: Any) -> Model:
    if section["degree"].get("counts") == "downstream":
        raise NoResultError("a network needs a law of all edges, but this one counts downstream")
    return Model(**{**section, "degree": degree_law(section["degree"]), **changes})


@lru_cache(maxsize=64)
def _remembered(make: Any, *arguments: Any) -> DegreeLaw:
    """Long tables take milliseconds to set up, and a sweep asks for the same one many times."""
    return make(*arguments)
