"""Instances: from lists, from files and data frames, and from the generator."""

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _native
from ._values import FilePath, number, numbers, settings, to_json


class Instance:
    """Weighted points, a fleet's speeds and a period, with any rules. It is validated once, and never changes.

    The keywords are the keys of an instance in JSON, and each list may be an array or a data frame's column.
    Without a `period`, only the shortest period can be asked for.
    """

    def __init__(
        self,
        *,
        positions: Iterable[float],
        velocities: Iterable[float],
        period: float | None = None,
        weights: Iterable[float] | None = None,
        name: str | None = None,
        sensor_names: Iterable[str] | None = None,
        lines: Iterable[str | int] | None = None,
        circumference: float | None = None,
        required: Iterable[bool] | None = None,
        zones: Iterable[Mapping[str, Any] | None] | None = None,
        turnarounds: Iterable[float] | Mapping[str, Iterable[float]] | None = None,
        tags: Mapping[str, float | str] | None = None,
        **question: Any,
    ) -> None:
        shape = {"lines": lines, "circumference": circumference, "required": required, "zones": zones, "turnarounds": turnarounds}
        rest = {"name": name, "sensor_names": sensor_names, "tags": tags, **shape, **question}
        self._item = _native.Item(
            numbers("positions", positions),
            None if weights is None else numbers("weights", weights),
            numbers("velocities", velocities),
            None if period is None else number("period", period),
            to_json({key: value for key, value in rest.items() if value is not None}),
        )

    @classmethod
    def _of(cls, item: _native.Item) -> "Instance":
        instance = cls.__new__(cls)
        instance._item = item
        return instance

    def to_dict(self) -> dict[str, Any]:
        """Its keys, as `generate` writes them and as `Instance(**keys)` takes them."""
        keys: dict[str, Any] = json.loads(self._item.to_json())
        if not self._item.has_period:
            keys.pop("period", None)
        return keys

    def replace(self, **keys: Any) -> "Instance":
        """A copy with other values for some keys. `None` removes one."""
        return Instance(**{**self._keys, **keys})

    @cached_property
    def _keys(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def name(self) -> str:
        """What results call it."""
        return self._item.name

    @cached_property
    def positions(self) -> tuple[float, ...]:
        """The points, in the order given."""
        return tuple(self._keys["positions"])

    @cached_property
    def weights(self) -> tuple[float, ...]:
        """A weight for each point."""
        return tuple(self._keys["weights"])

    @cached_property
    def velocities(self) -> tuple[float, ...]:
        """A speed for each sensor."""
        return tuple(self._keys["velocities"])

    @property
    def period(self) -> float | None:
        """The time within which a point must be visited again."""
        return self._keys.get("period")

    @property
    def tags(self) -> dict[str, float | str]:
        """Its labels, which change no answer."""
        return dict(self._keys.get("tags", {}))

    def __eq__(self, other: object) -> bool:
        return self._keys == other._keys if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.name, self._item.size))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.to_dict(),)

    def __repr__(self) -> str:
        points, sensors = self._item.size
        return f"<Instance {self.name!r}: {points} points, {sensors} sensors>"


def _restore(keys: dict[str, Any]) -> Instance:
    return Instance(**keys)


def inputs(source: Any, options: Mapping[str, Any]) -> _native.Inputs:
    """Files, a data frame or instances, validated."""
    if hasattr(source, "to_csv"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "frame.csv")
            source.to_csv(path, index=False)
            return _native.Inputs.open([path], settings(**{"decimal": "point", **options}))
    is_one = isinstance(source, str | os.PathLike | Instance | Mapping) or not isinstance(source, Iterable)
    entries = [source] if is_one else list(source)
    if entries and all(isinstance(entry, str | os.PathLike) for entry in entries):
        return _native.Inputs.open(entries, settings(**options))
    instances = [Instance(**entry) if isinstance(entry, Mapping) else entry for entry in entries]
    return _native.Inputs.of([item_of(instance) for instance in instances], settings(**options))


def item_of(instance: Instance) -> _native.Item:
    if not isinstance(instance, Instance):
        raise ValueError(f"expected an mpscl.Instance, and found a {type(instance).__name__}")  # noqa: TRY004 (as all bad input)
    return instance._item


def read(source: "FilePath | Iterable[FilePath] | Any", **options: Any) -> list[Instance]:
    """The instances of files (tables, JSON or sweeps), or of a pandas data frame with a point a row.

    The options are the command line's flags: `position="km"`, `where={"road": "A7"}`, `velocities="3x60km/h"`,
    `period="20min"`, `group_by`, `line`, `fleet`, `seed`, `minimise` and so on. What was read is logged as `mpscl`.
    """
    return [Instance._of(item) for item in inputs(source, options).items()]


def generate(*, seed: int = 1, repeat: int = 0, **grid: float | str) -> Instance:
    """The instance that a sweep has for this seed and repeat in one cell, such as `points=200, sensors=5`."""
    if not (0 <= seed < 2**63 and 0 <= repeat < 2**32):
        raise ValueError("`seed` must be from 0 to 2**63 - 1, and `repeat` from 0 to 2**32 - 1")
    return Instance._of(_native.generate([(key, str(value)) for key, value in grid.items()], seed, repeat))
