from kappatrace.pipeline._build import Build

build = Build(workflow)


report: "workflow/report/overview.rst"


include: "workflow/rules/theory.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/validation.smk"
include: "workflow/rules/figures.smk"


onstart:
    build.write_provenance()


rule all:
    """Every figure, and the check of the exact theory against simulation."""
    default_target: True
    input:
        build.figures("pdf"),
        "results/validation.txt",
