"""A coordinator and its workers as real processes, on a fresh store."""

import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("MPSCL_BIN", ROOT / "target/release"))
STORES = ("sqlite", "postgres")

# Eight points and two sensors: the solve is next to nothing, so what is timed is the path.
TINY = {"points": 8, "sensors": 2}


@dataclass
class Deployment:
    folder: Path
    server: subprocess.Popen[bytes]

    @property
    def access_file(self) -> Path:
        return self.folder / "access.json"

    def client(self, *arguments: str) -> list[str]:
        """The command line of a client that talks to this coordinator."""
        program = str(PROGRAMS / "mpscl-client")
        return [program, *arguments, "--access-file", str(self.access_file)]

    def submit(self, algorithm: str, repeats: int, grid: Mapping[str, object]) -> list[str]:
        """The command line that submits a sweep and prints its results."""
        lines = [f'algorithms = ["{algorithm}"]', "seed = 1", f"repeats = {repeats}"]
        lines += ["[grid]", *(f"{key} = {value}" for key, value in grid.items())]
        sweep = self.folder / "sweep.toml"
        sweep.write_text("\n".join(lines))
        return self.client("submit", str(sweep), "--format", "jsonl")

    def timed(self, command: list[str]) -> tuple[float, list[dict[str, Any]]]:
        """The wall time of a command, from its start to its exit, and its results."""
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            subprocess.run(command, stdout=output, stderr=subprocess.DEVNULL, check=True)
            seconds = time.perf_counter() - start
            output.seek(0)
            return seconds, [json.loads(line) for line in output]


def wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("a process did not start")
        time.sleep(0.02)


def peak_mib(process: int) -> float:
    """The most memory that a process has held so far, or 0 if it has ended."""
    for line in Path(f"/proc/{process}/status").read_text().splitlines():
        if line.startswith("VmHWM:"):
            return int(line.split()[1]) / 1024
    return 0


@contextmanager
def running(*command: str | Path) -> Iterator[subprocess.Popen[bytes]]:
    environment = {**os.environ, "MPSCL_LOG": "warn"}
    with subprocess.Popen(command, env=environment) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def postgres() -> Iterator[str]:
    """A new PostgreSQL server with its default settings, and its URL."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def tool(name: str, *arguments: str) -> None:
            command = [str(Path(initdb).with_name(name)), "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=user, stdout=subprocess.DEVNULL, check=True)

        tool("initdb", "--username=mpscl", "--auth=trust", "--no-sync")
        tool("pg_ctl", "start", "--log=log", f"--options=-k {folder}")
        try:
            yield "postgres://mpscl@127.0.0.1/postgres"
        finally:
            tool("pg_ctl", "stop", "--mode=immediate")


@contextmanager
def deploy(store: str, workers: int, *server_options: str) -> Iterator[Deployment]:
    """A coordinator on one of STORES, with some workers of one slot each."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        on_disk = store == "sqlite"
        location = folder / "store.db" if on_disk else stack.enter_context(postgres())
        access = ["--access-file", str(folder / "access.json")]
        options = ["--listen", "127.0.0.1:0", *access, *server_options]
        server = running(PROGRAMS / "mpscl-server", "--store", location, *options)
        deployment = Deployment(folder, stack.enter_context(server))
        wait_until(deployment.access_file.exists)
        for _ in range(workers):
            worker = running(PROGRAMS / "mpscl-worker", "--slots", "1", *access)
            stack.enter_context(worker)
        yield deployment
