import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from diseases import disease
from scipy import stats
from support import model

import kappatrace as kt
from kappatrace.cli._main import main
from kappatrace.simulation import _case_table, _ensemble

RATES = ["--beta", "1.5", "--alpha", "0.5", "--sigma", "0.5", "--p", "0.5"]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "degrees.txt").write_text("degree\n1\n3\n3\n3\n")
    (tmp_path / r"$\edges$.csv").write_text("from,to\n=1+1,007\n007,NA\nNA,-5\n")


def command(*arguments, status=0):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.mark.parametrize(
    ("options", "law"),
    [
        (["poisson:4"], kt.Poisson(4)),
        (["negative-binomial:4,0.5"], kt.NegativeBinomial(4, 0.5)),
        (["power_law:2.5,100"], kt.PowerLaw(2.5, 100)),
        (["empirical:1=1,3=3"], kt.Empirical({1: 1, 3: 3})),
        (["degrees.txt", "--counts", "all"], kt.Empirical({0: 1, 2: 9})),
    ],
)
def test_solve_gives_the_librarys_numbers(options, law):
    answers = json.loads(command("solve", *RATES, "--json", "--degree", *options))
    for theory in ("exact", "published"):
        expected = kt.reproduction_number(model(degree=law), theory=theory)
        assert answers[theory]["reproduction_number"] == pytest.approx(expected)


def test_a_degree_file_takes_its_options_and_says_what_was_read(tmp_path):
    (tmp_path / "survey.csv").write_text("home,work\n1,4\n3,4\n")
    for columns, mean in (["work"], 4), (["0"], 2), (["work", "work"], None), (["0", "1"], 2):
        arguments = "solve", "--degree", "survey.csv", "--columns", *columns, *RATES
        output = command(*arguments, status=0 if mean else 1)
        assert f"survey.csv: 2 rows, mean {mean}," in output if mean else "same column" in output
    assert "only to a file" in command("solve", *RATES, "--degree=fixed:4", "--header", status=2)


def test_surveys_and_guesses(tmp_path):
    (tmp_path / "diary.csv").write_text("part_id,home,work\n1,1,4\n1,3,4\n")
    solve = "solve", *RATES, "--degree", "diary.csv"
    for options in ("--add", "home", "work"), ("--add=home,work",):
        assert "mean 6," in command(*solve, *options)
    assert "mean 2," in command(*solve, "--per", "part_id", "--vary", "beta=1,2", "--header")
    (tmp_path / "bare.txt").write_text("4\n2\n")
    result = CliRunner().invoke(main, ["solve", *RATES, "--degree", "bare.txt", "--json"])
    assert result.stderr.startswith("Warning: bare.txt: this is a guess; to confirm it, say")
    assert json.loads(result.stdout)["exact"]


DISEASE = ["--r0", "0.5", "--infectious-period", "5", "--diagnosed-share", "0.6", "--p", "0.5"]


def test_solve_takes_a_disease_and_gives_its_rates():
    options = "--degree", "poisson:2", "--latent-period", "3", "--tracing-delay", "2", "--json"
    answers = json.loads(command("solve", *DISEASE, *options))
    expected = kt.Model.from_r0(0.5, 5, 0.6, 0.5, kt.Poisson(2), latent_period=3, tracing_delay=2)
    assert answers["rates"] == pytest.approx({"beta": 0.2 / 3, "alpha": 0.08, "sigma": 0.12})
    assert answers["exact"]["traced_share"] == kt.traced_share(expected)
    assert answers["exact"]["outbreak_probability"] == 0
    assert "latent_period" in answers["published"]["reasons"]["reproduction_number"]


def test_on_a_network_beta_comes_from_its_excess_degree():
    files = "--cases", "cases.csv", "--plot", "plot.svg", "--latent-period", "1"
    output = command("simulate", *DISEASE, "--network", r"$\edges$.csv", *files)
    assert "gives beta = 0.6," in output  # a path of four: 0.5 = (2/3) β/(β + 0.2)
    assert "infectious_at" in pd.read_csv("cases.csv")


def test_solve_makes_a_sweep_without_a_config(tmp_path):
    vary = "--vary", "p=0:1:5", "--vary", "degree=negative-binomial:4,0.5,fixed:4"
    command("solve", *RATES[:6], *vary, "--plot", "r.svg", "--table", "r.csv")
    table = pd.read_csv("r.csv").set_index(["degree", "p"]).reproduction_number
    assert len(table) == 10
    assert table["fixed:4", 0.5] == pytest.approx(kt.reproduction_number(model()))
    assert "negative binomial, mean 4, k = 0.5" in (tmp_path / "r.svg").read_text()
    vary = "--vary", "tracing-delay=0.1:10:3:log", "--quantity", "traced_share"
    rows = json.loads(command("solve", *RATES, "--degree", "fixed:4", *vary, "--json"))["rows"]
    assert rows[1]["traced_share"] == kt.traced_share(model(tracing_delay=1))


