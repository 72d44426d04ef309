"""results/provenance.json: the last run's config, and how each file was made."""

import platform
from collections.abc import Container
from pathlib import Path
from typing import Any

from kappatrace._files import write_text
from kappatrace.pipeline._fingerprints import file_digest, installed_version
from kappatrace.pipeline._records import RECORDS, Record, as_json

_PACKAGES = ("kappatrace", "matplotlib", "numba", "numpy", "pandas", "scipy", "snakemake")


def write_provenance(config: dict[str, Any], in_the_making: Container[str] = ()) -> None:
    versions = {name: installed_version(name) for name in _PACKAGES}
    records = filter(None, map(Record.read, RECORDS.rglob("*.json")))
    provenance = {
        "config": config,
        "seed": config["seed"],
        "versions": versions | {"python": platform.python_version()},
        "files": {
            record.output: _entry(record)
            for record in records
            if record.output not in in_the_making and record.digest == file_digest(record.output)
        },
    }
    write_text(Path("results/provenance.json"), as_json(provenance))


def _entry(record: Record) -> dict[str, Any]:
    recipe = record.recipe
    return {
        "status": record.status,
        "digest": record.digest,
        "settings": recipe.settings,
        "inputs": recipe.data | recipe.tables,
        "versions": recipe.versions,
    }
