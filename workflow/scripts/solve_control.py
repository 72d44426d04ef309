from kappatrace.config._control_sections import ControlCurves
from kappatrace.pipeline._job import running
from kappatrace.steps._control import solve

with running(snakemake) as job:
    job.write(solve(job.section(ControlCurves)))
