"""Runs the built client in a folder of its own."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
CLIENT = str(Path(os.environ.get("MPSCL_BIN", ROOT / "target/release")) / "mpscl-client")
HOSTILE_NAMES = ["<b>x</b>", "=1+2", '"><script>throw 1</script>', 'a,"b"\nc & ü 路']


class Scratch:
    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)

    def run(self, *arguments: str) -> str:
        environment = {
            k: v for k, v in os.environ.items() if not k.startswith("MPSCL_")
        }
        done = subprocess.run(
            [CLIENT, *arguments],
            cwd=self.folder,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == 0, f"{arguments}: {done.stderr}"
        return done.stdout

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def hostile_instances(self) -> str:
        """A file of instances that `greedy` gets wrong, so that a report draws them."""
        road = {
            "period": 1,
            "positions": [0, 1, 2, 3],
            "weights": [0.2, 0.3, 0.3, 0.2],
            "velocities": [2, 2.5],
        }
        roads = [{"name": name, **road} for name in HOSTILE_NAMES]
        return self.write("hostile.json", json.dumps(roads))
