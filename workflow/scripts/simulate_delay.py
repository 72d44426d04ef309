from kappatrace.config._figure_sections import DelayEnsembles
from kappatrace.pipeline._job import running
from kappatrace.steps._delay import simulate

with running(snakemake) as job:
    job.write(simulate(job.section(DelayEnsembles)))
