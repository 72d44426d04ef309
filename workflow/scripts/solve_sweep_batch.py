from kappatrace.config._sweep_sections import TheoryBatch
from kappatrace.pipeline._job import running
from kappatrace.steps._sweeps import solve

with running(snakemake) as job:
    job.write(solve(job.section(TheoryBatch, degrees=job.tables("degrees"))))
