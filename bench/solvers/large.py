"""Instances beyond the peers' reach: time, gap and memory."""

from pathlib import Path

import families
import ours

# Points, sensors and the time limit in seconds.
SIZES = ((2000, 50, 5), (4000, 100, 20), (100_000, 30, 60), (20_000, 500, 60))


def row(label: str, results: list[ours.Result]) -> str:
    proved = sum(result.status == "optimal" for result in results)
    gap = max(1 - (result.weight or 0) / result.bound for result in results)
    times = sorted(result.seconds for result in results)
    memory = max(result.peak_mib for result in results)
    return f"| {label} | {proved} of {len(results)} | {times[len(times) // 2]:.3f} / {times[-1]:.3f} | {gap:.4%} | {memory:.0f} |"


def table(quick: bool, seed: int, folder: Path) -> None:
    print("\n| Run | Proved | Median / longest (s) | Widest gap | Peak memory (MiB) |\n| --- | --- | --- | --- | --- |")
    for points, sensors, limit in SIZES[:2] if quick else SIZES:
        full, hurried = [], []
        for turn in range(3 if quick or limit == 60 else 12):
            instance = ours.generate(families.long_line(points, sensors, families.WEIGHTS[turn % 3]), 1000 * seed + turn, folder)
            full.append(ours.solve(instance, "exact", limit))
            hurried.append(ours.solve(instance, "exact", 1))
        print(row(f"N = {points:,}, M = {sensors}, limit {limit} s", full))
        print(row("the same, limit 1 s", hurried), flush=True)
    for points in (100_000, 1_000_000):
        instance = ours.generate({**families.long_line(points, 100, "integer"), "v_min": 25, "v_max": 25}, seed, folder)
        print(row(f"`uniform-dp`, N = {points:,}, M = 100", [ours.solve(instance, "uniform-dp", 60) for _ in range(3)]))
    print(row("`exact` on the last, limit 1 s", [ours.solve(instance, "exact", 1)]))
