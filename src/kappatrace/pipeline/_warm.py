"""An interpreter that imports the libraries once, and forks for each job.

Most jobs take less time than importing pandas, scipy and matplotlib does. None of our own code is
loaded here, so each job still reads that afresh.
"""

import atexit
import gc
import io
import json
import os
import runpy
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path

_WORTH_LOADING = {
    "matplotlib": ["matplotlib.figure", "matplotlib.style", "matplotlib.backends.backend_pdf"],
    "numba": ["numba", "scipy.linalg"],
    "pandas": ["pandas"],
    "scipy": ["scipy.special", "scipy.integrate", "scipy.interpolate"],
    "seaborn": ["seaborn"],
}


class WarmPython:
    """It starts with the first job, and again if it has died."""

    def __init__(self, libraries: Iterable[str]) -> None:
        self._libraries, self._lock = list(libraries), threading.Lock()
        self._requests: socket.socket | None = None

    def run(self, script: str, environment: Mapping[str, str]) -> int | None:
        """The exit status, which is −N after the signal N. None if nobody saw how the job ended."""
        request = json.dumps([script, str(Path.cwd()), environment]).encode()
        with self._lock:
            line = self._submit(request) or self._submit(request)
        if line is None:
            return None
        with line, line.makefile("rb") as answers:
            statuses = answers.read().split()  # the job's own word, and then the server's
        return int(statuses[-1]) if statuses else None

    def close(self) -> None:
        if self._requests:
            self._requests.close()
            self._requests = None
            self._server.kill()
            self._server.wait()

    def _submit(self, request: bytes) -> socket.socket | None:
        """A line to the job, which lives only while it is open. None if the server is dead."""
        requests = self._requests = self._requests or self._start()
        line, theirs = socket.socketpair()
        with theirs, suppress(OSError):
            socket.send_fds(requests, [request], [theirs.fileno()])
            if requests.recv(1):  # so that two requests never run together
                return line
        line.close()
        self.close()
        return None

    def _start(self) -> socket.socket:
        requests, theirs = socket.socketpair()
        # -P keeps a user's own files, say a random.py, from shadowing Python's modules. One thread
        # for linear algebra, since threads do not survive a fork.
        command = [sys.executable, "-P", __file__, str(theirs.fileno()), *self._libraries]
        one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
        with theirs:
            self._server = subprocess.Popen(
                command, pass_fds=[theirs.fileno()], env=os.environ | one_thread
            )
        return requests


def _load(libraries: list[str]) -> None:
    gc.disable()
    modules = (module for library in libraries for module in _WORTH_LOADING.get(library, ()))
    for module in ("snakemake.iocontainers", "snakemake.logging", *modules):
        with suppress(Exception):  # the job that needs it will say why
            import_module(module)
    if "numba.core.registry" in sys.modules:
        sys.modules["numba.core.registry"].cpu_target.target_context.refresh()
    gc.freeze()
    gc.set_threshold(50_000)  # numba and matplotlib make many objects, and few cycles
    gc.enable()


def _serve(requests: socket.socket) -> tuple[int, bytes]:
    """Returns only in a job, with its line and its request. Ends when Snakemake does."""
    lines: dict[int, int] = {}  # by process

    def report_ends(*_: object) -> None:
        for job in list(lines):
            with suppress(OSError):  # Snakemake may be gone
                ended, status = os.waitpid(job, os.WNOHANG)
                if ended:
                    with os.fdopen(lines.pop(job), "w") as answer:
                        print(os.waitstatus_to_exitcode(status), file=answer)

    signal.signal(signal.SIGCHLD, report_ends)
    with requests, suppress(ConnectionError):
        while (message := socket.recv_fds(requests, 2**16, 1))[0]:
            request, (line,), *_ = message
            if (job := os.fork()) == 0:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                for other in lines.values():
                    os.close(other)
                return line, request
            lines[job] = line
            report_ends()  # it may have ended before it was listed
            requests.send(b".")
    os._exit(0)


def _work(line: int, request: bytes) -> None:
    """Afterwards the interpreter ends as any does, which closes the files left open."""

    def end_with_snakemake() -> None:
        with suppress(OSError):
            os.read(line, 1)
        os.kill(os.getpid(), signal.SIGKILL)

    threading.Thread(target=end_with_snakemake, daemon=True).start()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    script, folder, environment = json.loads(request)
    os.chdir(folder)
    os.environ.update(environment)
    status = 1
    try:
        runpy.run_path(script, run_name="__main__")
        status = 0
    finally:
        os.write(line, b"%d\n" % status)  # in case the server has died


def _skip_the_teardown(succeeded: threading.Event) -> None:
    """Taking the libraries apart lasts longer than many a job, and matters only to open files."""
    files = (thing for thing in gc.get_objects() if type(thing) is io.FileIO and not thing.closed)
    if succeeded.is_set() and not any(file.writable() for file in files):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the jobs
    atexit.register(_skip_the_teardown, succeeded := threading.Event())  # first, so it runs last
    _load(sys.argv[2:])
    _work(*_serve(socket.socket(fileno=int(sys.argv[1]))))
    succeeded.set()
