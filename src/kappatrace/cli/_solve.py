"""kappatrace solve"""

import math
from typing import Any

import click

from kappatrace._errors import NoResultError
from kappatrace._model import RATES
from kappatrace._quantities import QUANTITIES
from kappatrace.cli._options import (
    OUTPUT,
    ModelCommand,
    check_outputs,
    degree_section,
    describe_file,
    describe_rates,
    describe_tree_law,
    flag,
    given,
    model_keys,
    model_options,
    print_columns,
    print_json,
)

_LABELS = {
    "reproduction_number": "reproduction number R",
    "growth_rate": "growth rate",
    "doubling_time": "doubling time",
    "mean_infectious_period": "mean infectious period",
    "outbreak_probability": "outbreak probability",
    "traced_share": "traced share",
    "critical_probability": "critical p",
}


@click.command(cls=ModelCommand)
@model_options
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=VALUES",
    help="Make a sweep: p=0:1:21, beta=0.01:1:21:log, or mode=one-step,recursive. Repeatable.",
)
@click.option(
    "--quantity",
    multiple=True,
    metavar="NAME",
    help=f"What a sweep gives: {', '.join(QUANTITIES)}. Repeatable.  [default: the first]",
)
@click.option(
    "--theory", multiple=True, metavar="NAME", help="Of a sweep. Repeatable.  [default: exact]"
)
@click.option("--initial-fraction", type=float, help="For a sweep's epidemics.  [default: 0.05]")
@click.option("--table", type=OUTPUT, help="Write the sweep to this CSV file.")
@click.option("--plot", type=OUTPUT, help="Draw the sweep in this PDF, PNG or SVG file.")
def solve(**options: Any) -> None:
    """Print R, growth, the outbreak risk and the critical p on a tree, exact beside published.

    \b
    Examples:
      kappatrace solve --beta 1.5 --alpha 0.5 --sigma 0.5 --p 0.3 --degree poisson:4
      kappatrace solve --beta 0.06 --alpha 0.1 --sigma 0.2 --p 0.5 --degree degrees.csv --counts all
      kappatrace solve --r0 2.5 --infectious-period 5 --diagnosed-share 0.6 --latent-period 3 \\
        --p 0.7 --tracing-delay 2 --degree negative-binomial:8,0.5
      kappatrace solve --beta 1.5 --alpha 0.5 --sigma 0.5 --degree poisson:4 \\
        --vary p=0:1:21 --vary mode=one-step,recursive --plot r.pdf --table r.csv
    """
    if options["vary"]:
        check_outputs(options, "table", "plot")
        from kappatrace.cli._sweep import run_sweep

        run_sweep(options)
        return
    if stray := given(options, ("quantity", "theory", "initial_fraction", "table", "plot")):
        raise click.UsageError(f"{flag(next(iter(stray)))} needs --vary.")
    from kappatrace.config._scenario import Scenario

    keys, law = model_keys(options), degree_section(options)
    scenario = Scenario.of(keys, degree=law)
    model = scenario.on_tree()
    answers = {theory: _answers(scenario, theory) for theory in ("exact", "published")}
    if options["as_json"]:
        derived = {"rates": {name: getattr(model, name) for name in RATES}} if "r0" in keys else {}
        print_json(answers | derived | dict(zip(["read"], describe_file(law), strict=False)))
        return
    click.echo(f"{model.mode.capitalize()} {model.direction} tracing on a tree, p = {model.p:g}.")
    about_law = [*describe_file(law), describe_tree_law(law, model.law.mean)]
    click.echo("\n".join([*about_law, *describe_rates(keys, model), ""]))
    print_columns([("", *answers)])
    print_columns((label, *(a[key] for a in answers.values())) for key, label in _LABELS.items())
    if notes := [note for theory in answers for note in _notes(theory, answers[theory]["reasons"])]:
        click.echo("\n" + "\n".join(notes))


def _notes(theory: str, reasons: dict[str, str]) -> list[str]:
    """Each reason once."""
    labels: dict[str, list[str]] = {}
    for key, reason in reasons.items():
        labels.setdefault(reason, []).append(_LABELS[key])
    return [
        f"{theory}{'' if len(names) == len(_LABELS) else ' ' + ', '.join(names)}: {reason}"
        for reason, names in labels.items()
    ]


def _answers(scenario: Any, theory: str) -> dict[str, Any]:
    from kappatrace.steps._predictions import predicted

    answers: dict[str, Any] = dict.fromkeys(_LABELS)
    reasons: dict[str, str] = {}
    for key in _LABELS:
        try:
            if key == "doubling_time":
                answers[key] = _doubling_time(answers["growth_rate"], reasons.get("growth_rate"))
            else:
                answers[key] = predicted(scenario, key, theory)
        except NoResultError as failure:
            reasons[key] = str(failure)
    return answers | {"reasons": reasons}


def _doubling_time(rate: float | None, reason: str | None) -> float:
    if rate is None or rate <= 0:
        raise NoResultError(reason or "cases do not grow")
    return math.log(2) / rate
