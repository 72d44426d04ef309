from kappatrace.config._figure_sections import EpidemicEnsembles
from kappatrace.pipeline._job import running
from kappatrace.steps._epidemic import simulate

with running(snakemake) as job:
    job.write(simulate(job.section(EpidemicEnsembles)))
