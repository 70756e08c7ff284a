"""Runs mpscl-client."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from families import Grid

CLIENT = Path(os.environ.get("MPSCL_BIN", Path(__file__).parents[2] / "target/release")) / "mpscl-client"


@dataclass
class Result:
    status: str
    weight: float | None
    bound: float
    seconds: float
    peak_mib: float


def client(*arguments: str | Path) -> str:
    return subprocess.run([CLIENT, *arguments], check=True, capture_output=True, text=True).stdout


def generate(grid: Grid, seed: int, folder: Path) -> Path:
    sweep, instance = folder / "sweep.toml", folder / "instance.jsonl"
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in grid.items())
    sweep.write_text(f"seed = {seed}\nrepeats = 1\n[grid]\n{keys}")
    client("generate", sweep, "--output", instance)
    return instance


def export(instance: Path, model: str) -> Path:
    path = instance.with_name(f"{model}.mps")
    client("export", instance, "--model", model, "--output", path)
    return path


def solve(instance: Path, algorithm: str, limit: float, repeats: int = 1) -> Result:
    """The solve with the median time. Repeats share a process, as a worker's tasks do, and nothing else."""
    line = json.loads(instance.read_text())
    repeated = instance.with_name("repeated.jsonl")
    repeated.write_text("".join(json.dumps({**line, "name": f"r{turn}"}) + "\n" for turn in range(repeats)))
    command = [str(CLIENT), "solve", str(repeated), "--algorithm", algorithm, "--time-limit", f"{round(limit * 1000)}ms"]
    # GNU time forks the client, so that its peak memory does not start from this interpreter's.
    timed = ["/usr/bin/time", "--format", "%M", *command, "--format", "jsonl"]
    done = subprocess.run(timed, check=True, capture_output=True, text=True)
    row = sorted(map(json.loads, done.stdout.splitlines()), key=lambda row: row["seconds"])[repeats // 2]
    return Result(row["status"], row["weight"], row["bound"], row["seconds"], int(done.stderr.split()[-1]) / 1024)
