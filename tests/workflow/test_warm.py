"""A forked job lives and ends as a Python process of its own would."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from kappatrace.pipeline._warm import WarmPython

KILL = "import os, signal\nos.kill(os.{}(), signal.SIGKILL)\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(text):
        (tmp_path / "job.py").write_text(text)
        return python.run("job.py", {})

    monkeypatch.chdir(tmp_path)
    python = WarmPython([])
    yield run
    python.close()


def test_files_are_flushed_and_exit_handlers_run(run, tmp_path):
    text = "import atexit, os\nos.kept = open('a', 'w')\natexit.register(os.kept.write, 'last')\n"
    assert run(text + "file = open('b', 'w')\nfile.write('open')") == 0
    assert [(tmp_path / name).read_text() for name in "ab"] == ["last", "open"]


def test_threads_end_and_output_is_flushed_though_no_file_is_open(run, tmp_path, capfd):
    text = "import pathlib, threading\nthreading.Timer(0.1, pathlib.Path('late').touch).start()\n"
    assert run(text + "print('unfinished line', end='')") == 0
    assert (tmp_path / "late").exists() and capfd.readouterr().out == "unfinished line"


def test_the_status_is_that_of_a_process(run):
    endings = "raise SystemExit(0)", "raise SystemExit(3)", "1 / 0", KILL.format("getpid")
    assert list(map(run, endings)) == [0, 3, 1, -signal.SIGKILL]


def test_jobs_go_on_when_the_interpreter_dies(run):
    assert [run(KILL.format("getppid")), run("pass"), run("1 / 0")] == [0, 0, 1]


def test_a_job_ends_with_snakemake(tmp_path):
    job = "import os, time\nprint(os.getpid(), flush=True)\ntime.sleep(600)"
    (tmp_path / "job.py").write_text(job)
    host = "from kappatrace.pipeline._warm import *; WarmPython([]).run('job.py', {})"
    with subprocess.Popen([sys.executable, "-c", host], cwd=tmp_path, stdout=subprocess.PIPE) as it:
        process = psutil.Process(int(it.stdout.readline()))
        os.kill(it.pid, signal.SIGKILL)
    with pytest.raises((psutil.NoSuchProcess, ProcessLookupError)):
        for _ in range(1000):
            if process.status() == psutil.STATUS_ZOMBIE:
                raise ProcessLookupError
            time.sleep(0.02)


def test_a_killed_job_names_its_signal(unbuilt):
    (unbuilt / "workflow/scripts/solve_homogeneous.py").write_text(KILL.format("getpid"))
    output = unbuilt.run("results/homogeneous_limit/theory.csv", succeeds=False)
    assert "killed by SIGKILL (signal 9), as happens when memory" in output[-600:]
