THEORY_BATCH = "results/batches/{name}/theory-{batch}.csv"
SIMULATION_BATCH = "results/batches/{name}/simulation-{batch}.csv"
SWEEP = "results/sweeps/{name}.csv"


rule solve_sweep_batch:
    """Some of a sweep's points, from theory."""
    input:
        unpack(build.inputs(THEORY_BATCH)),
    output:
        THEORY_BATCH,
    log:
        "results/logs/batches/{name}/theory-{batch}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    shell:
        build.command


rule simulate_sweep_batch:
    """Some of a sweep's points, from simulation."""
    input:
        unpack(build.inputs(SIMULATION_BATCH)),
    output:
        SIMULATION_BATCH,
    log:
        "results/logs/batches/{name}/simulation-{batch}.log",
    threads: 1
    resources:
        mem_mb=build.simulation_memory(SIMULATION_BATCH),
        runtime=240,
    shell:
        build.command


rule gather_sweep:
    """A sweep's table, with a row for each point and theory."""
    input:
        unpack(build.inputs(SWEEP)),
    output:
        SWEEP,
    log:
        "results/logs/sweeps/{name}.log",
    wildcard_constraints:
        name=build.known("results/sweeps/(.*).csv"),
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    shell:
        build.command
