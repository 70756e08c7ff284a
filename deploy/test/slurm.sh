#!/bin/bash
# Runs a sweep on a private Slurm on loopback, and cancels one of its jobs half-way. Then it tries what else
# Slurm does to workers: hidden partitions, nested jobs, steps, longer wall times and suspension. One job runs
# a user's program.
# Run it as root, after `cargo build --release` and
# `apt-get install slurmctld slurmd slurm-client munge`.
set -euo pipefail
source "$(dirname "$0")/common.sh"

bin=${MPSCL_BIN:-$root/target/release}
daemons=()
export SLURM_CONF=$work/slurm.conf
# An awkward path, to show that it reaches the jobs unchanged.
export MPSCL_ACCESS="$work/it's \$HERE/access.json"

client() { "$bin/mpscl-client" "$@"; }
stop_a_worker() { client slurm stop "${job}_1"; }
node_is_idle() { [[ $(sinfo --partition=short --noheader --format=%t 2>/dev/null) == idle ]]; }
jobs_running() { (($(client slurm list 2>/dev/null | grep -c RUNNING) == $1)); }
queue_is_empty() { [[ -z $(squeue --all --noheader) ]]; }
start_worker() { client slurm start --workers 1 --cpus 1 --log-dir "$work/logs" "$@"; }
# workers_have COUNT FIELD: that many workers are connected, and each shows the field.
workers_have() { (($(client workers --format jsonl | grep -cE "$2[,}]") == $1)); }
solver_runs() { pgrep --runstates R --parent "$(scontrol listpids | awk 'NR > 1 {print $1}' | paste -sd,)" -x mpscl-solver; }

stop_all() {
    scancel --user root
    await "the jobs to end" queue_is_empty
    await "the workers to leave" workers_have 0 '"slots":[0-9]+'
}

daemon() {
    "$@" >"$work/$(basename "$1").log" 2>&1 &
    daemons+=($!)
}

clean_up() {
    local status=$?
    ((status == 0)) || tail -n 20 "$work"/*.log "$work"/logs/* >&2 || true
    if [[ ${job:-} ]]; then
        scancel --user root 2>/dev/null && await "the jobs to end" queue_is_empty
    fi
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
    exit "$status"
}
trap clean_up EXIT

# Another user must reach munge and the client.
chmod go+x "$work"
host=$(hostname --short)
mkdir "$work/state" "$work/spool" "$(dirname "$MPSCL_ACCESS")"
cat >"$SLURM_CONF" <<END
ClusterName=mpscl-test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 RealMemory=4096
PartitionName=short Nodes=ALL MaxTime=60 Default=YES
PartitionName=hidden Nodes=ALL MaxTime=60 Hidden=YES
END

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
daemon munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed"
await munged test -S "$work/munge.socket"
daemon slurmctld -D
daemon slurmd -D
daemon "$bin/mpscl-server" --store "$work/mpscl.db" --listen 127.0.0.1:0
await "the node" node_is_idle
await "the coordinator" test -e "$MPSCL_ACCESS"

job=$(client slurm start --workers 2 --cpus 1 --memory 1GiB --time 20m --partition short \
    --idle-timeout 10s --log-dir "$work/logs" -- --comment="a test")
await "two running workers" jobs_running 2
client slurm list
sweep_and_lose_a_worker
jobs_running 1 || fail "one worker should be left"
await "the idle worker to leave" queue_is_empty
cat "$work"/logs/*
echo "passed: the other worker left when it was idle"

start_worker --memory 1GiB --program mine="python3 ${root@Q}/examples/heuristic.py"
client submit "$root/examples/quick.toml" --program mine --algorithm mine,exact --format jsonl >"$work/program.jsonl"
feasible=$(grep -c '"algorithm":"mine","status":"feasible"' "$work/program.jsonl")
((2 * feasible == $(wc -l <"$work/program.jsonl"))) || fail "the program did not answer every instance"
stop_all
echo "passed: a job ran a user's program on $feasible instances"

! client slurm start --workers 1001 2>"$work/refusal" || fail "1001 workers were accepted"
grep MaxArraySize "$work/refusal"
echo "passed: too large an array is explained"

# Root sees every partition, so this needs another user.
install -D "$bin/mpscl-client" "$work/bin/mpscl-client"
as_nobody() { (cd / && runuser -u nobody -- env SQUEUE_STATES=COMPLETED SCANCEL_PARTITION=short "$@"); }
as_nobody sbatch --partition hidden --job-name mpscl-worker --mem 10M --output /dev/null --wrap 'sleep 300'
as_nobody "$work/bin/mpscl-client" slurm list | grep hidden || fail "a job in a hidden partition is not listed"
as_nobody "$work/bin/mpscl-client" slurm stop
await "the hidden job to end" queue_is_empty
echo "passed: list and stop reach a hidden partition, whatever SQUEUE_* and SCANCEL_* say"

# As from inside a job with --mem=300M: through the client, and through a script of the user's own.
SLURM_MEM_PER_NODE=300 start_worker -- --mem-per-cpu 1000M
SLURM_MEM_PER_CPU=3000 sbatch --mem 1000M --output "$work/logs/own" --wrap "exec ${bin@Q}/mpscl-worker"
await "two workers with their own memory" workers_have 2 "\"memory_bytes\":$((1000 << 20))"
stop_all
echo "passed: inherited memory is not believed"

srun --ntasks 4 --mem 2000M --output "$work/logs/step" "$bin/mpscl-worker" &
await "four workers of one slot" workers_have 4 '"slots":1'
workers_have 4 "\"memory_bytes\":$((500 << 20))" || fail "the step's memory is not shared out"
stop_all
echo "passed: the tasks of a step share its cores and memory"

# CBC cannot finish this in its time limit, which does not fit into the job until that is extended.
job=$(start_worker --memory 2GiB --time 1m)
await "the worker" workers_have 1 '"slots":1'
printf '%s\n' 'repeats = 1' '[grid]' 'points = 3000' 'sensors = 30' 'length = 600' 'v_min = 5' 'v_max = 50' |
    client submit - --algorithm ip --time-limit 5m --detach
scontrol update JobId="${job}_1" TimeLimit=30
await "the long task to start" solver_runs
echo "passed: an extended wall time is used"

scontrol suspend "${job}_1"
await "the solver to stand still" eval '! quietly solver_runs'
sleep 10 # The length of the suspension.
scontrol resume "${job}_1"
await "the worker to notice" grep "was suspended" "$work/logs/${job}_1.log"
await "the task to run again" solver_runs
[[ -z $(client results last --format jsonl) ]] || fail "the suspended solve left a result"
echo "passed: a suspended solve runs again"
