from kappatrace.pipeline._job import running
from kappatrace.plotting._sweeps import sweep

with running(snakemake) as job:
    sweep(job.output, job.table("table"), snakemake.wildcards.name)
