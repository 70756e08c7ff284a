#!/usr/bin/env bash
# Builds what a release ships for this kind of Linux machine: the wheel, and an archive of the three programs.
# Usage: python/release.sh [FOLDER]
# Both need the C library of this machine or a later one, so build on the oldest system that they should run on.
set -euo pipefail
mkdir -p "${1:-dist}"
out=$(realpath "${1:-dist}")
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"${PYTHON:-python3}" -m venv "$scratch/tools"
PATH=$scratch/tools/bin:$PATH
pip install --quiet auditwheel patchelf
pip wheel --quiet --no-deps --wheel-dir "$scratch/plain" .
# auditwheel reads the module and the programs, and gives the wheel the oldest manylinux tag that all of them meet.
auditwheel repair --wheel-dir "$scratch/tagged" "$scratch"/plain/*.whl
wheel=$(echo "$scratch"/tagged/*.whl)
auditwheel show "$wheel"

version=$(basename "$wheel" | cut -d- -f2)
name=mpscl-$version-$(uname -m)-linux
mkdir "$scratch/$name"
cp target/wheel-data/scripts/* target/wheel-data/data/share/doc/mpscl/* README.md LICENSE-APACHE LICENSE-MIT NOTICE "$scratch/$name"
tar --create --gzip --file "$out/$name.tar.gz" --owner 0 --group 0 --directory "$scratch" "$name"
mv "$wheel" "$out"
echo "Wrote $(basename "$wheel") and $name.tar.gz to $out"
