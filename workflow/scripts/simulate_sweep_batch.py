from kappatrace.config._sweep_sections import SimulationBatch
from kappatrace.pipeline._job import running
from kappatrace.steps._sweeps import simulate

with running(snakemake) as job:
    job.write(simulate(job.section(SimulationBatch, degrees=job.tables("degrees"))))
