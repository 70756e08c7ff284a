"""A MIP solver of your own as an algorithm. This one is HiGHS, after `pip install highspy`:

    mpscl-client submit sweep.toml --program highs='python3 highs.py' --algorithm highs,exact

The model has a binary for each sensor and each point at which its stretch may start. It is for the
most weight on a plain line.
"""

import json
import os
import sys
import time
from bisect import bisect_right
from decimal import Decimal
from typing import Any

import highspy

PLAIN_KEYS = {"name", "period", "positions", "weights", "velocities", "sensor_names", "tags"}

# An answer that comes long after the limit is lost, so some time is left for handing it over.
SECONDS = 0.9 * float(os.environ.get("MPSCL_TIME_LIMIT", "inf"))


def plan(instance: dict[str, Any]) -> list[dict[str, float]]:
    began = time.perf_counter()
    weights = instance.get("weights") or [1] * len(instance["positions"])
    points = sorted(zip(instance["positions"], weights))
    positions = [position for position, _ in points]
    model = highspy.Highs()
    # Standard output is for answers alone.
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    model.setOptionValue("mip_rel_gap", 0.0)

    def add_variable(weight: float) -> int:
        model.addCol(weight, 0, 1, 0, [], [])
        return model.getNumCol() - 1

    def add_row(upper: float, terms: dict[int, float]) -> None:
        model.addRow(-highspy.kHighsInf, upper, len(terms), list(terms), list(terms.values()))

    # A point counts at most as often as the chosen windows hold it.
    coverage = [{add_variable(float(weight)): 1.0} for _, weight in points]
    windows = {}
    for sensor, speed in enumerate(instance["velocities"]):
        reach = Decimal(speed) * instance["period"] / 2
        choices, furthest = {}, 0
        for first, start in enumerate(positions):
            stop = bisect_right(positions, start + reach)
            if stop == furthest:
                continue  # The window before holds all of this one.
            furthest = stop
            window = add_variable(0)
            model.changeColIntegrality(window, highspy.HighsVarType.kInteger)
            windows[window] = {"sensor": sensor, "start": float(start), "end": float(positions[stop - 1])}
            choices[window] = 1.0
            for terms in coverage[first:stop]:
                terms[window] = -1.0
        add_row(1, choices)
    for terms in coverage:
        add_row(0, terms)

    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    model.setOptionValue("time_limit", max(0.0, SECONDS - (time.perf_counter() - began)))
    model.run()
    solution = model.getSolution()
    values = solution.col_value
    return [placement for window, placement in windows.items() if solution.value_valid and values[window] > 0.5]


for line in sys.stdin:
    # Decimals, because the checker judges the end of a range by the digits as written.
    instance = json.loads(line, parse_float=Decimal)
    if unknown := instance.keys() - PLAIN_KEYS:
        sys.exit(f"this model knows nothing of {', '.join(sorted(unknown))}")
    print(json.dumps({"instance": instance["name"], "placements": plan(instance)}), flush=True)
