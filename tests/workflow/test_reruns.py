import json
import os
import re
import subprocess
import sys
from itertools import chain

import pandas as pd
import pytest
import yaml

FIG7 = {"results/fig7/theory.csv", "figures/fig7.pdf"}
T, S, BOTH = "theory", "simulation", "(theory|simulation)"

# Which computed tables a key must reach, by the first pattern that fits. Written out here, apart
# from the workflow's own plan.
DEPENDENTS = [
    (r"seed", f".*/{S}.*"),
    (r"style\..*|sweeps\.\w+\.plot\..*", "nothing"),
    (r"sweeps\.ring\.network\..*", "batches/ring/.*"),
    (r"sweeps\.ring\.simulation\.runs", f"batches/ring/{S}.*"),
    (r"sweeps\.ring\.simulate", "nothing"),
    (r"validation\..*", "validation"),
    (r"defaults\.runs", f"(?!control).*/{S}.*"),
    (r"defaults\.model\.beta", f"(exact/)?fig./{BOTH}"),
    (r"defaults\.model\.(alpha|sigma)", f"((exact/)?fig[789]|homogeneous_limit)/{BOTH}"),
    (r"defaults\.model\.direction", f"(exact/)?fig[789]/{BOTH}"),
    (r"defaults\.model\.mode", f"(exact/)?fig[1357]/{BOTH}"),
    (r"defaults\.model\.degree.*", f"fig[1-68]/{BOTH}"),
    (r"fig1_to_fig6\.generations", f"fig[3-6]/{BOTH}"),
    (r"fig1_to_fig6\.cases_per_run", f"fig[1-6]/{S}"),
    (r"fig1_to_fig6\..*", f"fig[1-6]/{BOTH}"),
    (r"(fig[79])\.exact\.(runs|cases_per_run|nodes)", rf"exact/\1/{S}"),
    (r"(fig[79])\.exact\..*", rf"exact/\1/{BOTH}"),
    (r"(fig.)\.(runs|cases_per_run|max_cases|nodes)", rf"\1/{S}"),
    (r"fig8\.points", f"fig8/{T}"),
    (r"fig9\.model\.mode", f"fig9/{BOTH}"),
    (r"delay\.(runs|cases_per_run|outbreak_.*)", f"delay/{S}"),
    (r"delay\.points", f"delay/{T}"),
    (r"control\.(runs|max_cases)", f"control/{S}"),
    (r"control\.beyond", f"control/{T}"),
    (r"(fig.|homogeneous_limit|delay|control)\..*", rf"(exact/)?\1/{BOTH}"),
    (r"sweeps\.uneven_contacts\.simulation\.(runs|nodes)", f"batches/uneven_contacts/{S}.*"),
    (r"sweeps\.\w+\.simulation\..*", "nothing"),
    (r"sweeps\.(tracing_or_testing|own)\.(initial_fraction|model\.mode)", "nothing"),
    (r"sweeps\.speed_or_coverage\.initial_fraction", "nothing"),
    (r"sweeps\.uneven_contacts\.simulate", "nothing"),
    (r"sweeps\.(\w+)\.simulate", rf"batches/\1/{S}.*"),
    (r"sweeps\.(\w+)\.theories", rf"batches/\1/{T}.*"),
    (r"sweeps\.(\w+)\..*", rf"batches/\1/{BOTH}.*"),
    (r"networks\.(\w+)\.runs", rf"networks/\1/{S}"),
    (r"networks\.(\w+)\.(file|columns|header|delimiter|encoding)", r"networks/\1/.*"),
    (r"networks\.(\w+)\..*", rf"networks/\1/{BOTH}"),
]
OTHER_VALUES = {
    "direction": ["backward", "forward"],
    "mode": ["one-step", "recursive"],
    "follow_up": ["test"],
    "delimiter": ["tab"],
    "encoding": ["cp1252"],
    "file": ["overlay.yaml"],
    "theories": [["published"]],
    "quantities": [["growth_rate"]],
    "generations": [[0, 2]],
    "columns": [["to", "from"]],
    "simulate": [True, False],
    "header": [False],
    "law": [None],
    "font": ["sans"],
    "font_size": [8],
    "time_unit": ["week"],
}
# One process for all the dry runs, which reads its options and tokenizes the rules only once
DRY_RUNS = """
import gc, pathlib, sys, snakemake.cli, snakemake.workflow
parse, parsed = snakemake.workflow.parse, {}
def parse_once(path, workflow, linemap, rulecount):
    if str(path) not in parsed:
        parsed[str(path)] = parse(path, workflow, linemap, rulecount=rulecount), linemap
    linemap.update(parsed[str(path)][1])
    return parsed[str(path)][0]
snakemake.workflow.parse = parse_once
parser, options = snakemake.cli.parse_args(["--dry-run"])
for overlays in sys.argv[1:]:
    print("next dry run", flush=True)
    options.configfile = list(map(pathlib.Path, overlays.split()))
    snakemake.cli.args_to_api(options, parser)
    sys.stdout.flush()
    gc.freeze()
"""


