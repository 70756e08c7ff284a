"""The build backend: maturin's, with the three programs added to the wheel.

maturin packs either programs or an extension module. So Cargo builds the programs first, and maturin takes them as data.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import maturin

PROGRAMS = ["mpscl-client", "mpscl-server", "mpscl-worker"]
SCRIPTS = Path("target/wheel-data/scripts")
DOCUMENTS = Path("target/wheel-data/data/share/doc/mpscl")

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"
for folder in [SCRIPTS, DOCUMENTS]:
    folder.mkdir(parents=True, exist_ok=True)

build_sdist = maturin.build_sdist
prepare_metadata_for_build_wheel = maturin.prepare_metadata_for_build_wheel


def build_programs() -> None:
    if shutil.which("cargo") is None:
        raise SystemExit("Building mpscl from source needs Rust (cargo) and a C++ compiler. A wheel needs neither.")
    command = ["cargo", "build", "--release", "--locked", "--message-format=json-render-diagnostics"]
    built = subprocess.run(command + [f"--package={name}" for name in PROGRAMS], check=True, stdout=subprocess.PIPE)
    for message in map(json.loads, built.stdout.splitlines()):
        if message.get("executable"):
            shutil.copy(message["executable"], SCRIPTS)
        elif message.get("target", {}).get("name") == "cbc_src":
            # CBC is linked in, so its licence must travel too.
            shutil.copyfile(Path(message["manifest_path"]).parent / "Cbc/LICENSE", DOCUMENTS / "LICENSE-CBC")


def build_wheel(*arguments: Any, **keywords: Any) -> str:
    build_programs()
    return maturin.build_wheel(*arguments, **keywords)


def build_editable(*arguments: Any, **keywords: Any) -> str:
    build_programs()
    return maturin.build_editable(*arguments, **keywords)
