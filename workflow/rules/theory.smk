THEORY = "results/{figure}/theory.csv"


rule solve_theory:
    """A figure's equations, solved numerically."""
    input:
        unpack(build.inputs(THEORY)),
    output:
        THEORY,
    log:
        "results/logs/{figure}/theory.log",
    wildcard_constraints:
        figure=build.known("results/(.*)/theory.csv"),
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    shell:
        build.command
