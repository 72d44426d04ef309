"""An interpreter that imports the libraries once, and forks for each job.

Most jobs take less time than importing pandas, scipy and matplotlib does. None of our own code is
loaded here, so each job still reads that afresh.
"""

import gc
import json
import os
import runpy
import signal
import socket
import subprocess
import sys
import threading
import traceback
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
_SUCCESS = b"0"


class WarmPython:
    def __init__(self, libraries: Iterable[str]) -> None:
        self._requests, theirs = socket.socketpair()
        self._lock = threading.Lock()
        # -P keeps a user's own files, say a random.py, from shadowing Python's modules. One thread
        # for linear algebra, since threads do not survive a fork.
        command = [sys.executable, "-P", __file__, str(theirs.fileno()), *libraries]
        one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
        with theirs:
            self._server = subprocess.Popen(
                command, pass_fds=[theirs.fileno()], env=os.environ | one_thread
            )

    def run(self, script: str, environment: Mapping[str, str]) -> bool:
        """Whether it succeeded."""
        answer, for_the_job = os.pipe()
        request = json.dumps([script, str(Path.cwd()), environment]).encode()
        with os.fdopen(answer, "rb") as outcome:
            try:
                with self._lock:
                    socket.send_fds(self._requests, [request], [for_the_job])
                    self._requests.recv(1)  # so that two requests never run together
            finally:
                os.close(for_the_job)
            return outcome.read() == _SUCCESS


def _serve(requests: socket.socket, libraries: list[str]) -> None:
    """Until Snakemake's end of the socket closes."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()
    modules = (module for library in libraries for module in _WORTH_LOADING.get(library, ()))
    for module in ("snakemake.script", *modules):
        with suppress(Exception):  # the job that needs it will say why
            import_module(module)
    if "numba.core.registry" in sys.modules:
        sys.modules["numba.core.registry"].cpu_target.target_context.refresh()
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while (message := socket.recv_fds(requests, 2**16, 1))[0]:
        request, (answer,), *_ = message
        if os.fork() == 0:
            requests.close()
            _work(answer, *json.loads(request))
        os.close(answer)
        requests.send(b".")


def _work(answer: int, script: str, folder: str, environment: dict[str, str]) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        os.chdir(folder)
        os.environ.update(environment)
        runpy.run_path(script, run_name="__main__")
        os.write(answer, _SUCCESS)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
