executor: slurm
jobs: 100
cores: 400  # over all jobs
latency-wait: 60
# Without an accounting database, asking sacct for job states would hang.
slurm-status-command: squeue
# The plugin guesses your account with the program sacct, which must be on the PATH. Or name it:
# default-resources: {slurm_account: NAME}
