# shakefit run ... -- --profile workflow/profiles/slurm
# Each rule states its memory and run time; raise one with --set-resources analyse:mem_mb=16000.
executor: slurm
jobs: 50
# Results reach the submitting host through a shared file system, which may lag.
latency-wait: 60
# squeue needs no accounting database; sacct does.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
# Name your site's partition and account here, or pass --default-resources.
# default-resources:
#   slurm_partition: compute
#   slurm_account: seismology
