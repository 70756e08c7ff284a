# What the tests of deployments share. Each defines `client` and `stop_a_worker`.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$(mktemp -d)
readonly tasks=1000

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# await WHAT COMMAND...: runs the command until it succeeds, for five minutes at most.
await() {
    local what=$1 deadline=$((SECONDS + 300))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || fail "gave up waiting for $what"
        sleep 0.2
    done
}

quietly() { "$@" >/dev/null 2>&1; }
streamed() { wc -l <"$work/streamed.jsonl"; }
half_done() { (($(streamed) >= tasks / 2)); }

# Runs the sweep, stops a worker half-way, and checks that every task has exactly one result.
sweep_and_lose_a_worker() {
    : >"$work/streamed.jsonl"
    client submit - --format jsonl <"$root/deploy/test/sweep.toml" >>"$work/streamed.jsonl" &
    local submit=$!
    await "half of the results" half_done
    stop_a_worker
    local before
    before=$(streamed)
    ((before < tasks)) || fail "the sweep had ended when the worker was stopped"
    wait "$submit" || fail "submit exited with status $?"
    client results deploy-test --format jsonl </dev/null >"$work/stored.jsonl"
    python3 "$root/deploy/test/check_results.py" "$tasks" "$work/streamed.jsonl" "$work/stored.jsonl"
    echo "passed: a worker was stopped after $before of $tasks results, and each task has one result"
}
