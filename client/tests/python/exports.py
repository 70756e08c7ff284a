"""pandas reads the three exports to the same values, and from them gets the figures of `compare`."""

import io
import json
import tempfile

import pandas as pd
from scratch import HOSTILE_NAMES, Scratch

SWEEP = """
algorithms = ["greedy", "lp", "uniform-dp", "exact"]
repeats = 3
[grid]
points = [30, 60]
sensors = 4
v_min = 7.5
weights = ["integer", "real"]
"""


def rows(frame: pd.DataFrame) -> list[dict[str, object]]:
    """Each row without its nulls, which every reader spells in its own way."""
    records = frame.to_dict("records")
    return [{str(k): v for k, v in row.items() if not pd.isna(v)} for row in records]


def check_exports(scratch: Scratch) -> pd.DataFrame:
    for name in ["out.csv", "out.parquet"]:
        scratch.run("results", "last", "--output", name)
    parquet = pd.read_parquet(scratch.folder / "out.parquet")
    csv = pd.read_csv(scratch.folder / "out.csv")
    assert len(parquet) == (12 + len(HOSTILE_NAMES)) * 4
    assert list(csv.columns) == list(parquet.columns)
    assert set(HOSTILE_NAMES) <= set(parquet["instance"])
    assert "'=1+2" in set(csv["instance"]) and "=1+2" not in set(csv["instance"])
    assert rows(csv.replace({"instance": {"'=1+2": "=1+2"}})) == rows(parquet)

    lines = scratch.run("results", "last").splitlines()
    for line, row in zip(lines, rows(parquet), strict=True):
        row["placements"] = json.loads(str(row["placements"]))
        assert row == {k: v for k, v in json.loads(line).items() if v is not None}
    assert set(parquet["v_min"].dropna()) == {7.5}
    assert parquet["host"].notna().all()
    return parquet


def check_comparison(scratch: Scratch, results: pd.DataFrame) -> None:
    weights = results.pivot(index="instance", columns="algorithm", values="weight")
    shares = weights["greedy"] / weights["exact"]
    table = scratch.run("compare", "last", "--format", "csv")
    greedy = rows(pd.read_csv(io.StringIO(table)))[0]
    student_t = 2.131450  # for the 15 degrees of freedom of 16 instances
    expected = {
        "share_min": shares.min(),
        "share_median": shares.median(),
        "share_mean": shares.mean(),
        "share_mean_high": shares.mean()
        + student_t * shares.std() / len(shares) ** 0.5,
        "optimal": (shares > 1 - 1e-9).sum(),
    }
    for column, value in expected.items():
        assert abs(greedy[column] - value) < 1e-6, (column, greedy[column], value)


def check_parquet_tables(scratch: Scratch) -> None:
    """Each codec that pandas, Polars, DuckDB or Spark writes by default or by habit."""
    road = pd.DataFrame({"position": [0.1, 0.3, 7.0], "weight": [5, 1, 2]})
    for codec in ("snappy", "gzip", "zstd"):
        road.to_parquet(scratch.folder / "road.parquet", compression=codec)
        line = scratch.run("solve", "road.parquet", "--velocities", "0.4", "--period", "1", "--format", "jsonl")
        assert json.loads(line)["weight"] == 6, codec


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Scratch(folder)
        sweep = scratch.write("sweep.toml", SWEEP)
        scratch.run("submit", sweep, scratch.hostile_instances())
        check_comparison(scratch, check_exports(scratch))
        check_parquet_tables(scratch)
    print("exports: CSV, Parquet, JSON Lines and compare agree")


if __name__ == "__main__":
    main()
