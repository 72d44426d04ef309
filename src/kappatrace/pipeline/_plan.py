"""The steps that a config calls for. Each gets only the settings that it uses."""

from typing import Any

from kappatrace.inputs._config_rules import SURVIVAL_FIGURES
from kappatrace.inputs._scenario import Section
from kappatrace.pipeline._step import Step, data_files, pick
from kappatrace.pipeline._sweep_plan import sweep_steps

FORMATS = ("pdf", "png", "svg")
_MANY_THREADS = 4
_LIFETIMES_SHOWN = 8


class Plan:
    """`steps` by output file, and `figures`, by name, with the config section behind each."""

    def __init__(self, config: Section) -> None:
        self.steps: dict[str, Step] = {}
        self.figures: dict[str, Section] = {}
        self._seed = config["seed"]
        for name in SURVIVAL_FIGURES:
            self._survival(name, config[name])
        self._degree_laws(config["fig7"])
        self._growth(config["fig8"])
        self._epidemic(config["fig9"])
        limit = config["homogeneous_limit"]
        tables = self._solve("homogeneous_limit", "homogeneous_limit", limit)
        self._draw("homogeneous_limit", "_homogeneous:limit", limit, tables)
        self._validation(config["validation"])
        for name, sweep in config["sweeps"].items():
            self.steps |= sweep_steps(name, sweep, self._seed)
            tables = {"table": f"results/sweeps/{name}.csv"}
            self._draw(f"sweeps/{name}", "_sweep:sweep", sweep, tables, name=name)
        for name, network in config["networks"].items():
            self._network(name, network)

    def _solve(self, folder: str, function: str, settings: Section) -> dict[str, str]:
        output = f"results/{folder}/theory.csv"
        self.steps[output] = Step(
            f"steps._figure_theory:{function}", dict(settings), data_files=data_files(settings)
        )
        return {"theory": output}

    def _simulate(self, folder: str, function: str, settings: Section) -> dict[str, str]:
        output = f"results/{folder}/simulation.csv"
        self.steps[output] = Step(
            f"steps._figure_simulation:{function}",
            {**settings, "seed": self._seed},
            data_files=data_files(settings),
            threads=_MANY_THREADS if folder.startswith("exact/") else 1,
            nodes=settings.get("nodes", 0),
        )
        return {"simulation": output}

    def _draw(
        self, figure: str, function: str, section: Section, tables: dict[str, str], **arguments: Any
    ) -> None:
        self.figures[figure] = section
        for suffix in FORMATS:
            self.steps[f"figures/{figure}.{suffix}"] = Step(
                f"plotting.{function}", arguments, tables
            )

    def _survival(self, name: str, section: Section) -> None:
        curves = pick(section, "model", "generations", "max_age", "points")
        tables = self._solve(name, "survival", curves) | self._simulate(name, "survival", section)
        self._draw(name, "_survival:as_published", section, tables)
        if name not in ("fig1", "fig2"):  # for backward tracing the published κ is exact
            self._draw(f"exact/{name}", "_survival:with_exact", section, tables)

    def _degree_laws(self, section: Section) -> None:
        curves = pick(section, "model", "compared_laws", "generation", "max_age", "points")
        self._draw(
            "fig7", "_degree_laws:as_published", curves, self._solve("fig7", "degree_laws", curves)
        )
        curves = curves | {"simulated_p": section["exact"]["p"]}
        ensemble = curves | pick(section["exact"], "runs", "cases_per_run")
        tables = self._solve("exact/fig7", "degree_laws", curves)
        tables |= self._simulate("exact/fig7", "degree_laws", ensemble)
        self._draw("exact/fig7", "_degree_laws:with_exact", section, tables)

    def _growth(self, section: Section) -> None:
        tables = self._solve("fig8", "tree_growth", pick(section, "model", "points"))
        tables |= self._simulate("fig8", "tree_growth", pick(section, "model", "max_cases", "runs"))
        self._draw("fig8", "_growth:as_published", section, tables)
        self._draw("exact/fig8", "_growth:with_exact", section, tables)

    def _epidemic(self, section: Section) -> None:
        model = dict(section["model"])
        paper = pick(section, "nodes", "runs") | {"modes": [model.pop("mode")]}
        for name, function, own in [
            ("fig9", "as_published", paper),
            ("exact/fig9", "with_exact", section["exact"]),
        ]:
            curves = pick(section, "initial_fraction", "max_time", "points") | {"model": model}
            tables = self._solve(name, "epidemic", curves | pick(own, "modes"))
            tables |= self._simulate(name, "epidemic", curves | own)
            self._draw(name, f"_epidemic:{function}", curves | own, tables)

    def _validation(self, section: Section) -> None:
        folders = {name: name for name in (*SURVIVAL_FIGURES, "fig8", "fig9", "exact/fig9")}
        tables = {
            f"{figure} {kind}": f"results/{folder}/{kind}.csv"
            for figure, folder in (folders | {"fig7": "exact/fig7"}).items()
            for kind in ("theory", "simulation")
        }
        verdicts = {"validation": "results/validation.csv"}
        self.steps |= {
            "results/validation.csv": Step("steps._validation:validate", dict(section), tables),
            "results/validation.txt": Step("steps._validation:check", tables=verdicts),
            "results/validation.html": Step("steps._validation:as_page", tables=verdicts),
        }

    def _network(self, name: str, section: Section) -> None:
        model, file = section["model"], section["file"]
        source = {"path": file} | pick(section, "columns", "header", "delimiter", "encoding")
        curves = {"max_time": _LIFETIMES_SHOWN / (model["alpha"] + model["sigma"])}
        curves |= pick(section, "model", "initial_fraction", "max_time", "points")
        degrees, theory, simulation = (
            f"results/networks/{name}/{kind}.csv" for kind in ("degrees", "theory", "simulation")
        )
        ensemble = {**curves, "source": source, "runs": section["runs"], "seed": self._seed}
        self.steps |= {
            degrees: Step("steps._network_degrees:degree_counts", {"source": source}, {}, (file,)),
            theory: Step("steps._figure_theory:network", curves, {"degrees": degrees}),
            simulation: Step(
                "steps._network_simulation:network",
                ensemble,
                {},
                (file,),
                (degrees,),
                _MANY_THREADS,
            ),
        }
        tables = {"theory": theory, "simulation": simulation}
        self._draw(f"networks/{name}", "_epidemic:on_network", section, tables, name=name)
