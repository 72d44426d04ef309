"""Digests of the code, libraries and data that a step depends on."""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*from kappatrace(?:\.([\w.]+))? import (\([^)]*|.*)", re.MULTILINE)
_DATA_OF = {"plotting._canvas": "plotting/style.mplstyle"}


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


@cache
def file_digest(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


@cache
def code_digest(module: str) -> str:
    """Covers the module, the job runner, and all of the package that they import."""
    paths = [_source(name) for name in sorted(_imported(module))]
    paths += [_PACKAGE / data for owner, data in _DATA_OF.items() if owner in _imported(module)]
    return text_digest("".join(map(file_digest, paths)))


def library_versions(module: str) -> dict[str, str]:
    stages = {name.split(".")[0] for name in _imported(module)}
    extra = {"simulation": "numba", "plotting": "matplotlib"}
    names = ["numpy", "pandas", "scipy", *(extra[stage] for stage in stages & extra.keys())]
    return {name: installed_version(name) for name in names}


installed_version = cache(version)


@cache
def _imported(module: str) -> frozenset[str]:
    found, waiting = set(), [module, "pipeline._job"]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _direct_imports(name)
    return frozenset(found)


@cache
def _direct_imports(module: str) -> list[str]:
    # A pattern, since parsing every module would slow each start of Snakemake. A test holds it
    # against what Python really imports.
    imports = _IMPORT.findall(_source(module).read_text(encoding="utf-8"))
    return [
        parent if _source(parent).is_file() else f"{parent}.{name}".lstrip(".")
        for parent, names in imports
        for name in re.findall(r"\w+", names)
    ]


def _source(module: str) -> Path:
    return _PACKAGE / f"{module.replace('.', '/')}.py"
