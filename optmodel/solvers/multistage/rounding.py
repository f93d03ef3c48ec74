"""For a problem whose only integers choose a direction within a step, as a battery's do: its LP seldom needs them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optmodel.solvers.multistage.presolve import with_bounds_from
from optmodel.solvers.multistage.repair import polished_whole
from optmodel.solvers.multistage.shared import WINDOWS, Shared
from optmodel.solvers.multistage.windows import solve_linear


def round_relaxation(shared: Shared) -> None:
    """Each integer takes the value that the LP's flows ask for, or else the nearest."""
    matrix, control = shared.problem.matrix, shared.within(0.5)
    shared.announce("Solving the relaxation")
    if (found := solve_linear(matrix, control)) is None:
        return
    shared.prove(matrix.objective(found.values), WINDOWS)
    lower, upper = (np.where(matrix.integer, bounds, found.values) for bounds in (matrix.lower, matrix.upper))
    asked = with_bounds_from(
        replace(matrix, lower=lower, upper=upper), np.flatnonzero(matrix.rows_with(matrix.integer))
    )
    values = np.where(matrix.integer, np.clip(found.values.round(), asked.lower, asked.upper), found.values)
    if not shared.offer(values, WINDOWS):
        shared.offer(polished_whole(matrix, values, control), WINDOWS)
