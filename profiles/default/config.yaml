# Snakemake puts these above any --profile. So `cores` is not here: the Snakefile defaults it to all.
rerun-incomplete: true
show-failed-logs: true
scheduler: greedy
