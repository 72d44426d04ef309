"""What `kappatrace simulate` computes, prints and writes."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import click
import numpy as np
import pandas as pd

import kappatrace as kt
from kappatrace._tables import table_writer
from kappatrace.cli._options import (
    Options,
    degree_section,
    describe_file,
    describe_rates,
    describe_tree_law,
    given,
    model_keys,
    print_columns,
    print_json,
)
from kappatrace.config._scenario import READING, Scenario, model_of
from kappatrace.simulation._generation_estimates import summarise_generations
from kappatrace.simulation._growth_estimates import summarise_growth

if TYPE_CHECKING:
    from kappatrace.plotting._page import Page

_POINTS = 101


@dataclass
class _Ensemble:
    description: str
    estimates: pd.DataFrame
    cases: Callable[[], pd.DataFrame]
    draw: Callable[[Path], None]


def report(options: Options) -> None:
    path = options["cases"]
    with table_writer(path, float_format=None) if path else nullcontext() as write_cases:
        _report(options, write_cases)


def _report(options: Options, write_cases: Callable[[pd.DataFrame], None] | None) -> None:
    rates = model_keys(options)
    settings = {"runs": 50, "progress": True} | given(options, ("runs", "seed", "threads"))
    if options["network"] or options["nodes"] is not None:
        reading = given(options, READING)
        ensemble = _on_network(
            options, rates, reading, settings | given(options, ("initial", "initial_fraction"))
        )
    else:
        ensemble = _on_tree(options, rates, settings)

    if options["as_json"]:
        print_json(
            {"ensemble": ensemble.description, "estimates": ensemble.estimates.to_dict("records")}
        )
    else:
        click.echo(ensemble.description + "\n")
        print_columns([("", "mean", "standard error")])
        for row in ensemble.estimates.itertuples():
            label = row.quantity.replace("_", " ").replace("reproduction number", "R")
            if hasattr(row, "generation"):
                label = f"{label.removeprefix('mean ')}, generation {row.generation}"
            print_columns([(label, row.value, float(f"{row.standard_error:.2g}"))])
    if write_cases:
        write_cases(ensemble.cases())
    if options["plot"]:
        ensemble.draw(options["plot"])


def _page(path: Path) -> "Page":
    from kappatrace.plotting._page import Page

    return Page(path)


def _on_network(options: Options, rates: Options, reading: Options, settings: Options) -> _Ensemble:
    graph: kt.Graph | int
    if options["network"]:
        graph = kt.read_edge_list(options["network"], **reading)
        model = model_of(rates, graph.degree_law())
        title = Path(options["network"]).name
        place = f"{title}: {graph.description()}"
    else:
        law, graph = degree_section(options), options["nodes"]
        model = Scenario.of(rates, degree=law).on_network()
        title = f"configuration models of {graph:,} nodes"
        place = "\n".join([f"{title}.", *describe_file(law), "The law counts all edges"])
        if "initial" in settings:
            settings["initial"] = [int(n) if n.isdecimal() else n for n in settings["initial"]]
    estimates = kt.estimate_epidemic(model, graph, **settings).drop(columns="time")

    def draw(path: Path) -> None:
        from kappatrace.plotting._epidemic import of_ensemble

        peak_time = estimates.set_index("quantity").value["peak_time"]
        times = np.linspace(0, 2 * peak_time + 4 / model.gamma + 4 * model.latent_period, _POINTS)
        curves = kt.estimate_epidemic(model, graph, times, **settings)
        of_ensemble(_page(path), curves.assign(runs=settings["runs"]), title)

    lines = [f"{settings['runs']:,} epidemics on {place}.", *describe_rates(rates, model)]
    description = "\n".join(lines)
    return _Ensemble(
        description, estimates, lambda: kt.simulate_network(model, graph, **settings), draw
    )


def _on_tree(options: Options, rates: Options, settings: Options) -> _Ensemble:
    law = degree_section(options)
    model, max_cases = Scenario.of(rates, degree=law).on_tree(), options["max_cases"]
    about_law = "\n".join(
        [*describe_file(law), describe_tree_law(law, model.law.mean), *describe_rates(rates, model)]
    )
    if max_cases is not None:
        return _growing_trees(model, max_cases, settings, about_law)
    last = 3 if options["generations"] is None else options["generations"]
    settings["runs"] = 1000 if options["runs"] is None else options["runs"]
    ages = np.linspace(
        0, 3 / model.gamma + 3 * model.latent_period, _POINTS if options["plot"] else 0
    )
    table = summarise_generations(model, last, ages, **settings).assign(runs=settings["runs"])

    def draw(path: Path) -> None:
        from kappatrace.plotting._tree_ensembles import survival

        survival(_page(path), table)

    return _Ensemble(
        f"{settings['runs']:,} trees, down to generation {last}.\n{about_law}",
        table[table.quantity != "kappa"].drop(columns=["age", "runs"]),
        lambda: kt.simulate_tree(model, generations=last, **settings),
        draw,
    )


def _growing_trees(model: kt.Model, max_cases: int, settings: Options, about_law: str) -> _Ensemble:
    @cache
    def cases() -> pd.DataFrame:
        return kt.simulate_tree(model, max_cases=max_cases, **settings)

    def draw(path: Path) -> None:
        from kappatrace.plotting._tree_ensembles import growth

        growth(_page(path), cases())

    estimates = summarise_growth(model, max_cases, **settings)
    description = (
        f"{settings['runs']:,} trees, of which {estimates.died_out[0]:,} died out before "
        f"{max_cases:,} cases and are left out below.\n{about_law}"
    )
    return _Ensemble(description, estimates, cases, draw)