def leaves(section, path=()):
    for key, value in section.items():
        yield from (
            leaves(value, (*path, key)) if isinstance(value, dict) else [((*path, key), value)]
        )


def overlay_changing(path, value):
    if path[-1] == "law" and "degree" not in path:
        path, value = path[:-1], {"law": "gamma", "mean": 3, "sd": 1}
    elif path[-1] in ("study", "beyond"):
        value = [{"reporting_share": 0.5}]
    elif path[-1] == "law":
        path, value = path[:-1], {"law": "geometric", "mean": 3}
    elif path[-2:] == ("vary", "degree"):
        value = [{"law": "geometric", "mean": 3}]
    elif path[-1] in OTHER_VALUES and "vary" not in path:
        value = next(other for other in OTHER_VALUES[path[-1]] if other != value)
    elif isinstance(value, list):
        value = value[:-1] or [value[0] / 2]
    else:
        value = value + 1 if isinstance(value, int) or path[-1] == "k" else value / 2
    for key in reversed(path):
        value = {key: value}
    return value


def computed(outputs):
    """The tables among the outputs that a solver, a simulator or a reader makes."""
    names = {output.removeprefix("results/").removesuffix(".csv") for output in outputs}
    return {name for name in names if re.search(r"/(theory|simulation|degrees)(-\d+)?$", name)}


