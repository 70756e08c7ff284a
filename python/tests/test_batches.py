import json
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import mpscl
import pandas as pd
import pytest

PROGRAMS = Path(sysconfig.get_path("scripts"))
SWEEP = 'algorithms = ["greedy", "exact"]\nrepeats = 3\n[grid]\npoints = [20, 30]\nsensors = 3\n'


@pytest.fixture
def sweep() -> Path:
    path = Path("sweep.toml")
    path.write_text(SWEEP)
    return path


def test_the_frame_holds_what_the_installed_client_exports(sweep: Path, road: mpscl.Instance, capsys: pytest.CaptureFixture[str]) -> None:
    Path("road.json").write_text(json.dumps(road.replace(tags={"alpha": 1.5}).to_dict()))
    with mpscl.Client(store="study.db") as client:
        frame = client.submit([sweep, "road.json"]).wait(progress=True).to_pandas()
    assert "14/14" in capsys.readouterr().err
    exported = subprocess.check_output([PROGRAMS / "mpscl-client", "results", "last", "--store", "study.db"], timeout=100)
    for line, row in zip(map(json.loads, exported.splitlines()), frame.to_dict("records"), strict=True):
        assert line.pop("placements") == json.loads(row.pop("placements"))
        assert {key: value for key, value in line.items() if value is not None} == {k: v for k, v in row.items() if not pd.isna(v)}
    assert set(frame[frame.algorithm == "exact"].share) == {1} and frame.alpha.count() == 2
    with pytest.raises(ValueError, match="closed"):
        client.batches()


def test_instances_in_memory_take_a_question_and_are_reused(client: mpscl.Client, road: mpscl.Instance) -> None:
    for reused in [False, True]:
        batch = client.submit([road], ["exact", "ip"], minimise="sensors", cover="90%", reuse=True).wait()
        assert batch.to_pandas()[["value", "reused"]].values.tolist() == [[2, reused]] * 2
    assert mpscl.check(road, batch.results("road")["ip"]).value == 2
    assert sorted(client.submit(road, curve=True).wait().to_pandas().weight) == [6, 9]


def test_a_batch_is_cancelled_resumed_found_and_deleted(client: mpscl.Client, sweep: Path) -> None:
    batch = client.submit(sweep, name="study").cancel()
    with pytest.raises(RuntimeError, match="cancelled"):
        batch.wait()
    with pytest.warns(UserWarning, match="not finished"):
        assert batch.to_pandas().empty
    assert client.batch("study").resume().wait(workers=1).progress()[:3] == ("finished", 12, 12)
    batch.delete()
    assert client.batches() == []
    with pytest.raises(ValueError):
        client.batch("study")


def test_a_comparison_is_a_table_a_frame_and_a_plot(client: mpscl.Client, sweep: Path) -> None:
    batch = client.submit(sweep).wait()
    comparison = batch.compare(by="points")
    assert len(comparison.to_pandas()) == 4 and "tabular" in comparison.to_latex()
    assert "<table>" in comparison._repr_html_() and "<svg" in comparison._repr_html_()
    assert "Wilcoxon" in str(batch.compare(against="exact"))


def test_a_function_and_a_script_run_as_algorithms_and_our_checker_scores_them(client: mpscl.Client, road: mpscl.Instance) -> None:
    point = 2

    def stand_still(instance: mpscl.Instance) -> list[tuple[int, float, float]]:
        print("this does not spoil the answer")
        return [(0, instance.positions[point], instance.positions[point])]

    Path("script.py").write_text("import mpscl\nmpscl.serve(mpscl.solve)\n")
    programs = {"function": stand_still, "script": [sys.executable, "script.py"], "cheat": lambda _: [(0, 0, 20)]}
    with pytest.warns(UserWarning, match="1 of batch 1's tasks failed"):
        results = client.submit(road, list(programs), programs=programs).wait().results("road")
    assert [(it.status, it.weight) for it in results.values()] == [("feasible", 6), ("feasible", 9), ("failed", None)]
    assert "longer than" in results["cheat"].message


def test_ctrl_c_stops_the_wait_for_a_batch_that_hangs(client: mpscl.Client) -> None:
    Path("hang.py").write_text("import os, signal, sys\ninput()\nos.kill(int(sys.argv[1]), signal.SIGINT)\nsignal.pause()\n")
    script = """
import mpscl, os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
programs = {"hang": [sys.executable, "hang.py", str(os.getpid())]}
try:
    mpscl.Client("study.db").submit(mpscl.generate(points=3, sensors=1), "hang", programs=programs).wait()
except KeyboardInterrupt:
    sys.exit(7)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False, timeout=100).returncode == 7
    assert client.batch().progress().done == 0


@pytest.mark.filterwarnings("ignore:no worker is connected")
def test_the_installed_coordinator_and_worker_serve_a_client(sweep: Path) -> None:
    access = ["--access-file", "access.json"]
    started = [subprocess.Popen([PROGRAMS / "mpscl-server", "--listen", "127.0.0.1:0", *access])]
    try:
        deadline = time.monotonic() + 100
        while not Path("access.json").exists():
            assert time.monotonic() < deadline
            time.sleep(0.05)
        started.append(subprocess.Popen([PROGRAMS / "mpscl-worker", "--slots", "1", *access]))
        with mpscl.Client(access_file="access.json") as client:
            assert len(client.submit(sweep).wait().to_pandas(placements=False)) == 12
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_an_archive_is_certified_verified_and_restored(client: mpscl.Client, sweep: Path) -> None:
    batch = client.submit(sweep).wait()
    contents = client.archive(batch, "study.mpscl", certify=True)
    assert contents == mpscl.verify_archive("study.mpscl") == (1, 6, 12, 12, 6, 0)
    with mpscl.Client(store="other.db") as other:
        [restored] = other.restore("study.mpscl")
        assert list(restored.to_pandas().weight) == list(batch.to_pandas().weight)
    Path("cut.mpscl").write_bytes(Path("study.mpscl").read_bytes()[:-50])
    with pytest.raises(ValueError, match="cut.mpscl"):
        mpscl.verify_archive("cut.mpscl")
