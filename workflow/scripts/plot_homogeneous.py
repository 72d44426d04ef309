from kappatrace.config._plot_sections import Style
from kappatrace.pipeline._job import running
from kappatrace.plotting._homogeneous import limit
from kappatrace.plotting._page import Page

with running(snakemake) as job:
    limit(Page(job.output, job.section(Style)), job.table("theory"))
