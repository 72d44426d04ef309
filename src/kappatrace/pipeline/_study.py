"""What the rules ask of the config, and what happens before and after a run."""

import json
import os
import re
import sys
import uuid
from collections.abc import Callable, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import snakemake.workflow
from snakemake.io import flag
from snakemake.logging import logger
from snakemake.utils import available_cpu_count

from kappatrace._files import write_text
from kappatrace.config._load import load_config
from kappatrace.pipeline._dag import RecordedDAG
from kappatrace.pipeline._provenance import write_provenance
from kappatrace.pipeline._records import as_json
from kappatrace.pipeline._scripts import run_scripts_warm
from kappatrace.pipeline._settings import Caption, Settings

_CONFIG = Path("config/config.yaml")
_SCRATCH = Path(".snakemake/kappatrace")
_RUN = "KAPPATRACE_RUN"


class Study:
    """`section` is a path such as "fig7" or "sweeps/{name}"; a key may be one such as "exact.p"."""

    def __init__(self, workflow: Any) -> None:
        self._workflow, home = workflow, Path(str(workflow.current_basedir))
        self.scripts = (home / "workflow/scripts").resolve()
        studies = vars(workflow).setdefault("studies", [])
        self._number = len(studies)
        studies.append(self)
        snakemake.workflow.DAG = RecordedDAG
        try:
            self.config = self._submitted_config() or _read_config(workflow, home)
        except ValueError as failure:
            sys.exit(f"Error: {failure}")
        # A default in the profile would override that of a cluster.
        self._cores_unset = workflow.resource_settings.cores is None
        if self._cores_unset:
            workflow.resource_settings.cores = available_cpu_count()

    def settings(self, section: str, *keys: str, without: str = "") -> Callable[[Any], Settings]:
        """A param with these keys. A job sees no others, and no others make its file stale."""

        def of_job(wildcards: Any) -> Settings:
            path, values = self._section(section, wildcards)
            return Settings(path, _picked(values, keys, without))

        return of_job

    def caption(self, section: str) -> Callable[[Any], Caption]:
        return lambda wildcards: Caption(*self._section(section, wildcards))

    def data_files(self, section: str, *keys: str) -> Callable[[Any], list[Any]]:
        """An input with the files that these keys name, or the whole section."""

        def of_job(wildcards: Any) -> list[Any]:
            path, values = self._section(section, wildcards)
            files = Settings(path, _picked(values, keys or tuple(values), "")).data_files()
            # Snakemake would expand {x} and <x> in a name. The record covers such a file too.
            return [flag(file, "local") for file in files if not {*"{<"} & {*file}]

        return of_job

    def names(self, kind: str) -> str:
        """A wildcard constraint: the names of the sweeps, or of the networks."""
        return "|".join(map(re.escape, self.config[kind])) or "(?!)"

    def before_the_run(self, dag: RecordedDAG) -> None:
        workflow = self._workflow
        if self._cores_unset and workflow.local_exec:
            workflow.register_resource("_cores", workflow.resource_settings.cores)
        elif self._cores_unset:
            workflow.resource_settings.cores = None
        if workflow.is_main_process:
            _add_handler(workflow, "onstart", lambda: self._start(dag))
            _add_handler(workflow, "onsuccess", lambda: self._finish(dag))
            _add_handler(workflow, "onerror", lambda: self._fail(dag))
            self._name_the_run()
        if workflow.executor_plugin and not workflow.dryrun:
            run_scripts_warm(dag)

    def _section(self, section: str, wildcards: Any) -> tuple[str, Mapping[str, Any]]:
        path = section.format(**wildcards).split("/")
        return ".".join(path), reduce(dict.__getitem__, path, self.config)

    def _name_the_run(self) -> None:
        if self._number == 0:
            os.environ[_RUN] = uuid.uuid4().hex
            self._workflow.register_envvars(_RUN)

    def _frozen_config(self) -> Path:
        return _SCRATCH / f"config-{os.environ.get(_RUN)}-{self._number}.json"

    def _submitted_config(self) -> dict[str, Any] | None:
        """A cluster job reads the Snakefile again, but must not see edits made while it waited."""
        if self._workflow.is_main_process or not self._frozen_config().is_file():
            return None
        return json.loads(self._frozen_config().read_bytes())

    def _start(self, dag: RecordedDAG) -> None:
        write_text(self._frozen_config(), as_json(self.config))
        jobs = list(filter(dag.script_of, dag.needrun_jobs()))
        if not self._workflow.touch:
            for job in jobs:  # so that an old failure cannot pass for this run's
                Path(job.log[0]).unlink(missing_ok=True)
        write_provenance(self.config, {str(job.output[0]) for job in jobs})

    def _finish(self, dag: RecordedDAG) -> None:
        if self._workflow.touch:
            dag.record_as_touched()
        write_provenance(self.config)
        if not self._workflow.remote_execution_settings.immediate_submit:
            self._frozen_config().unlink(missing_ok=True)

    def _fail(self, dag: RecordedDAG) -> None:
        causes = {}
        for job in filter(dag.script_of, dag.needrun_jobs()) if self._number == 0 else ():
            log = Path(job.log[0])
            lines = log.read_text("utf-8", "replace").splitlines() if log.is_file() else []
            if lines and lines[-1].startswith("Error: "):
                causes[lines[-1].removeprefix("Error: ")] = job.output[0]
        for cause, output in causes.items():
            logger.error(f"Could not make {output}: {cause}")
        self._finish(dag)


def _read_config(workflow: Any, home: Path) -> dict[str, Any]:
    if workflow.modifier.skip_configfile:  # a module that was given its own config
        return load_config(home / _CONFIG, None, (), workflow.config)
    given = workflow.config_settings
    overlays = map(Path, given.configfiles)
    return load_config(home / _CONFIG, _CONFIG, overlays, _with_nulls(given.config))


def _with_nulls(value: Any) -> Any:
    """`--config` hands over YAML's null as text."""
    if isinstance(value, Mapping):
        return {key: _with_nulls(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_with_nulls, value))
    return None if value in ("null", "Null", "NULL", "~", "") else value


def _picked(values: Mapping[str, Any], keys: tuple[str, ...], without: str) -> dict[str, Any]:
    picked: dict[str, Any] = {}
    for outer, _, inner in (key.partition(".") for key in keys):
        if inner:
            picked.setdefault(outer, {})[inner] = values[outer][inner]
        elif outer in values:
            picked[outer] = values[outer]
    if without:
        outer, inner = without.split(".")
        picked[outer] = {key: value for key, value in picked[outer].items() if key != inner}
    return picked


def _add_handler(workflow: Any, event: str, action: Callable[[], None]) -> None:
    """Snakemake keeps one handler for each event, and none from a module."""
    theirs = workflow.globals.get(event)

    def both(log: Any) -> None:
        action()
        if theirs:
            theirs()

    getattr(workflow, event)(both)
