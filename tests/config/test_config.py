import json

import jsonschema
import pytest
import yaml
from support import ROOT

from kappatrace.config._load import load_config
from kappatrace.config._scenario import Scenario
from kappatrace.config._schema import json_schema

SHIPPED = ROOT / "config/config.yaml"
RATES = "beta: 1, alpha: 1, sigma: 1"
LONG_AXIS = "{start: 0, stop: 1, points: 1001}"
SWEEP = f"model: {{{RATES}, p: 0, degree: {{law: fixed, k: 4}}}}"


@pytest.fixture
def load(tmp_path):
    def load(text="", changes=None):
        overlay = tmp_path / "overlay.yaml"
        overlay.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_config(SHIPPED, tmp_path / "own.yaml", [overlay], changes)

    return load


@pytest.mark.parametrize(
    "text",
    [
        "fig8: {runs: 1e3, model: {beta: 1e-3, mode: Recursive}}",
        "fig8: {runs: '1000', model: {beta: \"0.001\", mode: recursive}}",
        "fig8: {runs: 01000, model: {beta: 1.0e-3, mode: RECURSIVE}}",
        "\ufefffig8:\r\n  runs: 1000\r\n  model: {beta: .001, mode: recursive}\r\n",
        "# Zoë\nfig8: {runs: 1000, model: {beta: 0.001, mode: recursive}}".encode("cp1252"),
        "fig8: {<<: {runs: 1000}, model: {<<: {beta: 7}, beta: 0.001, mode: recursive}}",
    ],
)
def test_values_mean_what_they_say(load, text):
    nested = {"fig8": {"runs": "1000", "model": {"beta": "0.001", "mode": "recursive"}}}
    assert load(text) == load(changes=nested)
    assert (load(text)["fig8"]["runs"], load(text)["fig8"]["model"]["beta"]) == (1000, 0.001)


@pytest.mark.parametrize("mode", ["One-Step", "one_step", "one step"])
def test_spellings_of_a_mode(load, mode):
    assert load(f"fig1: {{model: {{mode: {mode}}}}}")["fig1"]["model"]["mode"] == "one-step"


def test_defaults_reach_the_figures_that_do_not_override_them(load):
    config = load("defaults: {model: {beta: 2, alpha: 0.7}}")
    assert config["fig1"]["model"]["beta"] == config["fig9"]["model"]["beta"] == 2
    assert (config["fig1"]["model"]["alpha"], config["fig9"]["model"]["alpha"]) == (0.1, 0.7)


def test_another_law_replaces_the_parameters_of_the_old_one(load):
    config = load("fig7: {model: {degree: {law: Negative-Binomial, mean: 3, dispersion: 1}}}")
    expected = {"law": "negative_binomial", "mean": 3, "dispersion": 1}
    assert config["fig7"]["model"]["degree"] == expected


def test_a_degree_file_takes_the_readers_options(load, tmp_path):
    (file := tmp_path / "survey.csv").write_text("home,work,bus\n1,4,0\n3,4,0\n")
    degree = {"law": "empirical", "file": file}
    with pytest.raises(ValueError, match=r"fig7.model.degree.file: .* unclear"):
        load(changes={"fig7": {"model": {"degree": degree}}})
    config = load(changes={"fig7": {"model": {"degree": degree | {"columns": "work"}}}})
    assert Scenario.of(config["fig7"]["model"]).law.mean == 4
    with pytest.raises(ValueError, match=r"degree.sheet: is set to 'a', but power_law takes"):
        load("fig7: {model: {degree: {sheet: a}}}")


