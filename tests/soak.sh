#!/bin/sh
# 100,000 tasks under 120 random kills: on SQLite, then on a PostgreSQL server that the run starts itself.
# Usage: [SEED=7] tests/soak.sh [sqlite|postgres]
set -eu
cd "$(dirname "$0")/.."
cargo build --release
cargo test --release --test end_to_end -- --ignored --nocapture --test-threads 1 "soak::${1:+with_$1}"
