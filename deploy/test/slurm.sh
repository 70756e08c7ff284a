#!/bin/bash
# Runs a sweep on a private Slurm on loopback, and cancels one of its jobs half-way.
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
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
jobs_running() { (($(client slurm list 2>/dev/null | grep -c RUNNING) == $1)); }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

daemon() {
    "$@" >"$work/$(basename "$1").log" 2>&1 &
    daemons+=($!)
}

clean_up() {
    local status=$?
    ((status == 0)) || tail -n 20 "$work"/*.log "$work"/logs/* >&2 || true
    if [[ ${job:-} ]]; then
        scancel "$job" 2>/dev/null && await "the jobs to end" queue_is_empty
    fi
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
    exit "$status"
}
trap clean_up EXIT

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
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=short Nodes=ALL MaxTime=60 State=UP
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
    --idle-timeout 20s --log-dir "$work/logs" -- --comment="a test")
await "two running workers" jobs_running 2
client slurm list
sweep_and_lose_a_worker
jobs_running 1 || fail "one worker should be left"
await "the idle worker to leave" queue_is_empty
cat "$work"/logs/*
echo "passed: the other worker left when it was idle"
