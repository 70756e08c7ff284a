"""Solving one instance, and checking plans and certificates for it."""

import json
from collections.abc import Iterable, Mapping
from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from . import _native
from ._instance import Instance, item_of
from ._values import settings, to_json

if TYPE_CHECKING:
    import pandas

Minimised: TypeAlias = Literal["sensors", "period"]
Time: TypeAlias = float | str | timedelta | None


class Placement(NamedTuple):
    """The stretch that one sensor patrols. `sensor` is an index into the velocities."""

    sensor: int
    start: float
    end: float
    line: str | None = None


Placements: TypeAlias = Iterable[Placement | tuple[int, float, float] | Mapping[str, Any]]


class Coverage(NamedTuple):
    """What a valid plan covers, and, where something is minimised, the sensors or the period that it needs."""

    weight: float
    covered: list[bool]
    value: float | None


class Verdict(NamedTuple):
    """What a certificate proves. `optimum` is `None` if there is no plan, or if a gap is left."""

    optimum: float | None
    infeasible: bool
    bound: float | None
    value_bound: float | None


class Result:
    """One algorithm's answer, with the fields of a result line. It prints as text, and a notebook draws it."""

    instance: str
    """The instance's name."""
    algorithm: str
    status: str
    """`optimal`, `feasible`, `bound`, `infeasible`, `time-limit`, `memory-limit`, `unsupported` or `failed`."""
    weight: float | None
    """What the checker counted for the plan, if there is one."""
    bound: float | None
    """No plan covers more."""
    seconds: float
    message: str | None
    """Why there is no plan, or no proof."""
    minimised: Minimised | None
    cover: float | None
    value: float | None
    """The sensors or the period that this plan needs."""
    value_bound: float | None
    """No plan does with less."""
    sensor_limit: int | None

    def __init__(self, answer: _native.Answer) -> None:
        self._answer = answer

    def to_dict(self) -> dict[str, Any]:
        """The result line."""
        line: dict[str, Any] = json.loads(self._answer.to_json())
        return line

    @cached_property
    def _line(self) -> dict[str, Any]:
        return self.to_dict()

    # Hidden from type checkers, which would otherwise let any name pass.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if not name.startswith("_") and (name in Result.__annotations__ or name in self._line):
                return self._line.get(name)
            raise AttributeError(f"a result has no field {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *Result.__annotations__]

    @cached_property
    def placements(self) -> list[Placement]:
        """The sensors that shuttle over a stretch of their own."""
        return [Placement(**placement) for placement in self._line["placements"]]

    @property
    def convoy(self) -> list[int]:
        """The sensors that circle a ring."""
        return list(self._line.get("convoy", []))

    def svg(self) -> str:
        """The plan as a picture."""
        return self._answer.svg()

    def certificate(self, time_limit: Time = None) -> str:
        """A proof of this optimum as JSON, for `verify`."""
        return _native.certify(self._answer, settings(time_limit=time_limit))

    def _repr_svg_(self) -> str | None:
        return None if self.weight is None else self.svg()

    def __str__(self) -> str:
        return self._answer.text().rstrip()

    def __repr__(self) -> str:
        figures = [f", {key} {self._line[key]}" for key in ("value", "weight", "bound") if self._line.get(key) is not None]
        return f"<Result of {self.algorithm} on {self.instance!r}: {self.status}{''.join(figures)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (Instance._of(self._answer.item), self._answer.dump())


def _restore(instance: Instance, dump: bytes) -> Result:
    return Result(_native.restore_answer(item_of(instance), dump))


class Curve(list[Result]):
    """The results with at most 1, 2, 3 and more sensors. It prints as a table, and a notebook plots it."""

    def svg(self) -> str:
        """The weight against the number of sensors."""
        return _native.curve([result._answer for result in self])[1]

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each result."""
        import pandas

        return pandas.DataFrame([result.to_dict() for result in self])

    _repr_svg_ = svg

    def __str__(self) -> str:
        return _native.curve([result._answer for result in self])[0].rstrip()


def solve(
    instance: Instance,
    algorithm: str = "exact",
    *,
    time_limit: Time = None,
    memory_limit: int | str | None = None,
    minimise: Minimised | None = None,
    minimize: Minimised | None = None,
    cover: float | str | None = None,
) -> Result:
    """Finds the most weight; or, with `minimise`, the fewest sensors or the shortest period that cover a share of it.

    `cover` is that share, as `0.9` or `"90%"`. The limits default to 60 seconds and `"2GiB"`, and reaching one is a
    status, not an error. Other threads run meanwhile, and Ctrl-C stops it.
    """
    asked = settings(time_limit=time_limit, memory_limit=memory_limit, minimise=minimise or minimize, cover=cover)
    return Result(_native.solve(item_of(instance), algorithm, None, asked))


def curve(instance: Instance, algorithm: str = "exact", *, time_limit: Time = None, memory_limit: int | str | None = None) -> Curve:
    """Solves for each number of sensors, from 1 to the whole fleet. The limits hold for each solve."""
    item, asked = item_of(instance), settings(time_limit=time_limit, memory_limit=memory_limit, curve=True)
    return Curve(Result(_native.solve(item, algorithm, limit, asked)) for limit in range(1, max(item.size[1], 1) + 1))


def plan_keys(plan: "Result | Placements | Mapping[str, Any]") -> dict[str, Any]:
    """A plan as the keys of a line that `import` reads."""
    if isinstance(plan, Result):
        return plan.to_dict()
    keys = dict(plan) if isinstance(plan, Mapping) else {"placements": plan}
    try:
        if "placements" in keys:
            keys["placements"] = [entry if isinstance(entry, Mapping) else Placement(*entry)._asdict() for entry in keys["placements"]]
    except TypeError:
        raise ValueError("a plan is a list of placements, each with `sensor`, `start` and `end`") from None
    return keys


def check(
    instance: Instance,
    placements: "Placements | Result",
    *,
    convoy: Iterable[int] | None = None,
    minimise: Minimised | None = None,
    cover: float | str | None = None,
) -> Coverage:
    """Scores a plan apart from any search, and raises `ValueError` with the reason if it breaks a rule.

    A placement is a `Placement`, a tuple `(sensor, start, end)` or a dictionary. A whole `Result` brings its question along.
    """
    plan = {**plan_keys(placements), "instance": item_of(instance).name}
    if convoy is not None:
        plan["convoy"] = convoy
    if minimise is None and cover is None:
        minimise, cover = plan.get("minimised"), plan.get("cover")
    return Coverage(*_native.check(item_of(instance), to_json(plan), settings(minimise=minimise, cover=cover)))


def verify(instance: Instance, certificate: str) -> Verdict:
    """Checks a certificate without the solver, and raises `ValueError` with the reason if it proves nothing."""
    return Verdict(*_native.verify(item_of(instance), certificate))
