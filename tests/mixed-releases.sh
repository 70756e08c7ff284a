#!/usr/bin/env bash
# Runs every mix of an older and a newer client, coordinator and worker. Each must work, or refuse and name the cause.
# Usage: tests/mixed-releases.sh FOLDER_OF_THE_OLD_PROGRAMS FOLDER_OF_THE_NEW_PROGRAMS
set -euo pipefail
declare -A programs=([old]=$(realpath "$1") [new]=$(realpath "$2"))
unset "${!MPSCL_@}"
scratch=$(mktemp -d)
cd "$scratch"
started=()
stop_all() {
    [ ${#started[@]} = 0 ] || kill "${started[@]}" || true
    wait
    started=()
}
trap 'stop_all; rm -rf "$scratch"' EXIT
await() { for _ in {1..600}; do "$@" && return; sleep 0.1; done; echo "waited in vain for: $*" >&2; exit 1; }

# expect STATUS PATTERN RELEASE ARGUMENTS...: runs that release's client. STATUS and PATTERN are regular expressions.
expect() {
    local status=0
    timeout 100 "${programs[$3]}/mpscl-client" "${@:4}" >said 2>&1 || status=$?
    if ! [[ $status =~ ^($1)$ ]] || ! grep -qE -- "$2" <(tr -s '\n ' ' ' <said); then
        echo "expected status $1 and \"$2\" from the $3 client's ${*:4}; got $status and:" >&2
        cat said >&2
        exit 1
    fi
}

start_worker() {
    "${programs[$1]}/mpscl-worker" --slots 1 2>"$1-worker.log" &
    started+=($!)
    await grep -qs attached "$1-worker.log"
}

road='"positions": [0, 1, 10], "weights": [1, 2, 4], "velocities": [2], "period": 1'
echo "{\"name\": \"road\", $road}" >road.json
# On this ring the points at 10 and 0 are neighbours, so its optimum is 5 where the line's is 4.
echo "{\"name\": \"ring\", $road, \"circumference\": 10.5}" >ring.json
echo '{"instance": "road", "placements": [{"sensor": 0, "start": 0, "end": 1}]}' >plans.jsonl
printf 'seed = 1\nrepeats = 50\n[grid]\npoints = 30\nsensors = 3\n' >sweep.toml

for coordinator in old new; do
    for worker in old new; do
        rm -f ./*.log
        export MPSCL_ACCESS=$coordinator-$worker.json
        "${programs[$coordinator]}/mpscl-server" --store "$coordinator-$worker.db" --listen 127.0.0.1:0 2>server.log &
        started+=($!)
        await grep -qs listening server.log
        start_worker $worker
        for client in old new; do
            expect 0 '"status":"optimal","weight":4.0' $client submit road.json sweep.toml --algorithm exact,greedy --format jsonl
            expect 0 '"done":102' $client status last --format jsonl
            expect 0 . $client import last plans.jsonl --name mine
            expect 0 'mine' $client compare last
            expect 0 'road' $client show last road
            expect 0 '"reused":true' $client submit sweep.toml --reuse --format jsonl
            expect 0 . $client delete last
            echo "$client client, $coordinator coordinator, $worker worker: works"
        done
        if [ $coordinator = old ]; then
            expect '1|2' 'upgrade' new submit ring.json
            expect '1|2' 'upgrade' new submit sweep.toml --minimise sensors
            expect 0 '"batch":3,' new status last --format jsonl
            echo "    a ring: the old coordinator refuses it"
        else
            expect 0 . new submit ring.json --name ring --detach
            if [ $worker = old ]; then
                # The worker has asked for work again after the ring came, if it solves a later batch.
                expect 0 optimal new submit road.json
                expect 0 '"done":0' new status ring --format jsonl
                echo "    a ring: the old worker does not get it"
                start_worker new
            fi
            expect 0 '"weight":5.0' new watch ring --format jsonl
            for command in "results ring" "show ring ring" "compare ring"; do
                expect '1|2' 'upgrade' old $command
            done
            echo "    a ring: the old client is refused it"
        fi
        stop_all
    done
done

unset MPSCL_ACCESS
expect 0 '"done":102' new status 1 --store old-old.db --format jsonl
expect '1|2' 'newer mpscl' old batches --store old-old.db
echo "the new programs open the old store, and the old ones then refuse it"
