from kappatrace.config._plot_sections import Style
from kappatrace.pipeline._job import running
from kappatrace.plotting._epidemic import on_network
from kappatrace.plotting._page import Page

with running(snakemake) as job:
    on_network(
        Page(job.output, job.section(Style)),
        job.table("theory"),
        job.table("simulation"),
        snakemake.wildcards.name,
    )
