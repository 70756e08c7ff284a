"""Usage: check_results.py TASKS FILE...

Fails unless each file holds one finished result for each task.
"""

import json
import sys
from pathlib import Path


def check(tasks: int, path: Path) -> None:
    results = [json.loads(line) for line in path.read_text().splitlines()]
    distinct = {(result["instance"], result["algorithm"]) for result in results}
    if not len(results) == len(distinct) == tasks:
        sys.exit(f"{path}: {len(results)} results for {len(distinct)} of {tasks} tasks")
    unfinished = {result["status"] for result in results} - {"optimal", "feasible"}
    if unfinished:
        sys.exit(f"{path}: some tasks ended as {sorted(unfinished)}")


if __name__ == "__main__":
    for name in sys.argv[2:]:
        check(int(sys.argv[1]), Path(name))
