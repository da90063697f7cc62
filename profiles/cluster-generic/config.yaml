# For PBS Pro, OpenPBS, Torque, SGE and LSF, and for Slurm without its plugin.
executor: cluster-generic
# Each run writes these into its results folder. They call contagio.workflow.queueing.
cluster-generic-submit-cmd: .work/bin/submit
cluster-generic-status-cmd: .work/bin/status
cluster-generic-cancel-cmd: .work/bin/cancel
cluster-generic-cancel-nargs: 1000
seconds-between-status-checks: 5
# These read one answer of the scheduler's, which is asked once for all jobs.
max-status-checks-per-second: 20
jobs: 100
# Each try asks for more memory and time than the one before.
retries: 2
# Seconds for a file from another machine to show.
latency-wait: 90
max-jobs-per-timespan: 10/1s
# As in the default profile.
nolock: true
rerun-incomplete: true
rerun-triggers: mtime
scheduler: greedy
