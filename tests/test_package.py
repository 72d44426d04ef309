"""The package's set-up and layers."""

import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from support import ROOT

import kappatrace as kt
from kappatrace.pipeline._fingerprints import _imported

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_conda_users_get_the_same_packages():
    *conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda == [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"], "pip"]
    assert from_pip == {"pip": ["--editable ."]}


def test_every_dependency_is_pinned_within_its_range():
    text = (ROOT / "constraints.txt").read_text()
    pins = re.findall(r"^([\w-]+)==(\S+)", text, re.MULTILINE)
    assert len(pins) == len(text.splitlines())
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [version for name, version in pins if name == wanted.name]
        assert versions and all(version in wanted.specifier for version in versions), wanted


def test_every_public_name_exists_and_is_documented():
    reference = (ROOT / "docs/python.md").read_text()
    for name in kt.__all__:
        assert getattr(kt, name).__name__ == name
        assert name in reference


@pytest.mark.parametrize(
    ("layer", "strangers"),
    [
        ("theory", {"simulation", "plotting"}),
        ("simulation", {"theory", "plotting"}),
        ("plotting", {"theory", "simulation"}),
    ],
)
def test_layers_stay_apart(layer, strangers):
    for path in (ROOT / "src/kappatrace" / layer).glob("_[a-z]*.py"):
        assert not strangers & {name.split(".")[0] for name in _imported(f"{layer}.{path.stem}")}


@pytest.mark.parametrize(
    "module", ["steps._figure_theory", "steps._sweep_simulation", "plotting._sweep"]
)
def test_fingerprints_cover_all_that_a_step_imports(module):
    program = f"import sys, kappatrace.pipeline._job, kappatrace.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    ours = {
        name.removeprefix("kappatrace.") for name in loaded if re.match(r"kappatrace.*\._", name)
    }
    assert ours == _imported(module)
