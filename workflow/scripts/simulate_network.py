from kappatrace.config._network_sections import NetworkEnsembles
from kappatrace.pipeline._job import running
from kappatrace.steps._networks import simulate

with running(snakemake) as job:
    job.write(simulate(job.section(NetworkEnsembles)))
