"""Benchmarks `exact` and `lp` against general solvers. Tables go to standard output, as Markdown."""

import argparse
import os
import tempfile
from pathlib import Path

import large
import ours
import peers
import rules
from race import Race

PARTS = ("exact", "lp", "rules", "large")
FULL = {"paper": 30, "corner": 6, "saturated": 6, "clustered": 6, "few-speeds": 4, "partition": 4}
QUICK = {"paper": 6, "corner": 1, "saturated": 1, "clustered": 1, "few-speeds": 2, "partition": 1}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run only this table")
    parser.add_argument("--quick", action="store_true", help="a few instances of each family")
    parser.add_argument("--seed", type=int, default=1, help="another seed draws other instances")
    parser.add_argument("--limit", type=float, help="seconds that a peer may take [default: 20, or 5 with --quick]")
    parser.add_argument("--to-the-end", action="store_true", help="let a peer run on after a faster one has finished")
    args = parser.parse_args()
    parts, counts = args.only or PARTS, QUICK if args.quick else FULL
    limit = args.limit or (5 if args.quick else 20)
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    print(f"{ours.client('--version').strip()}; {peers.versions()}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "exact" in parts:
            Race("exact", limit, args.to_the_end).table(counts, args.seed, folder)
        if "lp" in parts:
            Race("lp", limit, args.to_the_end).table({family: counts[family] for family in ("paper", "corner")}, args.seed, folder)
        if "rules" in parts:
            rules.table(Race("exact", limit, args.to_the_end), 1 if args.quick else 4, args.seed, folder)
        if "large" in parts:
            large.table(args.quick, args.seed, folder)


if __name__ == "__main__":
    main()
