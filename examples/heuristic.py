"""An algorithm of your own: instances in, plans out, both as JSON Lines. The workers can run it:

    mpscl-client submit sweep.toml --program slowest-first='python3 heuristic.py'

Or you can, and then import its plans:

    mpscl-client submit sweep.toml
    mpscl-client generate sweep.toml | python3 heuristic.py > plans.jsonl
    mpscl-client import last plans.jsonl --name slowest-first
    mpscl-client compare last

It places the slowest sensor first, each on the heaviest window of points that are still uncovered.
"""

import json
import sys
import time
from bisect import bisect_right
from decimal import Decimal
from itertools import accumulate
from typing import Any


def plan(instance: dict[str, Any]) -> list[dict[str, float]]:
    weights = instance.get("weights") or [1] * len(instance["positions"])
    points = sorted(zip(instance["positions"], weights))
    placements = []
    for sensor, speed in sorted(enumerate(instance["velocities"]), key=lambda s: s[1]):
        if not points:
            break
        reach = Decimal(speed) * instance["period"] / 2
        positions = [position for position, _ in points]
        before = [0, *accumulate(weight for _, weight in points)]
        windows = enumerate(bisect_right(positions, x + reach) for x in positions)
        first, stop = max(windows, key=lambda w: before[w[1]] - before[w[0]])
        start, end = float(positions[first]), float(positions[stop - 1])
        placements.append({"sensor": sensor, "start": start, "end": end})
        del points[first:stop]
    return placements


for line in sys.stdin:
    # Decimals, because the checker judges the end of a range by the digits as written.
    instance = json.loads(line, parse_float=Decimal)
    began = time.perf_counter()
    placements = plan(instance)
    seconds = time.perf_counter() - began
    result = {
        "instance": instance["name"],
        "placements": placements,
        "seconds": seconds,
    }
    # A worker sends the next instance only when it has this answer.
    print(json.dumps(result), flush=True)
