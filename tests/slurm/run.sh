#!/usr/bin/env bash
# Start a real one-node Slurm, run a small study through profiles/slurm, check it with check.py, and stop.
# It all happens in a network namespace of its own, which has nothing but loopback.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
export PATH="$root/.venv/bin:$PATH:/usr/sbin"

for program in munged slurmctld slurmd sbatch ip unshare; do
    command -v "$program" >/dev/null || { echo "$program is missing. Install: slurm-wlm munge iproute2" >&2; exit 1; }
done
[ "$(id -u)" = 0 ] || { echo "Starting Slurm needs root. Use a container or a virtual machine." >&2; exit 1; }
[ "${1:-}" = --inside ] || exec unshare --net bash "$0" --inside

ip link set lo up
ip address add 127.0.0.2/8 dev lo # name look-up wants an address besides 127.0.0.1
work=$(mktemp -d)
daemons=()
stop() {
    status=$?
    [ "$status" = 0 ] || tail -n 20 "$work"/*.log >&2 || true
    [ "${#daemons[@]}" = 0 ] || kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
    exit "$status"
}
trap stop EXIT
cd "$work"
chmod 755 .
mkdir bin state spool

export SLURM_CONF=$work/slurm.conf
node=$(hostname -s)
cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
AccountingStorageType=accounting_storage/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
MinJobAge=43200
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=1000000
PartitionName=test Nodes=ALL Default=YES State=UP
EOF
# The executor plugin drops SLURM_CONF before its inner srun.
printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(command -v srun)" >bin/srun
chmod +x bin/srun
export PATH="$work/bin:$PATH"

wait_for() {
    for _ in $(seq 60); do
        if "$@"; then return; fi
        sleep 0.5
    done
    echo "Gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [ "$(sinfo -h -o %t 2>/dev/null)" = idle ]; }

(umask 077 && head -c 1024 /dev/urandom >munge.key)
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munged.log 2>&1 &
daemons+=($!)
wait_for test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D >slurmd.log 2>&1 &
daemons+=($!)
wait_for node_is_idle

copy_inputs() {
    cp "$root/tests/slurm/config.yaml" mine.yaml
    cp "$root/tests/slurm/mine.py" .
}
study() { timeout 600 ofbm study --configfile mine.yaml --replace-workflow-config "$@"; }
# Without accounting, only squeue knows a job's state.
slurm=(--profile=profiles/slurm --slurm-status-command squeue
    --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2)

export KILLED=$work/killed
copy_inputs
echo "seed: 6" >config.yaml # no job may merge this back in
study "${slurm[@]}" --config results_dir=cluster --dry-run >dry.log 2>&1
study "${slurm[@]}" --config results_dir=cluster >cluster.log 2>&1 &
run=$!
until [ -e killed ] || ! kill -0 "$run" 2>/dev/null; do sleep 0.5; done
echo "half: [edited" | tee mine.yaml >mine.py # while the retry and other jobs are still to come
wait "$run"

copy_inputs
study "${slurm[@]}" --config results_dir=large size=quick --set-resources simulate:mem_mb=640000 >large.log 2>&1
study --config results_dir=local job_seconds=1000 >local.log 2>&1
python "$root/tests/slurm/check.py"

cp "$root/tests/slurm/precision.yaml" mine.yaml
study "${slurm[@]}" --config results_dir=cluster >precision.log 2>&1
study --config results_dir=local >>precision.log 2>&1
grep -q "More follow" precision.log
cmp {cluster,local}/precise/summary.csv
cmp {cluster,local}/precise/thresholds.csv
echo "A precision and a search took several rounds on Slurm, and gave the tables of a local run."
