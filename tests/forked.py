"""Snakemake's command in a process of its own, without paying for its imports each time.

The interpreter that runs its jobs is forked too. Tests of how either starts run the real command.
"""

import gc
import multiprocessing
import os
import runpy
import socket
import sys
import tempfile
import threading
from itertools import chain
from pathlib import Path

_SNAKEMAKE = ["snakemake.cli", "snakemake.script", "snakemake.report.html_reporter", "smart_open"]
_CONTEXT = multiprocessing.get_context("forkserver")


def run_snakemake(arguments, folder, environment):
    """Its exit status and all that it printed."""
    from kappatrace.pipeline._warm import _WORTH_LOADING  # not in the forks, which have their own

    _CONTEXT.set_forkserver_preload([*_SNAKEMAKE, "nbformat", *chain(*_WORTH_LOADING.values())])
    requests, theirs = socket.socketpair()
    with tempfile.NamedTemporaryFile() as log:
        place = folder, environment, log.name
        snakemake = _CONTEXT.Process(target=_snakemake, args=(place, requests, arguments))
        jobs = _CONTEXT.Process(target=_jobs, args=(place, theirs))
        with requests, theirs:
            snakemake.start()
            jobs.start()
        snakemake.join()
        jobs.join()
        return snakemake.exitcode, Path(log.name).read_text()


def _snakemake(place, requests, arguments):
    _move_to(*place)
    import snakemake.cli

    from kappatrace.pipeline._warm import WarmPython

    WarmPython._start = lambda _: requests
    WarmPython.close = lambda _: requests.close()
    threading.Timer.daemon = True  # else its limit on jobs per second holds up the exit
    sys.argv = ["snakemake", *arguments]
    snakemake.cli.main()


def _jobs(place, requests):
    _move_to(*place)
    if requests.recv(1, socket.MSG_PEEK):
        sys.argv = ["", str(requests.detach())]
        runpy.run_module("kappatrace.pipeline._warm", run_name="__main__")


def _move_to(folder, environment, log):
    gc.disable()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path.insert(0, environment["PYTHONPATH"])
    sys.dont_write_bytecode = False
    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(descriptor, stream)
