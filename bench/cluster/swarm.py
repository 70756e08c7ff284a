"""Hundreds of simulated workers on one coordinator, each with its own TLS connection.

They speak the real protocol, and sleep in place of solving.
"""

import argparse
import asyncio
import json
import os
import random
import subprocess
import sys
import time
import urllib.request
from dataclasses import dataclass, field
from pathlib import Path
from statistics import quantiles
from typing import Any

import grpc  # type: ignore[import-untyped]
from deployment import ROOT, STORES, TINY, deploy, peak_mib

sys.path.append(str(ROOT / "proto"))
api, services = grpc.protos_and_services("mpscl/v1/work.proto")

METRICS = "127.0.0.1:9441"


@dataclass
class Worker:
    number: int
    slots: int
    task_seconds: float
    asked_at: list[float] = field(default_factory=list)
    waits: list[float] = field(default_factory=list)
    outbox: asyncio.Queue[Any] = field(default_factory=asyncio.Queue)

    def say(self, **message: object) -> None:
        self.outbox.put_nowait(api.WorkerMessage(**message))

    def ask(self) -> None:
        self.asked_at.append(time.perf_counter())
        self.say(request={})

    def finish(self, lease: Any, seconds: float) -> None:
        outcome = {"status": "STATUS_FEASIBLE", "weight": 0, "seconds": seconds}
        finished = [{"id": task.id, "outcome": outcome} for task in lease.tasks]
        self.say(report={"finished": finished})
        self.ask()

    def beat(self, interval: float) -> None:
        self.say(heartbeat={})
        asyncio.get_running_loop().call_later(interval, self.beat, interval)

    async def messages(self) -> Any:
        while True:
            yield await self.outbox.get()

    async def run(self, access: dict[str, Any]) -> None:
        """Ends only if the worker loses its stream or a lease."""
        channel = grpc.aio.secure_channel(
            access["addresses"][0],
            grpc.ssl_channel_credentials(access["certificate"].encode()),
            [
                ("grpc.ssl_target_name_override", "mpscl"),
                ("grpc.enable_http_proxy", 0),
                ("grpc.use_local_subchannel_pool", 1),
            ],
        )
        token = [("authorization", f"Bearer {access['token']}")]
        later = asyncio.get_running_loop().call_later
        self.say(hello={"key": f"simulated-{self.number}", "slots": self.slots})
        stream = services.WorkStub(channel).Attach(self.messages(), metadata=token)
        async for message in stream:
            match message.WhichOneof("kind"):
                case "welcome":
                    self.beat(message.welcome.heartbeat_seconds)
                    for _ in range(self.slots):
                        later(random.uniform(0, self.task_seconds), self.ask)
                case "lease":
                    self.waits.append(time.perf_counter() - self.asked_at.pop(0))
                    seconds = self.task_seconds * random.uniform(0.5, 1.5)
                    tasks = len(message.lease.tasks)
                    later(seconds * tasks, self.finish, message.lease, seconds)
                case "revocation":
                    return


def metrics(token: str) -> dict[str, float]:
    headers = {"Authorization": f"Bearer {token}"}
    request = urllib.request.Request(f"http://{METRICS}/metrics", headers=headers)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    lines = direct.open(request).read().decode().splitlines()
    pairs = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
    return {name.removeprefix("mpscl_"): float(value) for name, value in pairs}


def cpu_seconds(process: int) -> float:
    user, system = Path(f"/proc/{process}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


async def measure(options: argparse.Namespace, access_file: Path, server: int) -> None:
    access = json.loads(access_file.read_text())
    workers = [Worker(number, options.slots, options.task_seconds) for number in range(options.workers)]
    runs = [asyncio.create_task(worker.run(access)) for worker in workers]
    await asyncio.sleep(5 + options.task_seconds)
    before, cpu_before = metrics(access["token"]), cpu_seconds(server)
    for worker in workers:
        worker.waits.clear()
    await asyncio.sleep(options.seconds)
    after, cpu = metrics(access["token"]), cpu_seconds(server) - cpu_before

    results = after["task_seconds_count"] - before["task_seconds_count"]
    waits = quantiles([wait for worker in workers for wait in worker.waits], n=100)
    lost = after['retries_total{cause="lost"}']
    broken = sum(run.done() for run in runs)
    print(f"{after['workers']:.0f} workers with {after['slots']:,.0f} slots hold {after['tasks_leased']:,.0f} tasks")
    print(f"leases lost: {lost:.0f}; streams broken: {broken}")
    print(f"results a second: {results / options.seconds:,.0f}")
    print(f"wait for a lease: median {waits[49]:.3f} s, 99th percentile {waits[98]:.3f} s")
    print(f"coordinator: {cpu / options.seconds:.0%} of a core, {peak_mib(server):.0f} MiB")
    if lost or broken or after["workers"] != options.workers:
        sys.exit("not every worker held its leases")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", choices=STORES, default="sqlite")
    parser.add_argument("--workers", type=int, default=500)
    parser.add_argument("--slots", type=int, default=20, help="of each worker")
    parser.add_argument("--task-seconds", type=float, default=10)
    parser.add_argument("--seconds", type=float, default=45, help="a lease lasts 30")
    options = parser.parse_args()
    with deploy(options.store, 0, "--metrics-listen", METRICS) as deployment:
        submit = deployment.submit("greedy", 10_000_000, TINY)
        subprocess.run([*submit, "--detach"], capture_output=True, check=True)
        asyncio.run(measure(options, deployment.access_file, deployment.server.pid))


if __name__ == "__main__":
    main()
