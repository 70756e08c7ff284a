#!/bin/bash
# Makes the three base images on a Debian host that cannot pull any, and prints the variables
# that point compose.sh at them. Run it as root, with debootstrap installed, after
# `cargo build --release`:
#
#     env $(deploy/test/stand-ins.sh) deploy/test/compose.sh
#
# The build image carries this host's Rust, its downloaded crates and this checkout's compiled
# dependencies, so the Dockerfile's build needs no network and compiles only the project.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
cargo_home=${CARGO_HOME:-$HOME/.cargo}
toolchain=$(rustc --print sysroot)

exists() { docker image inspect "mpscl-stand-in-$1" >/dev/null 2>&1; }

# system NAME [PACKAGE]: a minimal Debian in $work/NAME.
system() { debootstrap --variant=minbase ${2:+--include="$2"} bookworm "$work/$1" ${MIRROR:+"$MIRROR"}; }

# Cargo keeps what it compiled only if paths and times stay the same, to the nanosecond.
pack() { tar --format=posix --create "$@"; }

# import NAME [INSTRUCTION]...: makes $work/NAME an image.
import() {
    local name=$1
    shift
    pack -C "$work/$name" --exclude=./var/cache/apt . | docker import "${@/#/--change=}" - "mpscl-stand-in-$name"
}

make_runtime() {
    system runtime
    import runtime
}

make_postgres() {
    system postgres postgresql-15
    install -d -o "$(chroot "$work/postgres" id -u postgres)" -m 700 "$work/postgres/var/lib/postgresql/data"
    # What the official image's entry point does with its three variables.
    install /dev/stdin "$work/postgres/usr/local/bin/start" <<'END'
#!/bin/bash -e
if [[ ! -e $PGDATA/PG_VERSION ]]; then
    initdb --encoding=UTF8 --username="$POSTGRES_USER" --pwfile=<(echo "$POSTGRES_PASSWORD")
    echo "host all all all scram-sha-256" >>"$PGDATA/pg_hba.conf"
    echo "CREATE DATABASE $POSTGRES_DB" | postgres --single postgres
fi
exec postgres -c listen_addresses='*'
END
    import postgres 'USER postgres' 'CMD ["start"]' 'ENV PGDATA=/var/lib/postgresql/data' \
        'ENV PATH=/usr/lib/postgresql/15/bin:/usr/local/bin:/usr/bin:/bin'
}

make_build() {
    system build g++
    pack "$toolchain"/{bin,lib} "$cargo_home/registry" | tar -C "$work/build" -x
    mkdir -p "$work/build/src/target"
    pack -C "$root/target" --exclude='*mpscl[-_]*' --exclude=incremental release | tar -C "$work/build/src/target" -x
    import build "ENV PATH=$toolchain/bin:/usr/bin:/bin" "ENV CARGO_HOME=$cargo_home" 'ENV CARGO_NET_OFFLINE=true'
}

(($#)) || set -- runtime postgres build
for name; do
    exists "$name" || "make_$name" >&2
    echo "${name^^}_IMAGE=mpscl-stand-in-$name"
done