def batches(keys):
    """Keys of sections that have no table in common can share a dry run."""
    shared = ("seed", "style", "validation", "defaults", "fig1_to_fig6")
    own = [path for path in keys if path[0] not in shared]
    step = -(-len(own) // 6)
    return [[path] for path in keys if path[0] in shared] + [own[n::step] for n in range(step)]


def tables_of(path, names, stale):
    key = ".".join(path)
    rule, tables = next(pair for pair in DEPENDENTS if re.fullmatch(pair[0], key))
    pattern = re.sub(r"\\1", lambda _: re.fullmatch(rule, key)[1], tables)
    expected = {name for name in names if re.fullmatch(pattern, name)}
    if path[-1] == "quantities":  # other quantities may need fewer batches
        expected &= computed(stale)
    assert expected or tables in ("nothing", "validation"), key
    return expected


def is_own(path, output):
    table = f"results/sweeps/{path[1]}.csv" if path[-1] == "simulate" else f"results/{path[0]}.csv"
    redrawn = path[0] == "style" or ("plot" in path and f"/{path[1]}." in output)
    return output == table or (redrawn and output.startswith("figures/"))


def test_every_config_key_reruns_exactly_what_depends_on_it(project):
    resolved = json.loads((project / "results/provenance.json").read_text())["config"]
    typed = yaml.safe_load((project / "config/config.yaml").read_text())
    keys = dict(leaves(resolved | {name: typed[name] for name in ("defaults", "fig1_to_fig6")}))
    del keys["sweeps", "ring", "simulation", "nodes"]  # refused beside a network
    files = {path: f"{number}.yaml" for number, path in enumerate(keys)}
    for path, value in keys.items():
        (project / files[path]).write_text(yaml.safe_dump(overlay_changing(path, value)))
    overlays = (" ".join([*project.configs, *map(files.get, paths)]) for paths in batches(keys))
    log = subprocess.run(
        [sys.executable, "-c", DRY_RUNS, *overlays],
        cwd=project.folder,
        env=project.environment(),
        stderr=subprocess.STDOUT,
        stdout=subprocess.PIPE,
        text=True,
    ).stdout
    records = [
        json.loads(path.read_text()) for path in project.folder.glob("results/records/**/*.json")
    ]
    reads = {record["output"]: set(record["recipe"]["tables"]) for record in records}
    for paths, dry_run in zip(batches(keys), log.split("next dry run")[1:], strict=True):
        assert "Building DAG" in dry_run and "Error" not in dry_run, dry_run
        stale = project.outputs_in(dry_run)
        expected = [tables_of(path, computed({*reads, *stale}), stale) for path in paths]
        assert sorted(computed(stale)) == sorted(chain(*expected)), paths
        # Everything else reruns just when it reads something that does, or is a key's own.
        for output in reads.keys() - {f"results/{name}.csv" for name in computed(reads)}:
            follows = reads[output] & stale or any(is_own(path, output) for path in paths)
            assert (output in stale) == bool(follows), (paths, output)
    assert project.stale() == set(), "the dry runs left no trace"


def test_a_change_and_its_undoing_both_rerun_with_or_without_metadata(project):
    before = project.files()
    assert project.remakes("figures/fig7.pdf", "--config", "fig7={model: {beta: 2e0}}") == FIG7
    assert project.files() != before and project.stale() == FIG7
    (project / ".snakemake").rename(project / "lost")
    assert project.remakes("figures/fig7.pdf") == FIG7
    assert project.files() == before and project.stale() == set()


def test_a_figure_follows_the_config_even_if_its_table_is_gone(project):
    (project / "results/fig7/theory.csv").unlink()
    assert project.stale("figures/fig7.pdf", "--config", "fig7={generation: 4}") == FIG7


def test_order_comments_and_spelling_rerun_nothing(project):
    for name in ("config/config.yaml", "config/small.yaml"):
        text = yaml.safe_dump(yaml.safe_load((project / name).read_text()), sort_keys=True)
        text = "\ufeff# A new comment\n" + text.replace("one-step", "One_Step").replace(
            "1.5", "15e-1"
        )
        (project / name).write_text(text, newline="\r\n")
    assert project.stale() == set()


@pytest.mark.parametrize(
    ("file", "tables"),
    [
        ("theory/_numerics.py", f".*/{T}.*"),
        ("simulation/_random.py", f".*/{S}.*"),
        ("plotting/style.mplstyle", "nothing"),
        ("steps/_growth.py", f"fig8/{BOTH}"),
    ],
)
def test_editing_code_reruns_its_own_stage_and_what_follows(project, file, tables):
    project.append(f"src/kappatrace/{file}", "# edited\n")
    stale = project.stale()
    assert computed(stale) == {
        name for name in computed(project.files()) if re.fullmatch(tables, name)
    }
    assert ("figures/fig1.pdf" in stale) == (file != "steps/_growth.py")
    if tables == "nothing":
        assert stale == {path for path in project.files() if path.endswith(".pdf")}


def test_editing_a_data_file_reruns_what_reads_it_even_if_it_looks_old(project):
    for file, line in (project.degrees, "9,1\n"), (project.edges, "0,20\n"):
        project.append(file, line)
        os.utime(project / file, (0, 0))
    assert project.stale() == {
        path for path in project.files() if re.search("/own|/ring|/école", path)
    }


def test_a_new_p_leaves_the_other_numbers_as_they_were(project):
    tables = [f"results/{figure}/simulation.csv" for figure in ("fig5", "fig8", "fig9")]
    before = [pd.read_csv(project / table) for table in tables]
    lists = {"fig5": [0.1, 0.8, 0.3], "fig8": [1, 0.1, 0.5, 0], "fig9": [0.1, 0.5, 0]}
    project.run(
        *tables, "--config", *(f"{name}={{model: {{p: {p}}}}}" for name, p in lists.items())
    )
    for table, old in zip(tables, before, strict=True):
        new = pd.read_csv(project / table).sort_values("p", kind="stable")
        assert 0.1 in set(new.p)
        pd.testing.assert_frame_equal(
            new[new.p != 0.1].reset_index(drop=True), old, check_exact=True
        )
