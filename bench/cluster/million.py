"""How a sweep of a million tasks starts, and what it takes, beside a tenth of it."""

import argparse
import subprocess
import threading
import time
from dataclasses import dataclass

from deployment import STORES, TINY, deploy, peak_mib


@dataclass
class Stream:
    """Counts a client's lines as they come."""

    first_at: float | None = None
    lines: int = 0

    def read(self, client: subprocess.Popen[bytes]) -> None:
        assert client.stdout
        self.lines = len(client.stdout.readline()[-1:])
        self.first_at = time.perf_counter()
        while block := client.stdout.read(1 << 20):
            self.lines += block.count(b"\n")


def seconds_of(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - start


def measure(store: str, tasks: int, repeats: int) -> None:
    cells = tasks // repeats
    grid = {**TINY, "length": list(range(100, 100 + cells))}
    with deploy(store, workers=2) as deployment:
        command = deployment.submit("greedy", repeats, grid)
        stream, client_mib, slowest_status = Stream(), 0.0, 0.0
        start = time.perf_counter()
        client = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        reader = threading.Thread(target=stream.read, args=(client,))
        reader.start()
        while reader.is_alive():
            client_mib = max(client_mib, peak_mib(client.pid))
            if stream.first_at:
                status = seconds_of(deployment.client("status", "last"))
                slowest_status = max(slowest_status, status)
            reader.join(0.5)
        seconds = time.perf_counter() - start
        if client.wait() or not stream.first_at or stream.lines != tasks:
            raise RuntimeError(f"{tasks} tasks gave {stream.lines} results")
        print(
            f"| {tasks:,} | {stream.first_at - start:.2f} s | {seconds:.1f} s",
            f"| {peak_mib(deployment.server.pid):.0f} MiB | {client_mib:.0f} MiB",
            f"| {slowest_status:.2f} s |",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", choices=STORES, default="sqlite")
    parser.add_argument("--tasks", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=100, help="in each cell")
    options = parser.parse_args()
    print("| Tasks | First result | All | Coordinator | Client | Slowest `status` |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: |")
    for tasks in (options.tasks // 10, options.tasks):
        measure(options.store, tasks, options.repeats)


if __name__ == "__main__":
    main()
