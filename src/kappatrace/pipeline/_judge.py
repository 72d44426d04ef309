"""Holds what a job would make now against the record of what it made."""

import shlex
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from kappatrace.pipeline._fingerprints import file_digest
from kappatrace.pipeline._records import Recipe, Record

_MOST_REASONS = 6


@dataclass(frozen=True, eq=False)
class Task:
    """A job of one of our rules."""

    script: Path
    params: Mapping[str, Any]
    input: Sequence[str]
    output: str
    log: Path
    makers: Mapping[str, "Task"]  # of those inputs that our rules make


class Judge:
    """It looks at each file once, so it holds for one moment."""

    def __init__(self) -> None:
        self._digest, self._record = cache(file_digest), cache(Record.of)
        self._recipe = cache(self._wanted_recipe)
        self._recipe_digest = cache(lambda task: self._recipe(task).digest())

    def objections(self, task: Task, relied_on: bool = False) -> list[str]:
        """`relied_on`: a user's file was made from the output, and has no record of its own.

        That a file is missing is no objection: Snakemake knows whether it is needed.
        """
        record, digest = self._record(task.output), self._digest(task.output)
        if record is None:
            unknown = f"{task.output} has no record of what went into it and came out"
            return [unknown] if digest or relied_on else []
        damaged = [f"{task.output} was damaged or edited after it was made"]
        changes = list(self._recipe(task).changes_since(record.recipe))
        return changes if digest in (None, record.digest) else damaged + changes

    def declare_current(self, task: Task) -> None:
        if self.objections(task):
            Record(task.output, self._digest(task.output), "touched", self._recipe(task)).write()

    def refuse_a_false_report(self, tasks: Sequence[Task]) -> None:
        """Captions come from the config, so they are true only of what this config built."""
        for task in tasks:
            record, objections = self._record(task.output), self.objections(task)
            advice = "Build with the same targets and config first"
            if record and record.status == "touched":
                objections.append("--touch declared it current, but other settings made it")
                advice += f", adding --forcerun {shlex.quote(task.output)}"
            if objections:
                cause = f"the report would not be true of {task.output}: {in_words(objections)}"
                sys.exit(f"Error: {cause}. {advice}.")

    def _wanted_recipe(self, task: Task) -> Recipe:
        def recipe_digest(table: str) -> str | None:
            return self._recipe_digest(task.makers[table]) if table in task.makers else None

        recipe = Recipe.of(task, task.script, self._digest, recipe_digest)
        # A data file that a user's rule made may be gone, as any intermediate file may.
        known = record.recipe.data if (record := self._record(task.output)) else {}
        return replace(recipe, data={f: d or known.get(f) for f, d in recipe.data.items()})


def in_words(objections: Sequence[str]) -> str:
    more = len(objections) - _MOST_REASONS
    return "; ".join([*objections[:_MOST_REASONS], *[f"and {more} more"] * (more > 0)])
