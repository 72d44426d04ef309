from kappatrace.config._plot_sections import Style
from kappatrace.pipeline._job import running
from kappatrace.plotting._delay import over_the_delay
from kappatrace.plotting._page import Page

with running(snakemake) as job:
    over_the_delay(
        Page(job.output, job.section(Style)), job.table("theory"), job.table("simulation")
    )
