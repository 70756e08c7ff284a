"""Dask and HyperQueue, each with two workers of one core, on tasks that do nothing.

Each runs in an interpreter of its own. HyperQueue's workers fork the one that they live in,
and Dask's modules would make that several times slower.
"""

import logging
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stderr
from io import StringIO
from typing import Any

WARM_UP_TASKS = 100


def dask_rate(tasks: int) -> float:
    """Tasks a second, from `map` until all have finished. No result is fetched."""
    import distributed

    dask: Any = distributed
    with dask.Client(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=logging.CRITICAL,
    ) as client:

        def run(count: int) -> float:
            start = time.perf_counter()
            futures = client.map(abs, range(count), pure=False)
            dask.wait(futures)
            return count / (time.perf_counter() - start)

        run(WARM_UP_TASKS)
        return run(tasks)


def hyperqueue_rate(tasks: int) -> float:
    """Tasks a second, from `submit` until all have finished. No output is kept."""
    import hyperqueue.cluster  # type: ignore[import-untyped]

    with (
        tempfile.TemporaryDirectory() as folder,
        hyperqueue.cluster.LocalCluster(folder) as cluster,
        redirect_stderr(StringIO()),
    ):
        for _ in range(2):
            cluster.start_worker(hyperqueue.cluster.WorkerConfig(cores=1))
        client = cluster.client()

        def run(count: int) -> float:
            job = hyperqueue.Job(default_workdir=folder)
            for _ in range(count):
                job.program(["/bin/true"], stdout=None, stderr=None)
            start = time.perf_counter()
            client.wait_for_jobs([client.submit(job)])
            return count / (time.perf_counter() - start)

        run(WARM_UP_TASKS)
        return run(tasks)


def rate_of(peer: str, tasks: int) -> float:
    command = [sys.executable, "-B", __file__, peer, str(tasks)]
    return float(subprocess.check_output(command).split()[-1])


if __name__ == "__main__":
    measure = {"dask": dask_rate, "hyperqueue": hyperqueue_rate}[sys.argv[1]]
    print(measure(int(sys.argv[2])))
