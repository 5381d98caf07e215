# snakemake --profile profiles/slurm
# Each job that simulates asks for its own estimate of memory and time, times the number of the attempt.
# The steps after those are light, and stay on the machine where Snakemake runs.
executor: slurm
jobs: 100
local-cores: 2
retries: 2
keep-going: true
latency-wait: 60  # shared file systems show new files late
# default-resources:
#   slurm_account: my_project
#   slurm_partition: short
