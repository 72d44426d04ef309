"""Wall time and memory of the workflow on two cores. Each build compiles the simulators anew."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import psutil

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"
SWEEP = """
sweeps:
  large:
    model: {alpha: 0.5, sigma: 0.5, degree: {law: poisson, mean: 4}}
    vary: {p: {start: 0, stop: 1, points: 100}, beta: {start: 0.2, stop: 3, points: 100}}
"""


def times() -> Iterator[list[str]]:
    yield ["workflow, from nothing", "seconds", "MB at the peak"]
    for name, targets in {
        "figures/fig7.pdf": ["figures/fig7.pdf"],
        "the paper's nine figures": ["paper"],
        "a sweep of R over 10,000 points": [
            "figures/sweeps/large.pdf",
            "--configfile",
            "sweep.yaml",
        ],
        "the example sweep with latency and delay, 441 points": [
            "figures/sweeps/speed_or_coverage.pdf"
        ],
        "the default target": [],
    }.items():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "sweep.yaml").write_text(SWEEP)
            seconds, megabytes = _snakemake(folder, SNAKEFILE, *targets)
            yield [name, f"{seconds:.1f}", f"{megabytes:,.0f}"]
            if not targets:
                empty = Path(folder, "Empty.smk")
                empty.write_text('rule all:\n    input: "sweep.yaml"\n')
                rounds = [{f: _idle(folder, f) for f in (SNAKEFILE, empty)} for _ in range(9)]
                for label, file in (
                    ("then, with nothing to do", SNAKEFILE),
                    ("an empty workflow", empty),
                ):
                    yield [
                        label,
                        f"{median(seconds[file] for seconds in rounds):.2f}",
                        "",
                    ]


def _command(snakefile: Path, *arguments: str) -> list[str]:
    return [sys.executable, "-m", "snakemake", "-s", str(snakefile), *arguments, "--cores", "2"]


def _idle(folder: str, snakefile: Path) -> float:
    began = time.perf_counter()
    subprocess.run(_command(snakefile), cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - began


def _snakemake(folder: str, snakefile: Path, *arguments: str) -> tuple[float, float]:
    """Seconds, and the most memory that all of its processes held at once."""
    command = _command(snakefile, *arguments)
    environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/numba"}
    began, peak = time.perf_counter(), 0
    with psutil.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            except psutil.NoSuchProcess:
                pass  # a job ended just now
            time.sleep(0.05)
    if process.returncode:
        sys.exit(f"failed: {command}")
    return time.perf_counter() - began, peak / 1e6
