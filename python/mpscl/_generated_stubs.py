"""Keeps `mpscl.v1` importable: gRPC's tools generate it from our `.proto` files, in a folder of the user's."""

import pkgutil
import sys
from importlib.machinery import ModuleSpec, PathFinder


class Finder:
    """Looks in every folder called `mpscl` on the path as it is now, which this package would hide."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, pkgutil.extend_path([], "mpscl")) if name == "mpscl.v1" else None


def keep_importable() -> None:
    sys.meta_path.append(Finder)
