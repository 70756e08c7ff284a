#!/bin/bash
# Runs the Kubernetes commands of docs/deploy.md on a private cluster, then a sweep that loses a worker's pod
# and the pod of each coordinator. Run it as root, with Docker, after `cargo build --release` and
#
#     apt-get install containerd containernetworking-plugins conntrack dnsmasq-base iptables postgresql
#     micromamba create -p DIR -c conda-forge kubernetes-server kubernetes-node kubernetes-client etcd
#
# with DIR/bin on PATH. RUNTIME_IMAGE replaces the base image: see stand-ins.sh.
set -euo pipefail
source "$(dirname "$0")/common.sh"
source "$(dirname "$0")/private-cluster.sh"

bin=$(realpath "${MPSCL_BIN:-$root/target/release}")
# The name in kustomization.yaml.
image=registry.example.org/mpscl:0.1.0

# The programs as already built, under the last lines of the Dockerfile. Its own command holds a pod open.
save_image() {
    mkdir "$work/image"
    cp "$bin"/mpscl-{client,server,worker} "$work/image"
    {
        echo "FROM ${RUNTIME_IMAGE:-debian:bookworm-slim}"
        echo "COPY mpscl-* /usr/local/bin/"
        sed -n '/^USER/,$p' "$root/deploy/Dockerfile"
        echo 'CMD ["sleep", "infinity"]'
    } >"$work/image/Dockerfile"
    quietly docker image inspect "$image" && fail "Docker already has an image called $image"
    docker build --quiet --tag "$image" "$work/image"
    docker save --output "$work/image.tar" "$image"
    docker image rm "$image" >/dev/null
}

start_postgres() {
    local programs password
    programs=$(printf '%s\n' /usr/lib/postgresql/*/bin | tail -n 1)
    password=$(openssl rand -hex 16)
    install -d -o postgres /run/postgresql
    echo "$password" >/run/postgresql/password
    (cd / && runuser -u postgres -- "$programs/initdb" --encoding UTF8 --locale C --auth scram-sha-256 \
        --pwfile /run/postgresql/password /run/postgresql/data >/dev/null)
    echo "host all all $node/24 scram-sha-256" >>/run/postgresql/data/pg_hba.conf
    daemon runuser -u postgres -- "$programs/postgres" -D /run/postgresql/data -h "$node"
    await PostgreSQL "$programs/pg_isready" --quiet --host "$node"
    printf %s "postgres://postgres:$password@$node/postgres" >store-url
}

# A small machine cannot set aside what the pods request. Their limits stay.
request_little() {
    cat >>deploy/kubernetes/kustomization.yaml <<'END'
patches:
  - target: {kind: Deployment}
    patch: '[{"op": "add", "path": "/spec/template/spec/containers/0/resources/requests", "value": {"cpu": "500m", "memory": "64Mi"}}]'
END
}

documented_commands() {
    awk '/^## /{section=$2} /^```/{inside=($0=="```sh"); next} inside && section=="Kubernetes"' "$root/docs/deploy.md"
}

client() { mpscl-client "$@" --access-file access.json; }
pods() { kubectl get pods --selector "app.kubernetes.io/name=$1" --output name; }
workers_attached() { (($(client workers --format jsonl | wc -l) == $1)); }

# Both coordinators go, so that the client and the other worker surely lose theirs.
stop_a_worker() {
    local lost
    mapfile -t lost < <(pods mpscl-worker | sed -n 1p && pods mpscl-coordinator)
    kubectl delete --wait=false "${lost[@]:0:2}"
    kubectl delete --wait=false --force --grace-period 0 "${lost[2]}"
}

show_logs() {
    tail -n 15 "$work"/*.log /var/log/pods/*/*/*.log || true
    kubectl get pods,events --request-timeout 10s
}

test_in_cluster() {
    start_cluster "$1" "$image"
    mkdir -p "$work/user/deploy"
    cd "$work/user"
    cp -r "$root/deploy/kubernetes" deploy
    ln -s "$root/examples" .
    start_postgres
    request_little
    PATH=$bin:$PATH
    kubectl version
    eval "$(documented_commands)"
    await "two workers" workers_attached 2
    client workers
    sweep_and_lose_a_worker
    # No limit was lowered, although the workers keep memory for themselves.
    client submit examples/quick.toml --format jsonl >"$work/limits.jsonl"
    ! grep -v "\"memory_limit_bytes\":$((2 << 30))" "$work/limits.jsonl" || fail "a memory limit was lowered"
    kubectl rollout status deployment --timeout 5m
    kubectl get pods
    echo "passed: the deleted pods were replaced"
}

if (($$ == 1)); then
    trap '(($? == 0)) || show_logs >&2' EXIT
    test_in_cluster "$1"
else
    trap 'rm -rf --one-file-system "$work"' EXIT
    save_image
    TMPDIR=$work isolated "$0" "$work/image.tar"
fi
