#!/bin/sh
# How release 0.1.0 wrote store.db, and printed results.jsonl from it. Users have such stores, so neither file changes.
# Usage: write-store.sh FOLDER_OF_THE_RELEASED_PROGRAMS
set -eu
PATH=$(realpath "$1"):$PATH
here=$(realpath "$(dirname "$0")")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"
echo '{"name": "road", "positions": [0, 1, 10], "weights": [1, 2, 4], "velocities": [2], "period": 1}' >road.json
echo '{"instance": "road", "placements": [{"sensor": 0, "start": 0, "end": 1}], "seconds": 0.5}' >plans.jsonl
printf 'seed = 1\nrepeats = 2\n[grid]\npoints = 8\nsensors = 2\n' >small.toml
printf 'seed = 1\nrepeats = 1\n[grid]\npoints = 20000\nsensors = 30\n' >slow.toml

mpscl-server --store store.db --listen 127.0.0.1:0 --access-file access.json &
server=$!
until [ -f access.json ]; do sleep 0.1; done
export MPSCL_ACCESS=access.json
mpscl-client submit road.json small.toml --name finished --workers 1 --algorithm exact,velocity-rounding:alpha=2,cooperative-bound
mpscl-client import finished plans.jsonl --name mine
mpscl-client submit small.toml --repeats 3 --name half-reused --reuse --detach
mpscl-client cancel half-reused
mpscl-client submit slow.toml --name taken-back --algorithm ip --detach
mpscl-worker --slots 1 &
worker=$!
until mpscl-client status taken-back --format jsonl | grep -q '"leased":1'; do sleep 0.1; done
mpscl-client cancel taken-back
kill $worker && wait $worker
mpscl-client results finished --format jsonl >"$here/results.jsonl"
mpscl-client results half-reused --format jsonl >>"$here/results.jsonl"
kill $server && wait $server
cp store.db "$here"
