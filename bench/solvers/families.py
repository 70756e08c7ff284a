"""The instances of the benchmark, as grids for our own generator."""

import itertools
import random

Grid = dict[str, str | float]

WEIGHTS = ("integer", "real", "unit")


def drawn(family: str, count: int, seed: int) -> list[Grid]:
    """The cells of one family. Integer, real and unit weights take turns where they apply."""
    rng = random.Random(f"{family} {seed}")
    return [cell(family, turn, rng) for turn in range(count)]


def cell(family: str, turn: int, rng: random.Random) -> Grid:
    weights = WEIGHTS[turn % 3]
    if family == "paper":
        speeds = [pair for pair in itertools.product((5, 10, 20), range(10, 51, 10)) if pair[0] <= pair[1]]
        v_min, v_max = rng.choice(speeds)
        points, sensors = rng.randrange(200, 1001, 200), rng.randrange(5, 31, 5)
        return {"points": points, "sensors": sensors, "v_min": v_min, "v_max": v_max, "weights": weights}
    if family == "corner":
        v_min, v_max = ((5, 50), (10, 40), (3, 48))[(turn + turn // 3) % 3]
        return {"points": 1000, "sensors": 30, "v_min": v_min, "v_max": v_max, "weights": weights}
    if family == "saturated":
        points, sensors = (200, 500, 1000)[(turn + turn // 3) % 3], rng.choice((25, 30))
        saturation = rng.randint(19, 30) / 10
        return {"family": family, "points": points, "sensors": sensors, "saturation": saturation, "weights": weights}
    if family == "clustered":
        return {"family": family, "points": 600, "sensors": 20, "v_min": 3, "v_max": 40, "weights": weights}
    if family == "few-speeds":
        return {"family": family, "points": 800, "sensors": 24, "speeds": 1 + turn % 4}
    return {"family": "partition", "groups": 5 + turn % 4}


def long_line(points: int, sensors: int, weights: str) -> Grid:
    """A line too long for the fleet to cover."""
    return {"points": points, "sensors": sensors, "length": 20 * sensors, "weights": weights}
