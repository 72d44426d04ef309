from kappatrace.pipeline._job import running
from kappatrace.plotting._epidemic import on_network

with running(snakemake) as job:
    on_network(job.output, job.table("theory"), job.table("simulation"), snakemake.wildcards.name)
