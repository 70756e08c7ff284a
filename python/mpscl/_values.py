"""Python's values in the forms that the native module takes."""

import json
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any, TypeAlias

FilePath: TypeAlias = "str | os.PathLike[str]"


def number(key: str, value: Any) -> float:
    try:
        if not isinstance(value, str | bytes):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"`{key}` is {value!r}, but must be a number")


def numbers(key: str, values: Any) -> list[float]:
    listed = values.tolist() if hasattr(values, "tolist") else values
    if not isinstance(listed, Iterable) or isinstance(listed, str | bytes | Mapping):
        raise ValueError(f"`{key}` must be a list or an array of numbers, and is {type(values).__name__}")  # noqa: TRY004 (as all bad input)
    return [value if type(value) is float else number(f"{key}[{index}]", value) for index, value in enumerate(listed)]


def to_json(keys: Mapping[str, Any]) -> str:
    """One object, in which arrays and their scalars stand as lists and numbers."""
    entries = []
    for key, value in keys.items():
        try:
            entries.append(f"{json.dumps(key)}: {json.dumps(value, default=_plain, allow_nan=False)}")
        except (TypeError, ValueError) as error:
            raise ValueError(f"`{key}`: {error}") from None
    return "{" + ", ".join(entries) + "}"


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable):
        return dict(value) if isinstance(value, Mapping) else list(value)
    raise TypeError(f"a {type(value).__name__} cannot stand here")


def texts(value: Any) -> list[str]:
    """One value or several, each as a command line would have it."""
    if isinstance(value, str | int | float):
        return [str(value)]
    if isinstance(value, os.PathLike):
        return [os.fspath(value)]
    if isinstance(value, timedelta):
        return [str(value.total_seconds())]
    if isinstance(value, Mapping):
        return [f"{column}={text}" for column, wanted in value.items() for text in texts(wanted)]
    return [str(entry) for entry in value] if isinstance(value, Iterable) else [str(value)]


def names(value: str | Iterable[str] | None) -> list[str]:
    """A list of names, which may be written as one text with commas."""
    return [] if value is None else value.split(",") if isinstance(value, str) else texts(value)


def settings(**keywords: Any) -> dict[str, list[str]]:
    return {key: texts(value) for key, value in keywords.items() if value is not None and value is not False}
