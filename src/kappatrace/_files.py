"""Writing results: whole or not at all, and with users' text kept as text."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"\s*(?![+-]?\d+(\.\d+)?$)[=+\-@]|[\t\r]")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def write_table(path: Path, table: "pd.DataFrame", float_format: str | None = "%.12g") -> None:
    """Write CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text_columns = [name for name in table if table[name].dtype.kind == "O"]
    safe = table.assign(**{name: table[name].map(_defused) for name in text_columns})
    with replacing(path) as scratch:
        safe.to_csv(scratch, index=False, float_format=float_format, lineterminator="\n")


def _defused(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
