"""Options and output that `solve` and `simulate` share."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from kappatrace._model import DEFAULTS, PARAMETERS
from kappatrace._parameters import Parameter

_DEGREE_FORMS = (
    "fixed:K, poisson:MEAN, geometric:MEAN, negative-binomial:MEAN,DISPERSION, "
    "power-law:EXPONENT,MAXIMUM, empirical:DEGREE=WEIGHT,... or a file of degrees"
)


class Whole(click.ParamType):
    """An integer that may be written as 1e5."""

    name = "integer"

    def convert(self, value: Any, param: Any, ctx: Any) -> int:
        try:
            if str(value).isdecimal():
                return int(value)
            if float(value).is_integer():
                return int(float(value))
        except ValueError:
            pass
        self.fail(f"{value!r} is not a whole number", param, ctx)


def flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _option(name: str, parameter: Parameter) -> Callable[..., Any]:
    if parameter.options:  # the model checks the choice, and takes any spelling
        kind: dict[str, Any] = {"metavar": f"[{'|'.join(parameter.options)}]"}
    else:
        kind = {"type": Whole() if parameter.whole else float}
    if name in DEFAULTS:
        kind |= {"default": DEFAULTS[name], "show_default": True}
    return click.option(flag(name), required=name not in DEFAULTS, help=parameter.help, **kind)


def model_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        *(_option(name, parameter) for name, parameter in PARAMETERS.items()),
        click.option("--degree", metavar="LAW", help=f"{_DEGREE_FORMS}."),
        click.option(
            "--counts",
            type=click.Choice(["downstream", "all"]),
            help="Which edges the law counts. With 'all', a tree gets its excess degree. "
            "By default: downstream on a tree, all on a network.",
        ),
        click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def degree_section(text: str | None, counts: str | None) -> dict[str, Any]:
    """`--degree` and `--counts` as a config would have them."""
    from kappatrace._checks import spelled
    from kappatrace.config._scenario import LAWS

    if text is None:
        raise click.UsageError(f"Missing option '--degree': give {_DEGREE_FORMS}.")
    name, _, listed = text.partition(":")
    law, section = spelled(name, list(LAWS)), {"counts": counts} if counts else {}
    file = listed if law == "empirical" else text
    if Path(file).is_file():
        return section | {"law": "empirical", "file": file}
    try:
        if law == "empirical":
            pairs = [pair.split("=") for pair in listed.split(",")]
            weights = {int(k): float(weight) for k, weight in pairs}
            if len(weights) < len(pairs):
                raise click.BadParameter(f"{text!r} has a degree twice.", param_hint="--degree")
            return {**section, "law": law, "weights": weights}
        values = zip(LAWS[law][1], map(float, listed.split(",")), strict=True)
        return {**section, "law": law, **dict(values)}
    except (KeyError, ValueError):
        raise click.BadParameter(
            f"{text!r} is no law and no file that exists; give {_DEGREE_FORMS}.",
            param_hint="--degree",
        ) from None


def describe_tree_law(degree: dict[str, Any], mean: float) -> str:
    if degree.get("counts") == "all":
        return f"The law counts all edges; its excess degree, downstream, is {mean:.6g} on average."
    hint = "" if "counts" in degree else " If it counts all edges, add --counts all."
    return f"The law counts downstream edges, {mean:.6g} on average.{hint}"


def print_json(content: dict[str, Any]) -> None:
    # JSON has no NaN; a standard error of a single run is null.
    click.echo(json.dumps(json.loads(json.dumps(content), parse_constant=lambda _: None), indent=2))


def print_columns(rows: Iterable[Sequence[Any]]) -> None:
    def shown(cell: Any) -> str:
        if cell is None or (isinstance(cell, float) and math.isnan(cell)):
            return "-"
        return f"{cell:.6g}" if isinstance(cell, float) else str(cell)

    for label, *cells in rows:
        click.echo(f"{label:<32}" + "".join(f"{shown(cell):>16}" for cell in cells))
