from kappatrace.pipeline._job import running
from kappatrace.plotting._homogeneous import limit

with running(snakemake) as job:
    limit(job.output, job.table("theory"))
