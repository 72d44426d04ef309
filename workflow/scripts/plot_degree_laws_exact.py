from kappatrace.config._plot_sections import Style
from kappatrace.pipeline._job import running
from kappatrace.plotting._degree_laws import with_exact
from kappatrace.plotting._page import Page

with running(snakemake) as job:
    with_exact(Page(job.output, job.section(Style)), job.table("theory"), job.table("simulation"))
