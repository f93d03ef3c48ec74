"""How the inner loops of the dynamic programme are compiled."""

from typing import cast

import numpy as np

from optmodel.solvers.kernels import Function, internal

ZERO = cast(int, np.int64(0))
"""A literal 0 would make Numba compile a second copy of what it is passed to."""


def inner(function: Function) -> Function:
    """It may not allocate. Numba then counts no references, which would take longer than the arithmetic."""
    return internal(function, _nrt=False, fastmath={"contract"})
