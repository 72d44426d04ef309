from kappatrace.config._plot_sections import Style
from kappatrace.pipeline._job import running
from kappatrace.plotting._page import Page
from kappatrace.plotting._survival import with_exact

with running(snakemake) as job:
    with_exact(Page(job.output, job.section(Style)), job.table("theory"), job.table("simulation"))
