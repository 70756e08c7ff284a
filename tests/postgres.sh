#!/usr/bin/env bash
# The programs against PostgreSQL as operators set it up: logins, TLS, another encoding, a standby, and PgBouncer.
# Usage: tests/postgres.sh FOLDER_OF_THE_PROGRAMS [pgbouncer]
set -euo pipefail
versions=(/usr/lib/postgresql/*/bin)
PATH=$(realpath "$1"):${versions[-1]}:$PATH:/usr/sbin
unset "${!MPSCL_@}" "${!PG@}"
scratch=$(mktemp -d)
cd "$scratch"
export HOME=$scratch
started=()

# PostgreSQL and PgBouncer refuse to run as root.
as_owner=()
[ "$(id -u)" != 0 ] || as_owner=(setpriv --reuid nobody --regid nogroup --clear-groups)
control() { "${as_owner[@]}" pg_ctl --pgdata data --log log --wait --silent "$@"; }
clean_up() {
    [ ${#started[@]} = 0 ] || kill "${started[@]}" || true
    control --mode immediate stop || true
    wait
    rm -rf "$scratch"
}
trap clean_up EXIT
free_port() { python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'; }
await() { for _ in {1..600}; do "$@" && return; sleep 0.1; done; echo "waited in vain for: $*" >&2; exit 1; }

# expect STATUS WORDS COMMAND...: no command may show the password.
expect() {
    local status=0
    timeout 100 "${@:3}" >said 2>&1 || status=$?
    if [ $status != "$1" ] || { [ -n "$2" ] && ! grep -qF -- "$2" <(tr -s '\n ' ' ' <said); } || grep -q s3cret said; then
        echo "expected status $1 and \"$2\" from: ${*:3}; got $status and:" >&2
        cat said >&2
        exit 1
    fi
}

# The first two as PostgreSQL's manual makes them: a self-signed authority, and a signed one with no extensions.
request() { openssl req -new -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj "/CN=$1" -keyout "$1.key" "${@:2}" 2>/dev/null; }
sign() { openssl x509 -req -in localhost.csr -CA root.crt -CAkey root.key -CAcreateserial "$@" 2>/dev/null; }
request root -x509 -addext basicConstraints=critical,CA:TRUE -out root.crt
request stranger -x509 -out stranger.crt
request localhost -out localhost.csr
sign -out bare.crt
sign -extfile <(echo subjectAltName=DNS:localhost) -out named.crt
echo s3cret >password
echo '{"name": "road", "positions": [0, 1, 10], "weights": [1, 2, 4], "velocities": [2], "period": 1}' >road.json
[ "$(id -u)" != 0 ] || chown -R nobody:nogroup .

port=$(free_port)
"${as_owner[@]}" initdb --pgdata data --username ann --pwfile password --auth scram-sha-256 --encoding UTF8 --locale C --no-sync >/dev/null
options="-h 127.0.0.1 -p $port -k '' -c fsync=off"
serve_with() { control restart --mode fast -o "$options -c ssl=on -c ssl_cert_file=$PWD/$1 -c ssl_key_file=$PWD/$2" 2>/dev/null; }
server=postgres://ann:s3cret@localhost:$port
store=$server/postgres
batches=(mpscl-client batches --store)

echo "logins"
control start -o "$options"
expect 0 optimal mpscl-client submit road.json --store "host=localhost port=$port dbname=postgres user=ann password=s3cret"
expect 2 postgres:// mpscl-client submit road.json --store "postgres:/ann:s3cret@localhost/postgres"
expect 2 "asks for a password" "${batches[@]}" "postgres://ann@localhost:$port/postgres"
(umask 077 && printf 'localhost:s3cret\n*:*:*:ann:s3cret\n' >.pgpass)
expect 0 "fewer than five fields" env MPSCL_LOG=trace "${batches[@]}" "postgres://ann@localhost:$port/postgres"
! compgen -G '*s3cret*' || exit 1
[ ! -e postgres: ]

echo "TLS"
expect 2 "does not offer TLS" "${batches[@]}" "$store?sslmode=require"
serve_with named.crt localhost.key
expect 0 road "${batches[@]}" "$store?sslmode=verify-full&sslrootcert=root.crt"
expect 0 road "${batches[@]}" "$store?sslmode=require"
expect 2 "no trusted authority" "${batches[@]}" "$store?sslmode=require&sslrootcert=stranger.crt"
expect 2 "no trusted authority" "${batches[@]}" "$store?sslmode=verify-full"
expect 2 "does not name this host" "${batches[@]}" "$store?sslmode=verify-full&sslrootcert=root.crt&host=127.0.0.1"
serve_with bare.crt localhost.key
expect 0 road "${batches[@]}" "$store"
# OpenSSL 3.2 and later make version 3 in any case.
if grep -q 'Version: 1' <(openssl x509 -in bare.crt -noout -text); then
    expect 2 "X.509 version 1" "${batches[@]}" "$store?sslmode=verify-ca&sslrootcert=root.crt"
fi
serve_with root.crt root.key
expect 0 road "${batches[@]}" "$store?sslmode=verify-ca&sslrootcert=root.crt"
expect 2 "authority's own" "${batches[@]}" "$store?sslmode=verify-ca&sslrootcert=stranger.crt"

echo "LATIN1"
psql --quiet "$store" --command "CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0"
expect 2 "encoding cannot hold" mpscl-client submit road.json --name Łódź --store "$server/latin"
expect 0 optimal mpscl-client submit road.json --name Zürich --store "$server/latin"

if [ "${2:-}" = pgbouncer ]; then
    echo "PgBouncer"
    pooled=$(free_port)
    echo '"ann" "s3cret"' >users
    printf '%s\n' '[databases]' "* = host=127.0.0.1 port=$port" '[pgbouncer]' 'listen_addr = 127.0.0.1' "listen_port = $pooled" \
        'unix_socket_dir =' 'pool_mode = session' 'auth_type = scram-sha-256' 'auth_file = users' >pgbouncer.ini
    "${as_owner[@]}" pgbouncer --quiet pgbouncer.ini &
    started+=($!)
    await pg_isready --quiet --host 127.0.0.1 --port "$pooled"
    # The second run gets the first one's server connections.
    for _ in 1 2; do expect 0 optimal mpscl-client submit road.json --store "$store?port=$pooled"; done
    expect 0 "" mpscl-client delete last --store "$store?port=$pooled"
fi

echo "standby"
touch data/standby.signal
control restart --mode fast -o "$options"
expect 0 optimal mpscl-client results 1 --store "$store"
expect 2 "read-only" mpscl-client submit road.json --store "$store"
probes=$(free_port)
mpscl-server --store "$store" --listen 127.0.0.1:0 --metrics-listen "127.0.0.1:$probes" 2>server.log &
started+=($!)
await grep -qs listening server.log
exec 3<>"/dev/tcp/127.0.0.1/$probes"
printf 'GET /readyz HTTP/1.0\r\n\r\n' >&3
expect 0 "503" head -1 <&3
echo "passed"
