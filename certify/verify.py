#!/usr/bin/env python3
"""Checks a certificate for a plain line: verify.py INSTANCE.json CERTIFICATE. Exit 0 accepts, and 1 refuses.

It needs only the standard library, and computes in exact numbers. docs/certificates.md says why it is sound.
"""

import json
import math
import sys
from bisect import bisect_right
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import accumulate
from typing import Any

BARRED = 1 << 200  # What cannot be done costs more than any duals give back.
Costs = tuple[list[int], list[int]]  # A dual for each class, and the cheapest way on from each point.


def require(holds: object, reason: str) -> None:
    if not holds:
        raise ValueError(reason)


def exact(number: Any) -> Fraction:
    """A number stands for the shortest decimal that reads back as the same float."""
    require(type(number) in (int, float), f"{number!r:.40} is not a number")
    return Fraction(repr(float(number)))


def whole(number: Any, limit: int = 1 << 58) -> int:
    require(type(number) in (int, float) and number == int(number) and 0 <= number < limit, f"{number!r:.40} is out of range")
    return int(number)


class Network:
    """From each point a path skips to the next and loses its weight, or takes a class's arc to the end of its window."""

    def __init__(self, ticks: dict[Fraction, int], ranges: list[Fraction]) -> None:
        points, sensors = sorted(ticks), Counter(ranges)
        self.size, self.fleet = len(points), tuple(sensors[length] for length in sorted(sensors))
        self.skips = [ticks[point] for point in points]
        self.before = [0, *accumulate(self.skips)]
        scale = math.lcm(*(number.denominator for number in [*points, *sensors]))
        places = [int(point * scale) for point in points]
        self.ends = [[bisect_right(places, place + reach) for place in places] for reach in sorted(int(r * scale) for r in sensors)]
        self.arcs = [[(kind, ends[start]) for kind, ends in enumerate(self.ends)] for start in range(self.size)]

    def costs(self, given: list[Any], left: tuple[int, ...], first: int = 0) -> Costs:
        require(len(given) == sum(count > 0 for count in left), "a vector of duals has the wrong length")
        values = map(whole, given)
        duals, onward = [next(values) if count else BARRED for count in left], [0] * (self.size + 1)
        for start in reversed(range(first, self.size)):
            cheapest = self.skips[start] + onward[start + 1]
            for kind, end in self.arcs[start]:
                cheapest = min(cheapest, duals[kind] + onward[end])
            onward[start] = cheapest
        return duals, onward

    def fix_arcs(self, shared: list[Costs], cutoff: int) -> None:
        """Removes each arc and skip that some vector shows to be on no path within the cutoff."""
        vectors = [(duals, onward, [0] + [BARRED] * self.size, cutoff + credit(duals, self.fleet)) for duals, onward in shared]

        def keep(start: int, end: int, kind: int | None, loss: int) -> bool:
            for duals, onward, so_far, ceiling in vectors:
                if so_far[start] + (loss if kind is None else duals[kind]) + onward[end] > ceiling:
                    return False
            for duals, _, so_far, _ in vectors:
                so_far[end] = min(so_far[end], so_far[start] + (loss if kind is None else duals[kind]))
            return True

        for start in range(self.size):
            self.arcs[start] = [(kind, end) for kind, end in self.arcs[start] if keep(start, end, kind, 0)]
            if not keep(start, start + 1, None, self.skips[start]):
                self.skips[start] = BARRED


def credit(duals: list[int], left: tuple[int, ...]) -> int:
    return sum(dual * count for dual, count in zip(duals, left, strict=True))


def without(left: tuple[int, ...], kind: int) -> tuple[int, ...]:
    return (*left[:kind], left[kind] - 1, *left[kind + 1 :])


def refute(network: Network, proof: dict[str, Any], cutoff: int) -> None:
    """Returns only if every path that keeps to the fleet loses more than the cutoff."""
    before, labels = network.before, proof["labels"]
    require(len(proof["duals"]) <= 16, "it has more than 16 shared vectors of duals")
    shared = [network.costs(given, network.fleet) for given in proof["duals"]]
    if any(onward[0] - credit(duals, network.fleet) > cutoff for duals, onward in shared):
        return
    network.fix_arcs(shared, cutoff)
    shared = [network.costs(given, network.fleet) for given in proof["duals"]]

    require(labels and labels[0][:3] == [0, 0, 0], "the duals do not close the gap, and the empty label is not listed first")
    states = [(0, 0, network.fleet)]  # Where a label stands, what it has lost, and the sensors that it has left.
    for parent, start, kind, _ in labels[1:]:
        point, lost, left = states[whole(parent, len(states))]
        require(point <= whole(start, network.size) and left[whole(kind, len(left))], "a label does not extend its parent")
        states.append((network.ends[kind][start], lost + before[start] - before[point], without(left, kind)))
    listed = defaultdict(list)
    for point, lost, left in states:
        listed[left].append((point, lost))

    for index, (point, lost_so_far, left) in enumerate(states):
        own = [network.costs(labels[index][3], left, point)] if labels[index][3] else []
        vectors = [(duals, onward, cutoff + credit(duals, left)) for duals, onward in own + shared]
        most_gain = [-1] * len(left)
        for start in range(point, network.size + 1):
            lost = lost_so_far + before[start] - before[point]
            if lost > cutoff or any(lost + onward[start] > ceiling for _, onward, ceiling in vectors):
                break
            require(start < network.size, f"label {index} may skip to the end, and nothing rules that out")
            for kind, end in network.arcs[start]:
                if not left[kind] or before[end] - before[start] <= most_gain[kind]:
                    continue  # No such sensor; or an earlier window of it gains as much, and ends no later.
                most_gain[kind] = before[end] - before[start]
                if any(lost + duals[kind] + onward[end] > ceiling for duals, onward, ceiling in vectors):
                    continue
                if any(left[slower] and network.ends[slower][start] == end for slower in range(kind)):
                    continue
                rivals = listed.get(without(left, kind), [])
                dominated = any(loss + max(0, before[end] - before[at]) <= lost for at, loss in rivals)
                require(dominated, f"label {index} may start class {kind} on point {start}, and nothing rules that out")
            if network.skips[start] == BARRED:
                break


