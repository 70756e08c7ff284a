"""A Python function as an algorithm that workers run."""

import inspect
import json
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._instance import Instance
from ._solve import plan_keys
from ._values import to_json


def serve(function: Callable[[Instance], Any]) -> None:
    """Makes this script a program for `--program`: answers each instance on standard input with the function's plan.

    The function returns placements as `check` takes them, a `Result`, or a dictionary with `placements` and `convoy`.
    What it prints goes to standard error, even from compiled code.
    """
    with os.fdopen(os.dup(1), "w", encoding="utf-8") as answers:
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        for line in filter(bytes.strip, sys.stdin.buffer):
            instance = Instance(**json.loads(line))
            plan = {**plan_keys(function(instance)), "instance": instance.name}
            print(to_json(plan), file=answers, flush=True)


def command_for(function: Callable[[Instance], Any], file: Path) -> list[str]:
    """Saves a function, even one from a notebook, and gives the command that serves it."""
    import cloudpickle

    # The path comes first, since loading the function may import the user's modules.
    file.write_bytes(pickle.dumps([os.path.abspath(folder) for folder in sys.path]) + cloudpickle.dumps(function))
    # A function of a module is saved by its name alone. As an argument, that module's text enters the program's digest.
    module = inspect.getmodule(function)
    source = getattr(module, "__file__", None) if module is not sys.modules["__main__"] else None
    return [sys.executable, "-c", _LOADER, str(file), *filter(None, [source])]


_LOADER = "import pickle, sys; f = open(sys.argv[1], 'rb'); sys.path[:] = pickle.load(f); import mpscl; mpscl.serve(pickle.load(f))"
