#!/usr/bin/env python3
"""Runs the fuzz targets of our own parsers under libFuzzer.

    fuzz/run.py --libfuzzer /usr/lib/llvm-14/lib/libFuzzer.a --seconds 180 [TARGET...]

Debian has that library in libfuzzer-14-dev. Only the crate under test is compiled again, with
coverage counters and overflow checks, against what the workspace has built: a Cargo project of its
own would build every dependency a second time, CBC among them.

The corpus, and any input that panics, hangs or takes too much memory, go to target/fuzz.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
OUT = ROOT / "target" / "fuzz"
# Each target's crate. Its harness is the file of that name here.
TARGETS = {
    "tables": "formats",
    "numbers": "formats",
    "positions": "formats",
    "units": "formats",
    "algorithms": "solver",
}
COVERAGE = [
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=4",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
    "-Cllvm-args=-sanitizer-coverage-trace-compares",
    "-Cdebug-assertions",
]


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments], cwd=ROOT, text=True)


def linking(crate: str) -> list[str]:
    """The flags with which rustc finds a crate's dependencies in the workspace's build."""
    built = cargo("build", "--release", "--lib", "--message-format=json")
    libraries, flags = {}, []
    for message in map(json.loads, built.splitlines()):
        flags += [f"-L{path}" for path in message.get("linked_paths", [])]
        for name in message.get("filenames", []):
            # Cargo lists the workspace's own libraries outside of `deps`, and their metadata in it.
            if name.endswith(".rmeta"):
                library = Path(name).with_suffix(".rlib")
                libraries[message["package_id"]] = library
                flags.append(f"-Ldependency={library.parent}")
    nodes = json.loads(cargo("metadata", "--format-version=1"))["resolve"]["nodes"]
    node = next(node for node in nodes if f"#mpscl-{crate}@" in node["id"])
    needed = [dep for dep in node["deps"] if dep["pkg"] in libraries]
    externs = [f"--extern={dep['name']}={libraries[dep['pkg']]}" for dep in needed]
    return [*dict.fromkeys(flags), *externs]


def build(crate: str, libfuzzer: Path) -> None:
    rustc = ["rustc", "--edition=2024", f"--out-dir={OUT}", *COVERAGE, *linking(crate)]
    name = f"mpscl_{crate}"
    library = ["--crate-type=rlib", f"--crate-name={name}", f"{crate}/src/lib.rs"]
    subprocess.run([*rustc, *library], cwd=ROOT, check=True)
    harness = [f"--extern={name}={OUT}/lib{name}.rlib", f"fuzz/{crate}.rs"]
    runtime = [f"-Clink-arg={libfuzzer}", "-Clink-arg=-lstdc++"]
    subprocess.run([*rustc, *harness, *runtime], cwd=ROOT, check=True)


def fuzz(target: str, seconds: int) -> bool:
    corpus = OUT / f"{target}-corpus"
    corpus.mkdir(exist_ok=True)
    limits = [f"-max_total_time={seconds}", "-max_len=600", "-timeout=30", "-rss_limit_mb=1024"]
    files = [f"-dict={HERE}/words.dict", f"-artifact_prefix={OUT}/{target}-", str(corpus)]
    command = [str(OUT / TARGETS[target]), "-len_control=0", *limits, *files]
    environment = {**os.environ, "MPSCL_FUZZ_TARGET": target}
    return subprocess.run(command, env=environment, check=False).returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--libfuzzer", type=Path, required=True)
    parser.add_argument("--seconds", type=int, default=60, help="for each target")
    parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; by default all")
    arguments = parser.parse_args()
    targets = arguments.targets or list(TARGETS)
    if unknown := set(targets) - set(TARGETS):
        parser.error(f"no target is called {', '.join(unknown)}")
    OUT.mkdir(parents=True, exist_ok=True)
    for crate in {TARGETS[target] for target in targets}:
        build(crate, arguments.libfuzzer.resolve())
    failed = [target for target in targets if not fuzz(target, arguments.seconds)]
    print(f"Failed: {', '.join(failed)}" if failed else "No target failed.")
    return len(failed)


if __name__ == "__main__":
    sys.exit(main())
