"""What the Snakefile asks of the package: inputs, resources and the command of every job.

Snakemake notices neither edits to imported code nor, without its `.snakemake` folder, edits to the
config. So each job's input is a request that spells out all that its file depends on, and a
finished job keeps that request as its record. A file is current when the two are the same.
"""

import json
import platform
import re
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml
from snakemake.io import ancient

from kappatrace._files import write_text
from kappatrace.inputs._config import load_config
from kappatrace.inputs._scenario import Section
from kappatrace.pipeline._fingerprints import (
    code_digest,
    file_digest,
    installed_version,
    library_versions,
    text_digest,
)
from kappatrace.pipeline._plan import Plan
from kappatrace.pipeline._step import Step, record_path

_REQUESTS = Path(".snakemake/kappatrace")
_CONFIG = Path("config/config.yaml")
_PACKAGES = ("kappatrace", "matplotlib", "numba", "numpy", "pandas", "scipy", "snakemake")


class Build:
    # -P keeps a user's own files, say a random.py, from shadowing Python's modules.
    command = (
        shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
        + " -P -m kappatrace.pipeline._job {input.request:q} 2> {log:q}"
    )

    def __init__(self, workflow: Any) -> None:
        given = workflow.config_settings
        try:
            shipped = Path(str(workflow.basedir)) / _CONFIG
            self._config = load_config(shipped, _CONFIG, map(Path, given.configfiles), given.config)
        except ValueError as failure:
            sys.exit(f"Error: {failure}")
        self._plan, self._requests = Plan(self._config), dict[str, str]()

    def figures(self, suffix: str, pattern: str = ".*") -> list[str]:
        names = [name for name in self._plan.figures if re.fullmatch(pattern, name)]
        return [f"figures/{name}.{suffix}" for name in names]

    def known(self, pattern: str) -> str:
        """A wildcard constraint: what the group in `pattern` matches among the planned files."""
        matches = (re.fullmatch(pattern, output) for output in self._plan.steps)
        return "|".join(sorted({re.escape(match[1]) for match in matches if match})) or "(?!)"

    def inputs(self, output: str) -> Callable[[Any], dict[str, Any]]:
        def of_job(wildcards: Any) -> dict[str, Any]:
            path = output.format(**wildcards)
            step = self._plan.steps[path]
            return {
                "request": self._request_file(path),
                "tables": [*step.tables.values(), *step.after],
                # Snakemake would expand {x} and <x> in a name. The request covers such a file too.
                "data": [file for file in step.data_files if not {*"{<"} & {*file}],
            }

        return of_job

    def threads(self, output: str) -> Callable[[Any], int]:
        return lambda wildcards: self._step(output, wildcards).threads

    def simulation_memory(self, output: str) -> Callable[[Any, int], int]:
        """Megabytes: a tree at the limit, or a graph of mean degree up to 10, on each thread."""
        return lambda wildcards, threads: (
            threads * max(1500, self._step(output, wildcards).nodes // 2000)
        )

    def parameters(self, wildcards: Any) -> "_Parameters":
        return _Parameters(self._plan.figures[wildcards.figure])

    def write_provenance(self) -> None:
        versions = {name: installed_version(name) for name in _PACKAGES}
        provenance = {"config": self._config, "seed": self._config["seed"]}
        provenance["versions"] = versions | {"python": platform.python_version()}
        write_text(Path("results/provenance.json"), _as_json(provenance))

    def _step(self, output: str, wildcards: Any) -> Step:
        return self._plan.steps[output.format(**wildcards)]

    def _request(self, output: str) -> str:
        if output not in self._requests:
            step = self._plan.steps[output]
            module = step.function.split(":")[0]
            inputs = {path: text_digest(self._request(path)) for path in step.tables.values()}
            self._requests[output] = _as_json(
                {
                    "output": output,
                    "function": step.function,
                    "arguments": step.arguments,
                    "tables": step.tables,
                    "inputs": inputs | {path: file_digest(path) for path in step.data_files},
                    "code": code_digest(module),
                    "versions": library_versions(module),
                }
            )
        return self._requests[output]

    def _request_file(self, output: str) -> Any:
        """Newer than the output if that is out of date, and otherwise of no age.

        The file is named by its content, so a dry run with another config disturbs nothing.
        """
        request, record = self._request(output), record_path(output)
        # A folder each: Snakemake lists a folder once, and would miss files written after that.
        file = _REQUESTS / text_digest(request) / "request.json"
        current = record.is_file() and record.read_bytes() == request.encode()
        if not (current and file.is_file()):
            write_text(file, request)
        return ancient(str(file)) if current else str(file)


class _Parameters:
    """The config behind a figure, for its caption in the report.

    Not a plain string: the report escapes captions, but pastes each param's repr into a script.
    """

    def __init__(self, section: Section) -> None:
        self._section = section

    def __repr__(self) -> str:
        return "see the description"

    def as_yaml(self) -> str:
        plain = json.loads(json.dumps(self._section))
        return yaml.safe_dump(plain, default_flow_style=None, width=36, allow_unicode=True)


def _as_json(content: Any) -> str:
    return json.dumps(content, indent=1, sort_keys=True, ensure_ascii=False) + "\n"
