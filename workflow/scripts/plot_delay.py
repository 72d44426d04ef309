from kappatrace.pipeline._job import running
from kappatrace.plotting._delay import over_the_delay

with running(snakemake) as job:
    over_the_delay(job.output, job.table("theory"), job.table("simulation"))
