"""kappatrace solve"""

import math
from typing import Any

import click

from kappatrace._errors import NoResultError
from kappatrace._model import PARAMETERS
from kappatrace.cli._options import (
    ModelCommand,
    degree_section,
    describe_file,
    describe_tree_law,
    given,
    model_options,
    print_columns,
    print_json,
)

_LABELS = {
    "reproduction_number": "reproduction number R",
    "growth_rate": "growth rate",
    "doubling_time": "doubling time",
    "mean_infectious_period": "mean infectious period",
    "critical_probability": "critical p",
}


@click.command(cls=ModelCommand)
@model_options
def solve(**options: Any) -> None:
    """Print R, growth and the critical p on a tree, exact beside published.

    \b
    Examples:
      kappatrace solve --beta 1.5 --alpha 0.5 --sigma 0.5 --p 0.3 --degree poisson:4
      kappatrace solve --beta 0.06 --alpha 0.1 --sigma 0.2 --p 0.5 --degree degrees.csv --counts all
    """
    from kappatrace.config._scenario import Scenario

    law = degree_section(options)
    scenario = Scenario.of(given(options, PARAMETERS), degree=law)
    model = scenario.on_tree()
    answers = {theory: _answers(scenario, theory) for theory in ("exact", "published")}
    if options["as_json"]:
        print_json(answers | dict(zip(["read"], describe_file(law), strict=False)))
        return
    click.echo(f"{model.mode.capitalize()} {model.direction} tracing on a tree, p = {model.p:g}.")
    click.echo("\n".join([*describe_file(law), describe_tree_law(law, model.law.mean), ""]))
    print_columns([("", *answers)])
    print_columns((label, *(a[key] for a in answers.values())) for key, label in _LABELS.items())
    notes = [
        f"{theory} {_LABELS[key]}: {reason}"
        for theory, answer in answers.items()
        for key, reason in answer["reasons"].items()
    ]
    if notes:
        click.echo("\n" + "\n".join(notes))


def _answers(scenario: Any, theory: str) -> dict[str, Any]:
    from kappatrace.steps._predictions import predicted

    answers: dict[str, Any] = dict.fromkeys(_LABELS)
    reasons = {}
    for key in _LABELS:
        try:
            if key == "doubling_time":
                answers[key] = _doubling_time(answers["growth_rate"])
            else:
                answers[key] = predicted(scenario, key, theory)
        except NoResultError as failure:
            reasons[key] = str(failure)
    return answers | {"reasons": reasons}


def _doubling_time(rate: float | None) -> float:
    if rate is None or rate <= 0:
        raise NoResultError("cases do not grow")
    return math.log(2) / rate
