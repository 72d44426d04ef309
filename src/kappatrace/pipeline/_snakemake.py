"""The only module that reaches into Snakemake. It has no public way to do any of this:

- `DAG.reason`, `DAG.check_output_mtime` and `Reason` let the records judge our jobs. Snakemake goes
  by file times and its `.snakemake` folder, and sees no edit to imported code.
- `DAG.__init__` is the first moment at which all rules are known, and so whether one makes a data
  file. `DAG.init` and `Workflow.create_report` refuse a report whose captions would be false.
- `JobScheduler.schedule` and `DAG.clean` keep provenance.json true. A Snakefile's handlers would
  not do: there is one of each kind, a module has none, and `--no-hooks` drops them.
- `PythonScript` tells a job which text of its script it runs and where the records are, and forks
  it from a warm interpreter. That also keeps the interpreter's path from a shell, where Snakemake
  would leave it unquoted.
- `config_settings` and `modifier` give the config's sources one by one, since we merge them by our
  own rules. `register_envvars` tells a cluster's jobs which run they belong to.
- `resource_settings` makes all cores the default of a local run. A default in our profile would
  override that of a cluster.
- `rerun_triggers` spares an idle run a comparison of params, for which Snakemake imports pandas.

tests/workflow/test_internals.py names what a new version of Snakemake has moved.
"""

import gc
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol

import snakemake.script
import snakemake.workflow
from snakemake.dag import DAG
from snakemake.exceptions import WorkflowError
from snakemake.io import local
from snakemake.jobs import Reason
from snakemake.logging import logger
from snakemake.scheduling.job_scheduler import JobScheduler
from snakemake.script import PythonScript
from snakemake.settings.enums import RerunTrigger
from snakemake.utils import available_cpu_count

from kappatrace.pipeline._judge import Judge, Task, in_words
from kappatrace.pipeline._provenance import forget_deleted_files
from kappatrace.pipeline._run import Run

_SURROUNDINGS = ("conda_env", "container_img", "env_modules", "bench_record")
unprefixed = local  # a file that a module's prefix and a default storage leave alone


class Recorded(str):
    """The script of one of our rules. The mark stays with it through modules and `use rule`."""


class Configured(Protocol):
    config: dict[str, Any]

    def check_data_files(self, is_made: Callable[[str], bool]) -> None: ...


class Host:
    """A Snakemake workflow, with one study or, as modules, several."""

    def __init__(self, workflow: Any) -> None:
        self.workflow, self.studies = workflow, list[Configured]()
        self.run, self.reporting = Run(self.is_main_process), False
        snakemake.workflow.DAG, snakemake.workflow.JobScheduler = _RecordedDAG, _Scheduler
        self._cores_unset = workflow.resource_settings.cores is None
        if self._cores_unset:
            workflow.resource_settings.cores = available_cpu_count()
        create_report = workflow.create_report

        def report(*arguments: Any, **options: Any) -> None:
            self.reporting = True
            create_report(*arguments, **options)

        workflow.create_report = report

    @classmethod
    def of(cls, workflow: Any) -> "Host":
        if not hasattr(workflow, "kappatrace"):
            workflow.kappatrace = cls(workflow)
        return workflow.kappatrace

    @property
    def is_main_process(self) -> bool:
        return self.workflow.is_main_process

    @property
    def snakefile_folder(self) -> Path:
        return Path(str(self.workflow.current_basedir))

    def module_config(self) -> Mapping[str, Any] | None:
        """None unless the Snakefile being read is a module that was given a config."""
        return self.workflow.config if self.workflow.modifier.skip_configfile else None

    def given_config(self) -> tuple[list[Path], Mapping[str, Any]]:
        """What --configfile and --config hold."""
        given = self.workflow.config_settings
        return list(map(Path, given.configfiles)), given.config

    def rules_are_known(self) -> None:
        workflow = self.workflow
        gc.freeze()  # they and all imports stay to the end, so the collector need not visit them
        if self._cores_unset and workflow.local_exec:
            workflow.register_resource("_cores", workflow.resource_settings.cores)
        elif self._cores_unset:
            workflow.resource_settings.cores = None
        if all(_is_ours(rule) or not rule.output for rule in workflow.rules):
            workflow.dag_settings.rerun_triggers = frozenset({RerunTrigger.MTIME})
        if self.is_main_process:
            workflow.register_envvars(Run.VARIABLE)
            for study in self.studies:
                study.check_data_files(
                    lambda file: any(r.is_producer(file) for r in workflow.rules)
                )


def _is_ours(rule: Any) -> bool:
    return isinstance(rule.script, Recorded)


