"""Where the records enter Snakemake's graph of jobs.

Snakemake goes by file times and by its `.snakemake` folder, and sees no edit to imported code. It
has no hook for another judge, so `RecordedDAG` overrides the methods in which it decides.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.dag import DAG
from snakemake.jobs import Reason
from snakemake.settings.enums import RerunTrigger

from kappatrace.pipeline._fingerprints import file_digest
from kappatrace.pipeline._records import Recipe, Record

_MOST_REASONS = 6


class RecordedDAG(DAG):
    """Jobs of our rules go by their records. A user's own rules keep Snakemake's ways."""

    def __init__(self, workflow: Any, *arguments: Any, **options: Any) -> None:
        super().__init__(workflow, *arguments, **options)
        self._verdicts: dict[Any, _Verdict] = {}
        self._digest, self._recipe = cache(file_digest), cache(self._wanted_recipe)
        studies = vars(workflow).get("studies", [])
        self._script_folders = {study.scripts for study in studies}
        if studies and all(self._runs_ours(rule) or not rule.output for rule in workflow.rules):
            # No job would heed them, and to compare params Snakemake imports pandas.
            workflow.dag_settings.rerun_triggers = frozenset({RerunTrigger.MTIME})
        for study in studies:
            study.before_the_run(self)

    def reason(self, job: Any) -> Reason:
        if not (self.workflow.is_main_process and self.script_of(job)):
            return super().reason(job)
        if job not in self._verdicts:
            self._verdicts[job] = _Verdict(list(self._objections(job)))
        return self._verdicts[job]

    async def check_output_mtime(self, job: Any, expanded_output: Any) -> None:
        if not self.script_of(job):
            await super().check_output_mtime(job, expanded_output)

    def script_of(self, job: Any) -> Path | None:
        """None unless the job runs one of our scripts."""
        return _script(job.rule) if self._runs_ours(job.rule) else None

    def is_ours(self, script: Path) -> bool:
        """Takes a resolved path: this is asked too often to resolve it here."""
        return script.parent in self._script_folders

    def record_as_touched(self) -> None:
        self._digest.cache_clear()
        for job in filter(self.script_of, self.finished_jobs):
            output = str(job.output[0])
            if any(self._objections(job)):
                Record(output, self._digest(output), "touched", self._recipe(job)).write()

    def _runs_ours(self, rule: Any) -> bool:
        return (script := _script(rule)) is not None and self.is_ours(script)

    def _objections(self, job: Any) -> Iterator[str]:
        """Snakemake itself decides whether a missing file is needed."""
        output = str(job.output[0])
        if self._digest(output) is None:
            return
        if (record := Record.of(output)) is None:
            yield f"{output} has no record of what went into it and came out"
            return
        if record.digest != self._digest(output):
            yield f"{output} was damaged or edited after it was made"
        yield from self._recipe(job).changes_since(record.recipe)

    def _wanted_recipe(self, job: Any) -> Recipe:
        makers = {str(f): maker for maker, files in self.dependencies[job].items() for f in files}

        def recipe_digest(table: str) -> str | None:
            ours = table in makers and self.script_of(makers[table])
            return self._recipe(makers[table]).digest() if ours else None

        return Recipe.of(job, self.script_of(job) or Path(), self._digest, recipe_digest)


@cache
def _script(rule: Any) -> Path | None:
    return Path(str(rule.basedir), rule.script).resolve() if isinstance(rule.script, str) else None


class _Verdict(Reason):
    """A reason to run that takes no notice of file times or of Snakemake's metadata."""

    no_metadata = outdated_metadata = property(lambda _: False, lambda *_: None)

    def __init__(self, objections: list[str]) -> None:
        super().__init__()
        self._objections = objections

    def __bool__(self) -> bool:
        return bool(
            self._objections or self.forced or self.missing_output or self.updated_input_run
        )

    def __str__(self) -> str:
        words = self._objections[:_MOST_REASONS]
        if more := len(self._objections) - len(words):
            words.append(f"and {more} more")
        return "; ".join(filter(None, [*words, str(self._of_snakemake())]))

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
