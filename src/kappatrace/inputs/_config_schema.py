"""Every key that a config may have. `make schema` writes these models out for editors.

Each key is optional here, since an overlay holds only what it changes.
"""

# mypy: disable-error-code="valid-type,assignment"

import json
import sys
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from kappatrace import _limits as limits
from kappatrace._model import DIRECTIONS, MODES
from kappatrace.inputs._config_values import File, Flag, Name, Text, count, one_of, real, several
from kappatrace.inputs._scenario import COUNTS, LAWS
from kappatrace.inputs._sweep_points import NETWORK_QUANTITIES, TREE_QUANTITIES

Rate, Positive, Probability = real(), real(positive=True), real(1)
Mean, Maximum = real(limits.MAX_DEGREE), count(1, limits.MAX_DEGREE)
Law, Direction, Mode = one_of(list(LAWS)), one_of(DIRECTIONS), one_of(MODES)
Runs, Nodes = count(2, limits.MAX_RUNS), count(2, limits.MAX_NODES)
Generation, Points = count(0, limits.MAX_GENERATION), count(2, limits.MAX_CURVE_POINTS)
Cases, GrowthCases = count(1, limits.MAX_CASES_PER_TREE), count(100, limits.MAX_CASES_PER_TREE)
Fraction = real(1, positive=True)
Probabilities = several(Probability, spaced=True, most=1000)
PanelProbabilities = several(Probability, spaced=True, most=12)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    @model_validator(mode="wrap")
    @classmethod
    def _explain_unknown_keys(cls, value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except ValidationError as failure:
            errors: list[Any] = failure.errors()
        for error in errors:
            if error["type"] == "extra_forbidden":
                reason = ValueError(cls._unknown(str(error["loc"][-1]), error["input"]))
                error.update(type="value_error", ctx={"error": reason})
        raise ValidationError.from_exception_data(cls.__name__, errors)

    @classmethod
    def _unknown(cls, key: str, value: Any) -> str:
        if key.isdigit() and value is None:
            return f"a number ending in ',{key}' was cut at its comma; write a decimal point"
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        near = get_close_matches(key.lower(), keys, n=1)
        hint = f"did you mean {near[0]}? " if near else ""
        return f"unknown key, set to {value!r}; {hint}Allowed here: {', '.join(keys)}"


class Degree(Section):
    """A degree law and its parameters."""

    law: Law = None
    k: Mean = None
    mean: Mean = None
    dispersion: Positive = None
    exponent: Rate = None
    maximum: Maximum = None
    weights: dict[count(0, limits.MAX_DEGREE), Rate] = None
    file: File = None
    counts: one_of(COUNTS) = None


class Rates(Section):
    beta: Rate = None
    alpha: Rate = None
    sigma: Rate = None


class Policy(Rates):
    direction: Direction = None
    mode: Mode = None


class SharedModel(Policy):
    degree: Degree = None


class OneModel(SharedModel):
    p: Probability = None


class ModelByPanel(SharedModel):
    p: PanelProbabilities = None


class ModelByPoint(SharedModel):
    p: Probabilities = None


class ModelOnGraph(Policy):
    p: PanelProbabilities = None


class ModelOfRates(Rates):
    p: Probability = None


class Defaults(Section):
    """What every figure starts from."""

    model: SharedModel = None
    runs: Runs = None


class Survival(Section):
    """Figures 1 to 6: κ over the age of infection, with a panel for each p."""

    model: ModelByPanel = None
    generations: several(Generation, most=8) = None
    max_age: Positive = None
    points: Points = None
    runs: Runs = None
    cases_per_run: Cases = None


class DegreeLawsCompanion(Section):
    """figures/exact/fig7.pdf"""

    p: Probabilities = None
    runs: Runs = None
    cases_per_run: Cases = None


class DegreeLaws(Section):
    """Figure 7: the model's law beside other laws of the same mean."""

    model: OneModel = None
    compared_laws: several(one_of(["geometric", "poisson", "fixed"])) = None
    generation: Generation = None
    max_age: Positive = None
    points: Points = None
    exact: DegreeLawsCompanion = None


class Growth(Section):
    """Figure 8: growth on a tree, simulated at each p."""

    model: ModelByPoint = None
    points: Points = None
    runs: Runs = None
    max_cases: GrowthCases = None


class EpidemicCompanion(Section):
    """figures/exact/fig9.pdf"""

    nodes: Nodes = None
    modes: several(Mode) = None
    runs: Runs = None


class Epidemic(Section):
    """Figure 9: epidemics on the configuration model, with a panel for each p."""

    model: ModelByPanel = None
    nodes: Nodes = None
    initial_fraction: Fraction = None
    max_time: Positive = None
    points: Points = None
    runs: Runs = None
    exact: EpidemicCompanion = None


class HomogeneousLimit(Section):
    """Poisson trees of growing mean degree, under one-step backward tracing."""

    model: ModelOfRates = None
    means: several(real(limits.MAX_DEGREE, positive=True), most=20) = None
    max_age: Positive = None
    points: Points = None


class Vary(Section):
    """The axes of a sweep. Each is a list or, if numeric, {start, stop, points}."""

    p: several(Probability, spaced=True) = None
    beta: several(Rate, spaced=True) = None
    alpha: several(Rate, spaced=True) = None
    sigma: several(Rate, spaced=True) = None
    k: several(Mean, spaced=True) = Field(None, alias="degree.k")
    mean: several(Mean, spaced=True) = Field(None, alias="degree.mean")
    dispersion: several(Positive, spaced=True) = Field(None, alias="degree.dispersion")
    exponent: several(Rate, spaced=True) = Field(None, alias="degree.exponent")
    maximum: several(Maximum, spaced=True) = Field(None, alias="degree.maximum")
    law: several(Law) = Field(None, alias="degree.law")
    degree: several(Degree, most=1000) = None
    direction: several(Direction) = None
    mode: several(Mode) = None


class SweepSimulation(Section):
    runs: Runs = 50
    generation: Generation = 3
    cases_per_run: Cases = 2000
    max_cases: GrowthCases = 100_000
    nodes: Nodes = 10_000


class Sweep(Section):
    """results/sweeps/NAME.csv and figures/sweeps/NAME.pdf"""

    model: OneModel = None
    vary: Vary = None
    quantities: several(one_of(TREE_QUANTITIES + NETWORK_QUANTITIES)) = ["reproduction_number"]
    theories: several(one_of(["exact", "published", "first-order"])) = ["exact"]
    initial_fraction: Fraction = 0.05
    simulate: Flag = False
    simulation: SweepSimulation = None


class Network(Section):
    """figures/networks/NAME.pdf: epidemics on an edge list."""

    file: File = None
    columns: tuple[Text, Text] = None
    header: Flag = None
    delimiter: one_of(["comma", "semicolon", "tab", "space", "bar"]) = None
    encoding: Text = None
    model: ModelOnGraph = None
    initial_fraction: Fraction = 0.05
    max_time: Positive = None
    points: Points = 101
    runs: Runs = None


class Validation(Section):
    false_alarm_probability: real(0.5, positive=True) = None


class Config(Section):
    """The config of kappatrace's workflow."""

    seed: count(0) = None
    defaults: Defaults = None
    fig1_to_fig6: Survival = None
    fig1: Survival = None
    fig2: Survival = None
    fig3: Survival = None
    fig4: Survival = None
    fig5: Survival = None
    fig6: Survival = None
    fig7: DegreeLaws = None
    fig8: Growth = None
    fig9: Epidemic = None
    homogeneous_limit: HomogeneousLimit = None
    validation: Validation = None
    sweeps: dict[Name, Sweep | None] | None = None
    networks: dict[Name, Network | None] | None = None


def json_schema() -> str:
    def without_placeholders(entry: dict[str, Any]) -> dict[str, Any]:
        return {k: v for k, v in entry.items() if k != "title" and (k, v) != ("default", None)}

    schema = json.loads(json.dumps(Config.model_json_schema()), object_hook=without_placeholders)
    return json.dumps(schema, ensure_ascii=False, indent=1) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json_schema(), encoding="utf-8")
