"""Snakemake's command in a process of its own, without paying for its imports each time."""

import gc
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["snakemake.cli", "snakemake.script", "snakemake.report", "smart_open", "nbformat", "numpy"]
)


def run_snakemake(arguments, folder, environment):
    """Its exit status and all that it printed."""
    with tempfile.NamedTemporaryFile() as log:
        process = _CONTEXT.Process(target=_main, args=(arguments, folder, environment, log.name))
        process.start()
        process.join()
        return process.exitcode, Path(log.name).read_text()


def _main(arguments, folder, environment, log):
    import snakemake.cli

    gc.disable()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path.insert(0, environment["PYTHONPATH"])
    sys.dont_write_bytecode = False
    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(descriptor, stream)
    sys.argv = ["snakemake", *arguments]
    snakemake.cli.main()
