"""One file of the workflow, and everything that its content depends on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

RECORDS = Path("results/records")


@dataclass(frozen=True)
class Step:
    function: str  # "module:name", within the package
    arguments: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)  # further arguments: other steps' files
    data_files: tuple[str, ...] = ()
    after: tuple[str, ...] = ()  # steps that check this one's data first
    threads: int = 1
    nodes: int = 0


def record_path(output: str) -> Path:
    """Where a finished step says how it made its file."""
    return RECORDS / f"{output.removeprefix('results/')}.json"


def pick(section: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: section[key] for key in keys if key in section}


def data_files(settings: Mapping[str, Any]) -> tuple[str, ...]:
    """The degree tables that a section's model and axes name."""
    degrees = [settings["model"].get("degree", {}), *settings.get("vary", {}).get("degree", [])]
    return tuple(sorted({degree["file"] for degree in degrees if "file" in degree}))
