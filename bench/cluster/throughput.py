"""Tiny tasks a second through two one-slot workers, beside Dask and HyperQueue."""

import argparse
from importlib.metadata import version
from statistics import fmean, median

from deployment import STORES, TINY, Deployment, deploy
from peers import WARM_UP_TASKS, rate_of

SOLVE_SECONDS = 0.01
# A slot also generates each instance, so many points with few sensors is the harder case.
SHORT_SOLVES = {"exact": {"sensors": 30, "length": 600}, "lp": {"sensors": 20, "length": 1000}}


def our_rate(store: str, tasks: int) -> float:
    """From the client's start until it has printed every stored result and ended."""
    with deploy(store, workers=2) as deployment:
        deployment.timed(deployment.submit("greedy", WARM_UP_TASKS, {"points": 9, "sensors": 2}))
        seconds, results = deployment.timed(deployment.submit("greedy", tasks, TINY))
    solved = {result["instance"] for result in results if result["weight"] is not None}
    if not len(results) == len(solved) == tasks:
        raise RuntimeError(f"{tasks} tasks gave {len(results)} results")
    return tasks / seconds


def grid_of_short_solves(deployment: Deployment, algorithm: str) -> dict[str, int]:
    """A cell that the algorithm solves in about SOLVE_SECONDS on this machine."""
    grid = {"points": 1000, **SHORT_SOLVES[algorithm]}
    for _ in range(4):
        _, results = deployment.timed(deployment.submit(algorithm, 300, grid))
        ratio = SOLVE_SECONDS / fmean(result["seconds"] for result in results)
        grid["points"] = round(grid["points"] * ratio)
    return grid


def report_time_solving(store: str, algorithm: str, tasks: int) -> None:
    with deploy(store, workers=2) as deployment:
        grid = grid_of_short_solves(deployment, algorithm)
        command = deployment.submit(algorithm, tasks, grid)
        seconds, results = deployment.timed(command)
    solving = sum(result["seconds"] for result in results)
    print(
        f"{store}: on {tasks:,} `{algorithm}` solves of {grid['points']:,} points and {1000 * solving / tasks:.1f} ms,",
        f"the slots spend {solving / (2 * seconds):.1%} of the time solving",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--tasks", type=int, default=100_000)
    parser.add_argument("--peer-tasks", type=int, default=5000)
    parser.add_argument("--solves", type=int, default=5000)
    options = parser.parse_args()

    dask, hq = f"Dask {version('distributed')}", f"HyperQueue {version('hyperqueue')}"
    rates: dict[str, list[float]] = {name: [] for name in (dask, hq, *STORES)}
    for _ in range(options.rounds):
        rates[dask].append(rate_of("dask", options.peer_tasks))
        rates[hq].append(rate_of("hyperqueue", options.peer_tasks))
        for store in STORES:
            rates[store].append(our_rate(store, options.tasks))

    print("| System | Tasks a second (median) | Range | × Dask | × HyperQueue |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for name, runs in rates.items():
        rate = median(runs)
        print(
            f"| {'mpscl on ' if name in STORES else ''}{name} | {rate:,.0f}",
            f"| {min(runs):,.0f} to {max(runs):,.0f}",
            f"| {rate / median(rates[dask]):.1f} | {rate / median(rates[hq]):.1f} |",
        )
    for store in STORES:
        for algorithm in SHORT_SOLVES:
            report_time_solving(store, algorithm, options.solves)


if __name__ == "__main__":
    main()
