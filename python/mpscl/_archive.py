"""What an archive holds, and whether it is true."""

from typing import NamedTuple

from . import _native
from ._values import FilePath


class Contents(NamedTuple):
    """What an archive holds. `unproved_claims` are the optima and bounds that no certificate bears out."""

    batches: int
    instances: int
    results: int
    plans: int
    certificates: int
    unproved_claims: int


def verify_archive(path: FilePath) -> Contents:
    """Checks every plan and certificate in an archive, with no store. Damage or a false claim raises `ValueError`."""
    return Contents(*_native.verify_archive(path))
