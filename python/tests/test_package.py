import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat


def test_stubs_generated_from_our_proto_files_stay_importable() -> None:
    Path("generated/mpscl/v1").mkdir(parents=True)
    Path("generated/mpscl/v1/types_pb2.py").write_text("MARK = 7\n")
    script = "import sys, mpscl; sys.path.append('generated'); from mpscl.v1 import types_pb2; sys.exit(types_pb2.MARK)"
    assert subprocess.run([sys.executable, "-c", script], check=False, timeout=100).returncode == 7


def test_the_notebook_runs_and_draws(examples: Path) -> None:
    notebook = nbformat.read(examples / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, timeout=200, startup_timeout=200)
    shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert sum("image/svg+xml" in data for data in shown) == 3
    assert any("<svg" in data.get("text/html", "") for data in shown)
