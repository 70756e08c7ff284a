from collections.abc import Iterator
from pathlib import Path

import mpscl
import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for name in ["MPSCL_ACCESS", "MPSCL_STORE"]:
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def road() -> mpscl.Instance:
    """Each sensor reaches 1 far: over the points at 0 and 1, or the one at 10, or the one at 20."""
    return mpscl.Instance(name="road", positions=[0, 1, 10, 20], weights=[1, 2, 6, 1], velocities=[2, 2], period=1)


@pytest.fixture
def client() -> Iterator[mpscl.Client]:
    with mpscl.Client(store="study.db") as opened:
        yield opened


@pytest.fixture
def examples() -> Path:
    return Path(__file__).parents[2] / "examples"
