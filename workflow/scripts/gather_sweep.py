from kappatrace.config._sweep_sections import SweepTable
from kappatrace.pipeline._job import running
from kappatrace.steps._sweeps import gather

with running(snakemake) as job:
    job.write(gather(job.section(SweepTable), job.tables("batches")))
