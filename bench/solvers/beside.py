"""Times this build beside another, in turns: `exact` on Table 2's grid, and tiny tasks a second."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import ours

TABLE_2 = Path(__file__).parents[2] / "examples/paper/table-2.toml"
TASKS = 100_000


def exact_on_table_2(client: Path) -> dict[str, float]:
    command = [str(client), "solve", str(TABLE_2), "--algorithm", "exact", "--format", "jsonl"]
    rows = [json.loads(line) for line in subprocess.run(command, check=True, capture_output=True).stdout.splitlines()]
    if any(row["status"] != "optimal" for row in rows):
        raise RuntimeError(f"{client} left an instance open")
    times = [row["seconds"] * 1e3 for row in rows]
    return {"exact, median ms": statistics.median(times), "exact, mean ms": statistics.fmean(times), "exact, longest ms": max(times)}


def tasks_a_second(client: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tiny.toml").write_text(f"repeats = {TASKS}\n[grid]\npoints = 10\nsensors = 2\n")
        started = time.perf_counter()
        command = [str(client), "submit", "tiny.toml", "--algorithm", "greedy", "--format", "jsonl"]
        results = subprocess.run(command, check=True, capture_output=True, cwd=folder).stdout.count(b"\n")
        return {"tasks a second": results / (time.perf_counter() - started)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder of the other build's programs")
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    clients = [ours.CLIENT.resolve(), (args.other / "mpscl-client").resolve()]
    print("| Figure | This build | The other | Ratio, median | Ratio, range |\n| --- | ---: | ---: | ---: | ---: |")
    for measure in (exact_on_table_2, tasks_a_second):
        rounds = [[measure(client) for client in clients] for _ in range(args.rounds)]
        for figure in rounds[0][0]:
            this, other = (statistics.median(pair[side][figure] for pair in rounds) for side in (0, 1))
            ratios = sorted(pair[0][figure] / pair[1][figure] for pair in rounds)
            print(f"| {figure} | {this:.5g} | {other:.5g} | {statistics.median(ratios):.2f} | {ratios[0]:.2f} to {ratios[-1]:.2f} |", flush=True)


if __name__ == "__main__":
    main()
