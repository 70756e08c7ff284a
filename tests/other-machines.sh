#!/usr/bin/env bash
# Runs the solver's tests on 64-bit ARM Linux under qemu, and type-checks for macOS the crates that need no C compiler.
# It needs micromamba, and Debian's qemu-user and g++-aarch64-linux-gnu. Arguments go to the tests.
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=$PWD/target/cross
# conda-forge does not have every target's library for every release of Rust.
release=${RUST_RELEASE:-1.94.0}
tools=$CARGO_TARGET_DIR/rust-$release
[ -d "$tools" ] || micromamba create --yes --prefix "$tools" --channel conda-forge \
    "rust=$release" "rust-std-aarch64-unknown-linux-gnu=$release" "rust-std-aarch64-apple-darwin=$release"
export RUSTC=$tools/bin/rustc CXXFLAGS=-O0 CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER=cc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
cargo check --release --ignore-rust-version --target aarch64-apple-darwin --package mpscl-certify --package mpscl-model --features blake3/pure
cargo test --release --ignore-rust-version --target aarch64-unknown-linux-gnu --package mpscl-solver --lib -- "$@"
