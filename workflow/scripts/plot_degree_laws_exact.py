from kappatrace.pipeline._job import running
from kappatrace.plotting._degree_laws import with_exact

with running(snakemake) as job:
    with_exact(job.output, job.table("theory"), job.table("simulation"))
