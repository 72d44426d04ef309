"""Warnings: a guess, or an answer that is easily taken for another."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO


def warn(message: str) -> None:
    """Python shows it at the line of the user's own code."""
    frame: Any = sys._getframe()  # noqa: SLF001
    level = 1
    while frame and str(frame.f_globals.get("__name__")).startswith(("kappatrace.", "dataclasses")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def shown_as_lines(*streams: TextIO) -> Iterator[None]:
    """For commands and jobs: each warning once, without a line of source code."""
    shown = set()

    def show(message: Any, *_: Any, **__: Any) -> None:
        # Some libraries warn each other with a class that is a UserWarning too.
        is_news = str(message) not in shown and not isinstance(message, DeprecationWarning)
        for stream in streams if is_news else ():
            print(f"Warning: {message}", file=stream, flush=True)
        shown.add(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield
