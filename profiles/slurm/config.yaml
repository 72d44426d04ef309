executor: slurm
jobs: 100
cores: 400  # over all jobs; it replaces the default profile's count of this machine's cores
latency-wait: 60
# These two work also on a cluster without an accounting database, where sacct would hang.
slurm-status-command: squeue
slurm-no-account: true
