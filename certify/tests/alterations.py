"""verify.py accepts what the client certifies, and whatever it accepts after random alterations is true by exhaustive search.

Usage: alterations.py PATH_OF_THE_CLIENT
"""

import bisect
import copy
import itertools
import json
import random
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1]))
from verify import verify

INSTANCES, ALTERATIONS = 70, 150
QUESTIONS = ([], [], [], [], ["--minimise", "sensors", "--cover", "50%"], ["--minimise", "period"])


def most_weight(road: dict[str, Any], speeds: list[int], period: Fraction) -> int:
    """Tries every set of sensors from every point."""
    points = sorted(zip(road["positions"], road["weights"]))
    before = [0, *itertools.accumulate(weight for _, weight in points)]
    most = [[0] * (1 << len(speeds))] * (len(points) + 1)
    for start in reversed(range(len(points))):
        most[start] = list(most[start + 1])
        for sensor, speed in enumerate(speeds):
            end = bisect.bisect_right(points, (points[start][0] + speed * period // 2, sys.maxsize))
            for left in range(1 << len(speeds)):
                if left >> sensor & 1:
                    most[start][left] = max(most[start][left], before[end] - before[start] + most[end][left ^ 1 << sensor])
    return most[0][-1]


def best(road: dict[str, Any], minimised: str | None) -> float | None:
    speeds, total = sorted(road["velocities"], reverse=True), sum(road["weights"])
    if minimised == "sensors":
        return next((k for k in range(len(speeds) + 1) if 2 * most_weight(road, speeds[:k], Fraction(2)) >= total), None)
    if minimised == "period":
        trips = {Fraction(2 * abs(a - b), v) for a, b in itertools.product(road["positions"], repeat=2) for v in speeds}
        ordered = sorted(trips)
        return float(ordered[bisect.bisect_left(ordered, total, key=lambda trip: most_weight(road, speeds, trip))])
    return most_weight(road, speeds, Fraction(2))


def altered(value: Any, rng: random.Random) -> Any:
    """One number changed, or one item of a list dropped or repeated."""
    if isinstance(value, list) and value:
        index = rng.randrange(len(value))
        middle = rng.choice([[], [value[index]] * 2]) if rng.random() < 0.2 else [altered(value[index], rng)]
        return value[:index] + middle + value[index + 1 :]
    if isinstance(value, dict):
        key = rng.choice(list(value))
        return {**value, key: altered(value[key], rng)}
    if isinstance(value, int | float):
        return rng.choice([value + 1, value - 1, value * 2, value // 2, 0])
    return rng.choice(["points", "weight", None])


def is_true(verdict: str, truth: float | None, minimised: str | None) -> bool:
    if verdict == "infeasible" or truth is None:
        return truth is None and not verdict.startswith("optimum")
    word, number = verdict.split()
    excess = (float(number) - truth) * (-1 if minimised else 1)
    return excess >= -1e-12 and (word == "bound" or excess <= 1e-12)


def main(client: str, folder: Path) -> None:
    accepted = refused = labelled = 0
    for seed in range(INSTANCES):
        rng = random.Random(seed)
        road: dict[str, Any] = {"positions": [rng.randrange(200) for _ in range(24)]}
        road.update(weights=[rng.randrange(1, 50) for _ in range(24)])
        road.update(velocities=[rng.randrange(5, 45) for _ in range(5)], period=2)
        (folder / "road.json").write_text(json.dumps(road))
        command = [client, "solve", "road.json", "--format", "jsonl", "--certificate", "road.proof", *QUESTIONS[seed % len(QUESTIONS)]]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        genuine = json.loads((folder / "road.proof").read_text())
        minimised = genuine["question"]["minimise"]
        truths = {json.dumps(road): best(road, minimised)}
        verdict = verify(road, genuine)
        assert not verdict.startswith("bound") and is_true(verdict, truths[json.dumps(road)], minimised), (seed, verdict)
        labelled += bool(genuine["refutation"] and genuine["refutation"]["lines"][0]["labels"])
        for _ in range(ALTERATIONS):
            instance, certificate = copy.deepcopy(road), dict(genuine)
            keys = ["positions", "weights", "velocities", "bound", "plan", "refutation"]
            for key in rng.choices(keys, [1, 1, 1, 3, 2, 8], k=rng.randint(1, 2)):
                if key in instance:
                    instance[key][rng.randrange(3)] += rng.randrange(1, 5)
                else:
                    certificate[key] = altered(certificate[key], rng)
            try:
                verdict = verify(instance, certificate)
            except (ValueError, LookupError, TypeError, ArithmeticError):
                refused += 1
                continue
            accepted, name = accepted + 1, json.dumps(instance)
            if name not in truths:
                truths[name] = best(instance, minimised)
            assert is_true(verdict, truths[name], minimised), (verdict, truths[name], instance, certificate)
    assert min(accepted, refused) > 1000 and labelled > 5, (accepted, refused, labelled)
    print(f"verify.py: of {accepted + refused} alterations it accepted {accepted}, and all of those are true")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(str(Path(sys.argv[1]).resolve()), Path(name))
