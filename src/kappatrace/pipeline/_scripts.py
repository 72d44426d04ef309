"""Runs our `script:` jobs in a warm interpreter.

That also keeps the interpreter's path out of the shell, where Snakemake would put it unquoted.
"""

import os
import threading
from collections import Counter
from pathlib import Path
from typing import Any

import snakemake.script
from snakemake.exceptions import WorkflowError

from kappatrace.pipeline._dag import RecordedDAG
from kappatrace.pipeline._fingerprints import library_versions
from kappatrace.pipeline._warm import WarmPython

_PLAIN = snakemake.script.PythonScript
_SURROUNDINGS = ("conda_env", "container_img", "env_modules", "bench_record")


def run_scripts_warm(dag: RecordedDAG) -> None:
    lock, started = threading.Lock(), list[WarmPython]()

    def python() -> WarmPython:
        with lock:
            if not started:
                scripts = filter(None, map(dag.script_of, dag.needrun_jobs()))
                uses = Counter(name for script in scripts for name in library_versions(script))
                started.append(WarmPython(name for name in uses if uses[name] > 1))
            return started[0]

    class WarmScript(_PLAIN):  # type: ignore[misc,valid-type]
        def execute_script(self, fname: str, edit: bool = False) -> Any:
            ours = dag.is_ours(Path(self.path.get_path_or_uri(secret_free=True)).resolve())
            if not ours or any(getattr(self, name) for name in _SURROUNDINGS):
                return super().execute_script(fname, edit)
            environment = {"OMP_NUM_THREADS": str(self.threads), "TMPDIR": self.resources.tmpdir}
            if not python().run(fname, environment):
                raise WorkflowError(f"The job failed or was killed; see {self.log[0]}")
            return None

    if hasattr(os, "fork"):
        snakemake.script.PythonScript = WarmScript
