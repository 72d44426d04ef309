from kappatrace.config._plot_sections import Style
from kappatrace.pipeline._job import running
from kappatrace.plotting._control import over_p
from kappatrace.plotting._page import Page

with running(snakemake) as job:
    over_p(Page(job.output, job.section(Style)), job.table("theory"), job.table("simulation"))
