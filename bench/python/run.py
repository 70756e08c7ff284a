"""Measures what the Python package adds to the libraries: run.py [RESULTS]. Install an optimised build first."""

import os
import signal
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mpscl
import pandas


def overhead() -> float:
    """The median of a call's time less the solver's own."""
    tiny = mpscl.Instance(positions=[0.1, 0.3, 7], weights=[5, 1, 2.5], velocities=[0.4], period=1)
    added = []
    for _ in range(20_000):
        start = time.perf_counter()
        result = mpscl.solve(tiny)
        added.append(time.perf_counter() - start - result.seconds)
    return statistics.median(added)


def speed_up() -> float:
    """Two threads against one on the same instances, each at its best of three runs."""
    instances = [mpscl.generate(points=1000, sensors=20, repeat=repeat) for repeat in range(100)]

    def seconds(threads: int) -> float:
        with ThreadPoolExecutor(threads) as pool:
            start = time.perf_counter()
            list(pool.map(mpscl.solve, instances))
            return time.perf_counter() - start

    return min(seconds(1) for _ in range(3)) / min(seconds(2) for _ in range(3))


def interruption(algorithm: str) -> float:
    """From SIGINT to `KeyboardInterrupt`, half a second into a long solve."""
    hard, sent = mpscl.generate(family="saturated", points=2000, sensors=80), []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, interrupt).start()
    try:
        while True:
            mpscl.solve(hard, algorithm)
    except KeyboardInterrupt:
        return time.perf_counter() - sent[0]


def frame_seconds(results: int) -> float:
    with tempfile.TemporaryDirectory() as folder, mpscl.Client(Path(folder, "bench.db")) as client:
        sweep = Path(folder, "sweep.toml")
        sweep.write_text(f"repeats = {results}\n[grid]\npoints = 20\nsensors = 3\n")
        batch = client.submit(sweep, "greedy").wait()
        start = time.perf_counter()
        frame = batch.to_pandas()
        assert isinstance(frame, pandas.DataFrame) and len(frame) == results
        return time.perf_counter() - start


def main() -> None:
    results = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    print(f"a call adds {overhead() * 1e6:.1f} µs")
    print(f"two threads are {speed_up():.2f} times as fast as one")
    print(f"Ctrl-C takes {interruption('exact'):.3f} s in exact, and {interruption('ip'):.3f} s in ip")
    print(f"{results:,} results become a frame in {frame_seconds(results):.1f} s")


if __name__ == "__main__":
    main()
