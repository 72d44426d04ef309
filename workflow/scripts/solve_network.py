from kappatrace.config._network_sections import NetworkCurves
from kappatrace.pipeline._job import running
from kappatrace.steps._networks import solve

with running(snakemake) as job:
    job.write(solve(job.section(NetworkCurves), job.table("degrees")))