ONSET = "--r0 2.5 --incubation-period gamma:mean=5.5,sd=2.2 --generation-time gamma:mean=5,sd=2"
ONSET = [*ONSET.split(), "--isolation-delay", "2", "--p", "0.8"]


def test_solve_shows_what_each_measure_does_to_an_onset_model():
    answers = json.loads(command("solve", *ONSET, "--by", "15", "--initial-cases", "2", "--json"))
    numbers = [
        answers[k]["reproduction_number"] for k in ("no_control", "isolation_alone", "exact")
    ]
    assert numbers == [2.5, *(kt.reproduction_number(disease(p=p)) for p in (0, 0.8))]
    assert answers["exact"]["control_probability"] == kt.control_probability(disease(), 15, 2)
    # Gamma laws of one shape: the share follows a beta law.
    before = stats.beta(6.25, 6.25).cdf(5.5 / 10.5)
    assert answers["presymptomatic_share"] == pytest.approx(before, abs=1e-6)


def test_an_onset_model_in_a_sweep_and_a_simulation(tmp_path):
    vary = "--vary", "isolation-delay=gamma:mean=2,sd=1,3", "--vary", "generation-time.sd=1,2"
    command("solve", *ONSET, *vary, "--plot", "r.svg", "--table", "r.csv")
    expected = kt.reproduction_number(disease(isolation_delay=3))
    assert pd.read_csv("r.csv").reproduction_number.iloc[3] == pytest.approx(expected)
    assert "gamma, mean 2" in (tmp_path / "r.svg").read_text()
    command("simulate", *ONSET, "--runs", "30", "--cases", "cases.csv", "--plot", "plot.pdf")
    cases = kt.simulate_tree(disease(), 30, 1, generations=3)
    assert Path("cases.csv").read_text() == cases.to_csv(index=False, lineterminator="\n")
    (row,) = json.loads(command("simulate", *ONSET, "--by", "20", "--json"))["estimates"]
    assert row["value"] == kt.estimate_control(disease(), 20, seed=1).value[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", *ONSET, "--diagnosed-share", "1"], "--diagnosed-share cannot go with --incub"),
        (["solve", *ONSET, "--counts", "all"], "--counts needs --degree"),
        (["solve", *ONSET, "--tracing-delay", "gamma:2,3"], "must have names"),
        (["simulate", *ONSET, "--nodes", "100"], "lives on a tree"),
        (["solve", *RATES, "--degree", "fixed:4", "--lookback", "2"], "belongs to an OnsetModel"),
        (["solve", *RATES, "--degree", "fixed:4", "--by", "2"], "only an OnsetModel has"),
    ],
)
def test_a_key_of_the_other_model_is_never_ignored(arguments, message):
    assert message in command(*arguments, status=2)


def test_solve_leaves_out_a_theory_that_does_not_cover_the_model():
    output = command("solve", *DISEASE, "--degree", "poisson:2", "--latent-period", "3")
    assert "published" not in output and "the diagnosed share only starts tracing" in output


@pytest.mark.parametrize("more", [[], ["--latent-period", "2"], ["--infectious-stages", "3"]])
def test_at_the_threshold_nothing_grows(more):
    options = "--r0", "1", *DISEASE[2:6], "--p", "0", "--degree", "poisson:100000", *more
    exact = json.loads(command("solve", *options, "--json"))["exact"]
    keys = "growth_rate", "doubling_time", "outbreak_probability", "critical_probability"
    assert [exact[key] for key in keys] == [0, None, 0, 0]


def test_solve_says_why_a_cell_is_empty():
    output = command("solve", *RATES, "--degree", "fixed:1")
    assert "exact doubling time: cases do not grow" in output