class _RecordedDAG(DAG):
    """Jobs of our rules go by their records. A user's own rules keep Snakemake's ways."""

    def __init__(self, workflow: Any, *arguments: Any, **options: Any) -> None:
        super().__init__(workflow, *arguments, **options)
        self._judge, self._tasks, self._verdicts = Judge(), dict[Any, Task](), dict[Any, Reason]()
        self.host: Host | None = getattr(workflow, "kappatrace", None)
        self.scripts = {
            rule: Path(str(rule.basedir), rule.script).resolve()
            for rule in filter(_is_ours, workflow.rules)
        }
        if self.host:
            self.host.rules_are_known()

    async def init(self, *arguments: Any, **options: Any) -> None:
        await super().init(*arguments, **options)
        if self.host and self.host.reporting:
            self._judge.refuse_a_false_report(self.tasks(self.jobs))

    def reason(self, job: Any) -> Reason:
        if not (_is_ours(job.rule) and self.workflow.is_main_process):
            return super().reason(job)
        if job not in self._verdicts:
            theirs = [other for other in self.depending[job] if not _is_ours(other.rule)]
            relied_on = any(Path(file).exists() for other in theirs for file in other.output)
            self._verdicts[job] = _Verdict(self._judge.objections(self._task(job), relied_on))
        return self._verdicts[job]

    async def check_output_mtime(self, job: Any, expanded_output: Any) -> None:
        if not _is_ours(job.rule):
            await super().check_output_mtime(job, expanded_output)

    async def clean(self, *arguments: Any, **options: Any) -> None:
        await super().clean(*arguments, **options)
        if self.host and not options.get("dryrun"):
            forget_deleted_files()

    def tasks(self, jobs: Any) -> list[Task]:
        return [self._task(job) for job in jobs if _is_ours(job.rule)]

    def _task(self, job: Any) -> Task:
        if job not in self._tasks:
            self._tasks[job] = Task(
                self.scripts[job.rule],
                dict(job.params.items()),
                list(map(str, job.input)),
                str(job.output[0]),
                Path(job.log[0]),
                {maker.output: maker for maker in self.tasks(self.dependencies[job])},
            )
        return self._tasks[job]


class _Verdict(Reason):
    """A reason to run that takes no notice of file times or of Snakemake's metadata."""

    no_metadata = outdated_metadata = property(lambda _: False, lambda *_: None)

    def __init__(self, objections: list[str]) -> None:
        super().__init__()
        self._objections = objections

    def __bool__(self) -> bool:
        return bool(self._objections or self._of_snakemake())

    def __str__(self) -> str:
        return "; ".join(filter(None, [in_words(self._objections), str(self._of_snakemake())]))

    def get_names(self) -> Iterator[str]:
        yield from ["out of date by its record"] if self._objections else []
        yield from self._of_snakemake().get_names()

    def is_provenance_triggered(self) -> bool:
        return False

    def _of_snakemake(self) -> Reason:
        reason = Reason()
        reason.forced = self.forced
        reason.missing_output.update(self.missing_output)
        reason.updated_input_run.update(self.updated_input_run)
        return reason


class _Scheduler(JobScheduler):
    def schedule(self) -> bool:
        workflow, dag = self.workflow, self.workflow.dag
        if workflow.dryrun or not dag.host:
            return super().schedule()
        run, tasks = dag.host.run, dag.tasks(dag.needrun_jobs())
        configs = [study.config for study in dag.host.studies]
        run.start(configs, tasks, workflow.touch)
        snakemake.script.PythonScript = _script_class(run, set(dag.scripts.values()))
        try:
            return super().schedule()
        finally:
            snakemake.script.PythonScript = PythonScript
            queued = workflow.remote_execution_settings.immediate_submit
            for failure in run.finish(dag.tasks(dag.finished_jobs), queued):
                logger.error(failure)


def _script_class(run: Run, scripts: set[Path]) -> type:
    class Script(PythonScript):
        def _file(self) -> Path:
            return Path(self.path.get_path_or_uri(secret_free=True)).resolve()

        def get_preamble(self) -> str:
            ours = run.preamble(self._file(), self.source) if self._file() in scripts else ""
            return super().get_preamble() + ours

        def execute_script(self, fname: str, edit: bool = False) -> None:
            plain = not hasattr(os, "fork") or any(getattr(self, name) for name in _SURROUNDINGS)
            if plain or self._file() not in scripts:
                super().execute_script(fname, edit)
            elif failure := run.fork(fname, self.log[0], self.threads, self.resources.tmpdir):
                raise WorkflowError(failure)

    return Script
