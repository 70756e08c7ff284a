import pickle
import re
from pathlib import Path
from typing import Any

import mpscl
import numpy as np
import pandas as pd
import pytest

NETWORK = {
    "name": "net",
    "period": 1,
    "positions": [0.5, 4, 2],
    "weights": [3, 1, 2],
    "velocities": [8, 3],
    "sensor_names": ["car", "bike"],
    "lines": ["I-5", "I-5", "I-90"],
    "required": [False, True, False],
    "zones": [None, {"line": "I-90", "from": 0, "to": 50}],
    "turnarounds": {"I-5": [0, 1.5, 4.2]},
    "tags": {"alpha": 1.5, "source": "pareto"},
}


def test_every_key_is_kept_from_lists_arrays_and_columns_and_through_a_pickle() -> None:
    network = mpscl.Instance(**NETWORK)
    assert network.to_dict() == NETWORK
    assert pickle.loads(pickle.dumps(network)) == network != network.replace(period=2)
    for convert in [np.array, pd.Series, iter]:
        lists = {key: convert(NETWORK[key]) for key in ["positions", "weights", "velocities", "lines", "required"]}
        assert network.replace(**lists, period=np.int64(1)) == network


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"positions": [0, "1", 2]}, "`positions[1]` is '1'"),
        ({"positions": np.zeros((3, 2))}, "`positions[0]`"),
        ({"weights": [1, float("nan"), 1]}, "`weights[1]` is NaN"),
        ({"velocities": 3}, "`velocities` must be a list"),
        ({"period": 0}, "`period` is 0"),
        ({"zones": [None, {"line": "I-9"}]}, "`zones[1]` names the line `I-9`"),
        ({"tags": {"alpha": float("inf")}}, "`tags`"),
        ({"wieghts": [1]}, "did you mean `weights`"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_place(keys: dict[str, Any], cause: str) -> None:
    with pytest.raises(ValueError, match=re.escape(cause)):
        mpscl.Instance(**{**NETWORK, **keys})


def test_a_file_and_a_frame_are_read_alike(examples: Path) -> None:
    options = {"position": "milepost", "weight": "crashes", "velocities": "2x60", "period": 0.5}
    [from_file] = mpscl.read(examples / "road.csv", where={"road": "R7"}, **options)
    frame = pd.read_csv(examples / "road.csv")
    [from_frame] = mpscl.read(frame[frame.road == "R7"], **options)
    assert from_frame.replace(name=from_file.name) == from_file
    assert (len(from_file.positions), from_file.velocities) == (22, (60, 60))


def test_a_row_that_is_left_out_is_a_python_warning() -> None:
    frame = pd.DataFrame({"position": [1.125, None, 3], "weight": [1, 2, 3]})
    with pytest.warns(UserWarning, match="position") as heard:
        [road] = mpscl.read(frame, velocities=[1], period=1)
    assert heard[0].filename == __file__
    assert road.positions == (1.125, 3)


def test_instances_without_a_name_are_numbered_in_a_list(road: mpscl.Instance) -> None:
    nameless = road.replace(name=None)
    assert [instance.name for instance in mpscl.read([nameless, road, nameless])] == ["instance-1", "road", "instance-3"]


def test_a_keyword_that_is_mistyped_or_idle_is_refused(examples: Path, road: mpscl.Instance) -> None:
    with pytest.raises(ValueError, match="did you mean `position`"):
        mpscl.read(examples / "road.csv", positon="milepost")
    with pytest.raises(ValueError, match="`period` applies to a table"):
        mpscl.read([road], period=2)


def test_the_generator_gives_the_instances_of_a_sweep() -> None:
    Path("s.toml").write_text("seed = 5\nrepeats = 2\n[grid]\npoints = 9\nsensors = 2\nshape = 'ring'\n")
    assert mpscl.read("s.toml") == [mpscl.generate(points=9, sensors=2, shape="ring", seed=5, repeat=repeat) for repeat in (0, 1)]
