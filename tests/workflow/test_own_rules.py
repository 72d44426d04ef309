"""Users' own rules keep Snakemake's ways."""

from support import ROOT

TABLE = "results/fig7/theory.csv"
MAKES_DATA = """
rule make_data:
    output: {}
    params: hub=HUB
    shell: "printf 'degree,count\\\\n1,2\\\\n{{params.hub}},1\\\\n' > {{output}}"
"""
FROM_DATA = ("--config", "fig7={model: {degree: {law: empirical, file: made.csv}}}")


def test_a_users_script_beside_ours_is_not_taken_for_ours(unbuilt):
    (unbuilt / "workflow/scripts/mine.py").write_text(
        "file = open(snakemake.output[0], 'w')\nfile.write('mine')\n"
    )
    rule = 'rule {0}:\n    output: "{0}.txt"\n{1}    script: "workflow/scripts/mine.py"\n'
    unbuilt.append("Snakefile", rule.format("a", "") + rule.format("b", '    log: "b.log"\n'))
    unbuilt.run("a.txt", "b.txt")
    assert (unbuilt / "a.txt").read_text() == (unbuilt / "b.txt").read_text() == "mine"
    assert unbuilt.stale("a.txt", "b.txt") == set()


def test_a_rule_makes_a_data_file(unbuilt):
    snakefile = (unbuilt / "Snakefile").read_text()
    refusal = unbuilt.run(TABLE, *FROM_DATA, succeeds=False)
    assert "fig7.model.degree.file: must be a file that exists" in refusal
    assert "Traceback" not in refusal
    (unbuilt / "made.csv").write_text("left over, and no degree table")
    (unbuilt / "Snakefile").write_text(snakefile + "HUB = 6\n" + MAKES_DATA.format('"made.csv"'))
    assert unbuilt.remakes("made.csv", "--force", *FROM_DATA) == {"made.csv"}
    (unbuilt / "made.csv").unlink()
    rule = MAKES_DATA.format('temp("made.csv")')
    for hub in (6, 7):
        (unbuilt / "Snakefile").write_text(f"{snakefile}HUB = {hub}\n{rule}")
        assert unbuilt.remakes(TABLE, *FROM_DATA) == {"made.csv", TABLE}
    assert unbuilt.stale(TABLE, *FROM_DATA) == set()


def test_a_rule_that_reads_a_deleted_table_follows_its_settings(project):
    project.append("Snakefile", f'rule mine:\n input: "{TABLE}"\n output: "a"\n shell: "touch a"\n')
    project.run("a")
    (project / TABLE).unlink()
    assert project.stale("a") == set()
    assert project.stale("a", "--config", "fig7={points: 4}") == {TABLE, "a"}
    (project / "results/records/fig7/theory.csv.json").unlink()
    assert project.stale("a") == {TABLE, "a"}


def test_a_shadow_job_keeps_its_record(elsewhere):
    (elsewhere / "Snakefile").write_text(
        f"""
module tracing:
    snakefile: "{ROOT / "Snakefile"}"
    config: {{"homogeneous_limit": {{"means": 4, "points": 3}}, "fig7": {{"points": 3}}}}

use rule solve_homogeneous from tracing with:
    shadow: "minimal"

use rule solve_degree_laws from tracing with:
    shadow: "full"
"""
    )
    tables = {"results/homogeneous_limit/theory.csv", TABLE}
    elsewhere.run(*tables, "--cores", "1")
    assert elsewhere.provenance()["files"].keys() == tables
    assert elsewhere.stale(*tables) == set()
