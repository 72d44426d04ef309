SIMULATION = "results/{figure}/simulation.csv"
DEGREES = "results/networks/{name}/degrees.csv"


rule simulate_ensembles:
    """A figure's ensembles, reduced to estimates with standard errors."""
    input:
        unpack(build.inputs(SIMULATION)),
    output:
        SIMULATION,
    log:
        "results/logs/{figure}/simulation.log",
    wildcard_constraints:
        figure=build.known("results/(.*)/simulation.csv"),
    threads: build.threads(SIMULATION)
    resources:
        mem_mb=build.simulation_memory(SIMULATION),
        runtime=120,
    shell:
        build.command


rule count_degrees:
    """The degree table of a user's edge list."""
    input:
        unpack(build.inputs(DEGREES)),
    output:
        DEGREES,
    log:
        "results/logs/networks/{name}/degrees.log",
    wildcard_constraints:
        name=build.known("results/networks/(.*)/degrees.csv"),
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    shell:
        build.command