@pytest.mark.parametrize(
    ("options", "quantity", "from_cases"),
    [
        (["--nodes", "2e2"], "final_size", lambda cases: len(cases) / 200 / 30),
        (["--generations", "1"], "reproduction_number", lambda cases: len(cases) / 30 - 1),
        (["--max-cases", "200"], None, lambda cases: (cases.groupby("run").size() < 200).sum()),
    ],
)
def test_simulate_summarises_the_cases_that_it_writes(options, quantity, from_cases, tmp_path):
    files = ["--cases", "out/cases.csv", "--plot", "plot.pdf", "--json", "--runs", "30"]
    output = command("simulate", *RATES, "--degree", "poisson:4", *options, *files)
    first = json.loads(output)["estimates"][0]
    assert first["quantity"] == (quantity or "growth_rate")
    expected = from_cases(pd.read_csv("out/cases.csv"))
    assert first["value" if quantity else "died_out"] == pytest.approx(expected)
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("options", "simulate"),
    [
        (["--nodes", "200"], lambda m: kt.simulate_network(m, 200, 300, 1)),
        (["--generations", "2"], lambda m: kt.simulate_tree(m, 300, 1, generations=2)),
        (["--max-cases", "100"], lambda m: kt.simulate_tree(m, 300, 1, max_cases=100)),
    ],
)
def test_simulate_runs_once_and_streams_the_librarys_table(options, simulate, monkeypatch):
    expected, passes, blocks = simulate(model(degree=kt.Poisson(4))), [], []
    in_order, as_table = _ensemble._in_order, _case_table._as_table
    monkeypatch.setattr(_ensemble, "_in_order", lambda *a: passes.append(1) or in_order(*a))
    monkeypatch.setattr(_case_table, "_as_table", lambda *a: blocks.append(1) or as_table(*a))
    monkeypatch.setattr(_case_table, "BLOCK_ROWS", 500)
    files = "--cases", "cases.csv", "--plot", "plot.pdf", "--runs", "300"
    command("simulate", *RATES, "--degree", "poisson:4", *options, *files)
    assert len(passes) == 1 and len(blocks) > 3
    assert Path("cases.csv").read_text() == expected.to_csv(index=False, lineterminator="\n")


def test_names_stay_text_in_the_table_and_the_plot(tmp_path):
    files = ["--cases", "cases.csv", "--plot", "plot.svg"]
    output = command("simulate", *RATES, "--network", r"$\edges$.csv", "--initial", "007", *files)
    assert "4 nodes and 3 edges" in output
    cases = pd.read_csv("cases.csv", dtype=str, keep_default_na=False)
    assert set(cases.node) == {"'=1+1", "007", "NA", "-5"}
    assert set(cases.infector) == {"", "007", "NA"}
    assert r"$\edges$.csv" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["solve"], 2, "Missing option '--degree'"),
        (["solve", "--degree", "fixed:4", "--r0", "2"], 2, "--r0 cannot go with --beta"),
        (["solve", "--degree", "fixed:4", "--vary", "p=0,2"], 2, "--vary p.1: must be"),
        (["solve", "--degree", "fixed:4", "--plot", "r.pdf"], 2, "--plot needs --vary"),
        (["solve", "--degree", "poisson"], 2, "no law and no file"),
        (["solve", "--degree", "poisson:-1"], 1, "mean must be"),
        (["solve", "--degree", "poisson:4", "--p", "nan"], 1, "p must be"),
        (["simulate", "--degree", "fixed:4.5"], 1, "whole fixed degree"),
        (["simulate", "--degree", "fixed:4", "--initial", "1"], 2, "applies only to a network"),
        (["simulate", "--generations", "0", "--max-cases", "200"], 2, "cannot go with"),
        (["simulate", "--network", "degrees.txt"], 1, "line 5: an edge needs two nodes"),
        (["simulate", "--network", "degrees.txt", "--cases", "degrees.txt"], 2, "would overwrite"),
        (["simulate", "--degree", "fixed:4", "--plot", "plot.doc"], 2, "must end in"),
        # Before the simulation, which would fail too
        (["simulate", "--degree", "fixed:4.5", "--cases", "cases.xlsx"], 1, "written as CSV"),
        (["simulate", "--degree", "fixed:4.5", "--cases", "degrees.txt/a.csv"], 1, "degrees.txt"),
    ],
)
def test_errors_name_the_cause(arguments, status, message):
    assert message in command(arguments[0], *RATES, *arguments[1:], status=status)


def test_init_keeps_an_edited_config(tmp_path):
    command("init")
    assert (tmp_path / "config/schema.json").exists()
    (tmp_path / "config/config.yaml").write_text("seed: 1")
    assert "exists already" in command("init", status=1)
    assert (tmp_path / "config/config.yaml").read_text() == "seed: 1"


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "no such file"), (b"seed: [", "not valid YAML"), ("seed: 1".encode("utf-16"), "UTF-8")],
)
def test_run_names_the_fault_of_an_overlay(content, message, tmp_path):
    if content:
        (tmp_path / "overlay.yaml").write_bytes(content)
    assert message in command("run", "--configfile", "overlay.yaml", status=1)


def test_version():
    assert command("--version") == f"kappatrace {kt.__version__}\n"


def test_help_imports_no_heavy_library():
    program = """
import sys
from kappatrace.cli._main import main
main(["--help"], standalone_mode=False)
print(*sys.modules)
"""
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "click" in modules and not {"numba", "matplotlib", "numpy"} & {*modules}
