"""How the inner loops of the dynamic programme are compiled."""

from typing import cast

import numpy as np

from optmodel.solvers.kernels import Function, compiled, internal

ZERO = cast(int, np.int64(0))
"""A literal 0 would make Numba compile a second copy of what it is passed to."""
_OPTIONS = {"_nrt": False}


def inner(function: Function) -> Function:
    """It may not allocate. Numba then counts no references, which would take longer than the arithmetic."""
    return internal(function, **_OPTIONS)


def inner_cached(function: Function) -> Function:
    """For one that several kernels call, so that it is compiled only for the first of them."""
    return compiled(function, no_cpython_wrapper=True, **_OPTIONS)
