from kappatrace.pipeline._job import running
from kappatrace.plotting._degree_laws import as_published

with running(snakemake) as job:
    as_published(job.output, job.table("theory"))
