#!/bin/bash
# Builds the image, runs a sweep under compose, and stops one worker's container half-way.
# BUILD_IMAGE, RUNTIME_IMAGE and POSTGRES_IMAGE replace the base images: see stand-ins.sh.
set -euo pipefail
source "$(dirname "$0")/common.sh"

export MPSCL_IMAGE=mpscl-test COMPOSE_PROJECT_NAME=mpscl-test-$$ COMPOSE_FILE=$root/deploy/compose.yaml
# With characters that a URL would need escaped.
POSTGRES_PASSWORD="p@ss/$(head -c 12 /dev/urandom | base64)"
export POSTGRES_PASSWORD

compose() {
    if docker compose version >/dev/null 2>&1; then docker compose "$@"; else docker-compose "$@"; fi
}
client() { compose run --rm --no-deps -T client "$@"; }

stop_a_worker() {
    docker stop "$worker" >/dev/null
    [[ $(docker inspect --format '{{.State.ExitCode}}' "$worker") == 0 ]] || fail "the worker did not stop cleanly"
}

clean_up() {
    local status=$?
    ((status == 0)) || compose logs --tail 20 >&2 || true
    compose --profile client down --volumes
    rm -rf "$work"
    exit "$status"
}
trap clean_up EXIT

docker build --file "$root/deploy/Dockerfile" --tag "$MPSCL_IMAGE" \
    --build-arg BUILD_IMAGE --build-arg RUNTIME_IMAGE "$root"
[[ $(docker run --rm "$MPSCL_IMAGE" id -u) != 0 ]] || fail "the image runs as root"

compose up --detach --scale worker=2
worker=$(compose ps --quiet worker | sed -n 1p)
sweep_and_lose_a_worker
client compare last </dev/null