def covered_by(plan: dict[str, Any], positions: list[Fraction], ranges: list[Fraction], limit: int) -> list[bool]:
    placements = [(whole(sensor, len(ranges)), exact(start), exact(end)) for sensor, _, start, end in plan["placements"]]
    require(not plan["convoy"] and all(item[1] is None for item in plan["placements"]), "its plan is not for a plain line")
    require(len({sensor for sensor, _, _ in placements}) == len(placements) <= limit, "its plan has too many sensors, or one twice")
    require(all(0 <= end - start <= ranges[sensor] for sensor, start, end in placements), "a stretch is beyond its sensor's range")
    return [any(start <= position <= end for _, start, end in placements) for position in positions]


def verify(instance: dict[str, Any], certificate: dict[str, Any]) -> str:
    require(set(instance) <= {"name", "tags", "positions", "weights", "velocities", "period"}, "the instance is not a plain line")
    require(certificate["format"] == "mpscl certificate 1", "its format is not `mpscl certificate 1`")
    question, bound, refutation = certificate["question"], certificate["bound"], certificate["refutation"]
    minimised, plan = question["minimise"], certificate["plan"]
    require(minimised in (None, "sensors", "period"), "its question is none that can be asked")
    positions, speeds = [exact(x) for x in instance["positions"]], [exact(v) for v in instance["velocities"]]
    weights = [exact(w) for w in instance.get("weights") or [1] * len(positions)]
    period = exact(1 if minimised == "period" else instance["period"])
    require(len(weights) == len(positions) and period > 0 and all(x >= 0 for x in weights + speeds), "the instance is not valid")
    unit = Fraction(10) ** (400 - whole(certificate["decimals"] + 400, 801))
    units = [math.ceil(weight / unit) for weight in weights]
    total, rounded = sum(units), sum(count * unit != weight for count, weight in zip(units, weights, strict=True))
    tolerance = sum(weights) / 10**9 if rounded else 0

    # The plan may use `limit` sensors at `period`. Then these change to those at which no plan may cover `needed` units.
    limit = len(speeds) if minimised or question["sensor_limit"] is None else whole(question["sensor_limit"])
    if minimised == "period" and plan:
        trips = [2 * (exact(b) - exact(a)) / speeds[whole(i, len(speeds))] for i, _, a, b in plan["placements"] if a != b]
        period = max(trips, default=Fraction(0))
    marks = covered_by(plan, positions, [v * period / 2 for v in speeds], limit) if plan else [False] * len(positions)
    weight = sum(weight for weight, mark in zip(weights, marks, strict=True) if mark)
    if minimised:
        share, value = exact(question["cover"]), period if minimised == "period" else len(plan["placements"]) if plan else 0
        require(0 <= share <= 1 and (not plan or weight >= share * sum(weights) - tolerance * (share < 1)), "its plan misses the share")
        require(bound is None or exact(bound) >= 0, "its bound is negative")
        needed = total if share == 1 else math.ceil(share * (total - rounded))
        if minimised == "period":
            period = exact(sys.float_info.max if bound is None else math.nextafter(bound, 0))
        elif bound:
            limit = whole(bound) - 1
        meets = plan and bound is not None and value <= exact(bound)
        verdict = "infeasible" if bound is None else f"optimum {bound}" if meets else f"bound {bound}"
    else:
        most = min(whole(bound), total)
        needed, meets = most + 1, plan and most * unit - weight <= tolerance
        verdict = f"optimum {float(weight)}" if meets else f"bound {float(most * unit)}"

    if needed <= total and not (minimised and bound == 0):
        require(refutation and len(refutation["lines"]) == 1 and whole(refutation["ticks"]), "it has no proof of its bound")
        counts_points = refutation["count"] == "points" and needed == total
        require(counts_points or refutation["count"] == "weight", "it counts something other than the weight")
        ticks: dict[Fraction, int] = defaultdict(int)
        for position, count in zip(positions, units, strict=True):
            if count:
                ticks[position] += (1 if counts_points else count) * whole(refutation["ticks"])
        divisor = math.gcd(*ticks.values()) or 1  # Every loss is a multiple of this.
        fastest = sorted(speeds, reverse=True)[: min(limit, len(ticks))]
        cutoff = (total - needed) * whole(refutation["ticks"]) // divisor * divisor
        refute(Network(ticks, [v * period / 2 for v in fastest]), refutation["lines"][0], cutoff)
    return verdict + (f", to within a weight of {float(tolerance):.3g}" if tolerance else "")


if __name__ == "__main__":
    try:
        require(len(sys.argv) == 3, "give an instance as JSON, and its certificate")
        with open(sys.argv[1], "rb") as instance_file, open(sys.argv[2], "rb") as certificate_file:
            print(verify(json.load(instance_file), json.load(certificate_file)))
    except (OSError, ValueError, LookupError, TypeError, ArithmeticError, RecursionError) as error:
        sys.exit(f"refused: {error if isinstance(error, OSError | ValueError) else f'it is damaged ({error!r})'}")
