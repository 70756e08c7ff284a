"""Planners' rules on generated instances: the race against the peers, a state's network, and the curve."""

import json
import random
import time
from pathlib import Path

import ours
from families import Grid
from race import Race

LENGTH, ZONE_LENGTH = 330, 70
KINDS = ("lines", "ring", "required", "zones", "turnarounds", "all")


def instance(kind: str, seed: int, folder: Path) -> Path:
    """400 points and 16 sensors. `all` has every rule that goes with several lines."""
    grid: Grid = {"points": 400, "sensors": 16, "length": LENGTH}
    grid.update({"shape": "ring"} if kind == "ring" else {"lines": 3} if kind in ("lines", "all") else {})
    path = ours.generate(grid, seed, folder)
    road, rng = json.loads(path.read_text()), random.Random(seed)
    lines = sorted(set(road.get("lines", []))) or [None]
    length = LENGTH // len(lines)
    if kind in ("required", "all"):
        chosen = set(rng.sample(range(400), 10))
        road["required"] = [point in chosen for point in range(400)]
    if kind in ("zones", "all"):
        starts = [rng.randrange(length - ZONE_LENGTH) for _ in range(16)]
        zones = [{"line": lines[turn % len(lines)], "from": start, "to": start + ZONE_LENGTH} for turn, start in enumerate(starts)]
        road["zones"] = [zone if turn % 2 else None for turn, zone in enumerate(zones)]
    if kind in ("turnarounds", "all"):
        lists = {line: [0, length, *(round(rng.uniform(0, length), 1) for _ in range(length // 3))] for line in lines}
        road["turnarounds"] = lists.get(None, lists)
    path.write_text(json.dumps(road) + "\n")
    return path


def whole_run(path: Path, *flags: str) -> float:
    """The client's wall time, for results that must all be proved."""
    started = time.perf_counter()
    lines = ours.client("solve", path, "--format", "jsonl", *flags).splitlines()
    seconds = time.perf_counter() - started
    if {json.loads(line)["status"] for line in lines} != {"optimal"}:
        raise RuntimeError(f"{path} was not proved")
    return seconds


def table(race: Race, count: int, seed: int, folder: Path) -> None:
    race.print_header()
    for kind in KINDS:
        models = ("paper",) if kind == "ring" else ("flow", "paper")
        heats = [race.heat(instance(kind, 1000 * seed + turn, folder), models) for turn in range(count)]
        print(race.row(kind, heats), flush=True)
    race.print_agreement()
    state: Grid = {"family": "few-speeds", "speeds": 5, "points": 20_000, "sensors": 100, "length": 10_000, "lines": 100}
    results = [ours.solve(ours.generate(state, 1000 * seed + turn, folder), "exact", 60) for turn in range(count)]
    proved = sum(result.status == "optimal" for result in results)
    slowest, memory = max(result.seconds for result in results), max(result.peak_mib for result in results)
    print(f"\nA state's network: {proved} of {count} proved, in at most {slowest:.3f} s and {memory:.0f} MiB.")
    corners = (ours.generate({"points": 1000, "sensors": 30}, 1000 * seed + turn, folder) for turn in range(count))
    print(f"The whole curve at N = 1000, M = 30: at most {max(whole_run(path, '--curve') for path in corners):.3f} s.")
