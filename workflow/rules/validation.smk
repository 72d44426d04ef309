rule compare_with_simulation:
    """A verdict for each figure, quantity and theory."""
    input:
        unpack(build.inputs("results/validation.csv")),
    output:
        report(
            "results/validation.csv",
            caption="../report/validation.rst",
            category="Validation",
            labels={"table": "CSV file"},
        ),
    log:
        "results/logs/validation.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        build.command


rule check_validation:
    """Fails if the exact theory disagrees. A rule of its own, so that the table stays."""
    input:
        unpack(build.inputs("results/validation.txt")),
    output:
        "results/validation.txt",
    log:
        "results/logs/validation-check.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        build.command


rule render_validation:
    """The verdicts as a page for the report."""
    input:
        unpack(build.inputs("results/validation.html")),
    output:
        report(
            "results/validation.html",
            caption="../report/validation.rst",
            category="Validation",
            labels={"table": "web page"},
        ),
    log:
        "results/logs/validation-page.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        build.command
