from kappatrace.config._figure_sections import SurvivalEnsembles
from kappatrace.pipeline._job import running
from kappatrace.steps._survival import simulate

with running(snakemake) as job:
    job.write(simulate(job.section(SurvivalEnsembles)))