def test_an_example_sweep_can_be_removed(load, tmp_path):
    assert list(load("sweeps: {uneven_contacts: null}")["sweeps"]) == [
        "speed_or_coverage",
        "tracing_or_testing",
    ]
    (tmp_path / "own.yaml").write_text("seed: 5")
    assert (load()["sweeps"], load()["seed"]) == ({}, 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fig7: {model: {betta: 1}}", "fig7.model.betta: unknown key, .* did you mean beta"),
        ("seed: 1\nseed: 2", "seed: a duplicate key, set to '1' and to '2'"),
        ("fig7: {model: {p: 1.5}}", "fig7.model.p: must be .* <= 1, got 1.5"),
        ("fig1: {model: {p: [0, -0.1]}}", "fig1.model.p.1: must be .* got -0.1"),
        ("defaults: {model: {beta: .nan}}", "defaults.model.beta: must be a finite number"),
        ("fig8: {model: {beta: 1e999}}", "fig8.model.beta: must be a finite number"),
        ("fig8: {model: {sigma: -1}}", "fig8.model.sigma: must be .* >= 0, got -1"),
        ("fig8: {model: {alpha: 0, sigma: 0}}", r"fig8.model.sigma: alpha \+ sigma must be > 0"),
        (
            "fig8:\n model:\n  beta: 1,5",
            "fig8.model.beta: .* decimal point, not a comma, got '1,5'",
        ),
        ("fig8: {model: {beta: 1,5}}", "fig8.model.5: .* write a decimal point"),
        ("fig8: {runs: true}", "fig8.runs: must be a whole number"),
        ("fig8: {model: {p: []}}", r"fig8.model.p: must list from 1 .* got \[\]"),
        ("fig8: {model: {degree: {k: 4.5}}}", "fig8.model.degree.k: .* {4: 0.5, 5: 0.5}"),
        (
            "fig9: {model: {degree: {k: 4}}}",
            "fig9.model.degree.k: is set to 4.0, but poisson takes mean",
        ),
        ("fig9: {model: {degree: {law: empirical, file: gone.csv}}}", "degree.file: .* 'gone.csv'"),
        ("fig9: {nodes: 1e9}", "fig9.nodes: must be a whole number from 2 to 50,000,000"),
        (
            f"sweeps: {{../up: {{{SWEEP}, vary: {{p: 1}}}}}}",
            "sweeps.../up: must be a plain file name",
        ),
        (f"sweeps: {{'a;b': {{{SWEEP}, vary: {{p: 1}}}}}}", "plain file name"),
        (f"sweeps: {{s: {{{SWEEP}}}}}", "sweeps.s.vary: is missing"),
        (
            f"sweeps: {{s: {{{SWEEP}, vary: {{degree.exponent: 2}}}}}}",
            "vary.degree.exponent: .* fixed takes k",
        ),
        (
            f"sweeps: {{s: {{{SWEEP}, vary: {{degree.k: [2, 2.5]}}, simulate: true}}}}",
            "vary.degree.k: must be a whole",
        ),
        (
            f"sweeps: {{s: {{{SWEEP}, vary: {{p: {LONG_AXIS}, beta: {LONG_AXIS}}}}}}}",
            "1,002,001 points, past the limit of 1,000,000",
        ),
        ("fig3: {model: {latent_period: 2}}", "fig3.model.latent_period: .* the paper's figures"),
        ("defaults: {model: {r0: 2}}", "defaults.model.r0: .* the paper's figures"),
        (f"sweeps: {{s: {{{SWEEP}, vary: {{r0: 2}}}}}}", "s.model.r0: cannot go with beta"),
        ("networks: {n: {model: {r0: 2, p: 0}}}", "n.model.infectious_period: is missing"),
        ("delay: {model: {r0: 9}}", "delay.model.r0: r0 must be below 8, the mean degree"),
        ("delay: {model: {latent_stages: 201}}", "latent_stages: .* from 1 to 200"),
        *[
            (f"sweeps: {{s: {{{SWEEP}, vary: {{p: [0, 1], mode: recursive}}, {more}}}}}", message)
            for more, message in [
                ("plot: {hue: beta}", "plot.hue: must be one of p, mode, theory, got 'beta'"),
                ("plot: {x: p, col: p}", "plot.col: p can have only one place"),
                ("plot: {y: p}", "plot.y: a map needs two numeric axes"),
                ("plot: {x: p, log_x: true}", "plot.log_x: needs numbers above 0"),
                ("network: {header: true}", "s.model.degree: cannot go with network"),
            ]
        ],
        ("style: {width_mm: 7}", "style.width_mm: must be .* >= 60"),
        ("seed: [1", "line 2: is not valid YAML"),
        pytest.param("a: " + "[" * 100_000, "nested deeper than the limit of 20", id="deep"),
        ("a: &a [*a]", "nested deeper"),
        pytest.param("#" * 3_000_000, "limit of 2,000,000 bytes", id="large"),
        pytest.param(
            "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(9)),
            "limit of 500,000 values",
            id="aliases",
        ),
    ],
)
def test_a_fault_is_named_by_its_path(load, text, message):
    with pytest.raises(ValueError, match=message):
        load(text)


def test_all_faults_are_listed_once_each(load):
    with pytest.raises(ValueError, match="3 problem") as failure:
        load("defaults: {runs: 1}\nfig7: {model: {p: 2, alpha: 0, sigma: 0}}")
    paths = [line.split(":")[0].strip() for line in str(failure.value).splitlines()[1:]]
    assert paths == ["defaults.runs", "fig7.model.p", "fig7.model.sigma"]


def test_the_editors_schema_is_current():
    assert (ROOT / "config/schema.json").read_text() == json_schema(), "run `make schema`"


def test_the_editors_schema_takes_our_configs_and_no_typo():
    schema = json.loads(json_schema())
    editor = jsonschema.validators.validator_for(schema)(schema)
    editor.check_schema(schema)
    for name in ("config", "small"):
        editor.validate(yaml.safe_load((ROOT / f"config/{name}.yaml").read_text()))
    for faulty in ({"fig7": {"model": {"betta": 1}}}, {"fig1": {"model": {"p": [2]}}}):
        with pytest.raises(jsonschema.ValidationError):
            editor.validate(faulty)


def test_a_config_of_the_second_format_opens_whole(tmp_path, monkeypatch):
    def holds(whole, part):
        if isinstance(part, dict) and "start" in part:
            return (whole[0], whole[-1], len(whole)) == (
                part["start"],
                part["stop"],
                part["points"],
            )
        if isinstance(part, dict):
            return all(holds(whole[key], value) for key, value in part.items())
        return whole == part or list(whole) == part

    monkeypatch.chdir(tmp_path)
    (tmp_path / "school.xlsx").touch()
    (tmp_path / "survey.csv").write_text("k;n\n2;5\n30;1\n")
    released = ROOT / "tests/released/format-2.yaml"
    assert holds(load_config(SHIPPED, released), yaml.safe_load(released.read_text()))


def test_a_config_of_the_first_format_opens_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "school.csv").touch()
    config = load_config(SHIPPED, ROOT / "tests/released/format-1.yaml")
    assert list(config["sweeps"]) == ["tracing_or_testing", "uneven_contacts"]
    assert config["fig2"]["model"]["sigma"] == 2.9
    assert config["fig8"]["model"]["p"][3] == 0.3
    assert config["networks"]["school"]["columns"] == ("from", "to")
