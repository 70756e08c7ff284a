"""Max-weighted point sweep coverage on lines: which stretches should a fleet of sensors patrol?

>>> road = Instance(positions=[0.1, 0.3, 7], weights=[5, 1, 2.5], velocities=[0.4], period=1)
>>> solve(road).weight
6.0

Bad input raises `ValueError`. What a reader guessed or left out comes as a `UserWarning`.
"""

from . import _generated_stubs, _native
from ._archive import Contents, verify_archive
from ._client import Batch, Client, Progress
from ._comparison import Comparison
from ._instance import Instance, generate, read
from ._program import serve
from ._solve import Coverage, Curve, Placement, Result, Verdict, check, curve, solve, verify

__all__ = [
    "Batch",
    "Client",
    "Comparison",
    "Contents",
    "Coverage",
    "Curve",
    "Instance",
    "Placement",
    "Progress",
    "Result",
    "Verdict",
    "check",
    "curve",
    "generate",
    "read",
    "serve",
    "solve",
    "verify",
    "verify_archive",
]
__version__ = _native.VERSION

_generated_stubs.keep_importable()
