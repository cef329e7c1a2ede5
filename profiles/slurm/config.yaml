# snakemake --workflow-profile slurm --default-resources slurm_account=... slurm_partition=...
executor: slurm
jobs: 50
cores: 100
local-cores: 2
latency-wait: 60
keep-going: true
rerun-incomplete: true
nolock: true
scheduler: greedy
