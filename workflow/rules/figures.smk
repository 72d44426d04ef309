FIGURE = "figures/{figure}.{format}"
CATEGORIES = {"exact": "Exact companions", "sweeps": "Sweeps", "networks": "Networks"}


def category(wildcards):
    if wildcards.figure == "homogeneous_limit":
        return CATEGORIES["exact"]
    return CATEGORIES.get(wildcards.figure.split("/")[0], "The paper's figures")


rule plot_figure:
    """A figure, drawn from its tables."""
    input:
        unpack(build.inputs(FIGURE)),
    output:
        report(
            FIGURE,
            caption="../report/figure.rst",
            category=category,
            labels={"figure": "{figure}"},
        ),
    log:
        "results/logs/figures/{figure}.{format}.log",
    wildcard_constraints:
        figure=build.known("figures/(.*).pdf"),
        format="pdf|png|svg",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        parameters=build.parameters,
    shell:
        build.command


rule paper:
    """The paper's nine figures alone."""
    input:
        build.figures("pdf", r"fig\d"),


rule report_contents:
    """What `make report` shows: browsers preview PNG, but not PDF."""
    input:
        build.figures("png"),
        "results/validation.html",
