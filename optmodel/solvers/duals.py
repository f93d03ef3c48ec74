"""What it costs to raise the right-hand side of an equation, with the integers held where they are."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.highs import new_highs
from optmodel.solvers.jobs import Job
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Vector

NUDGE = 1e-5
"""Well above the solver's tolerance, and well below any quantity that matters."""


def upward_duals(matrix: Matrix, values: Vector, rows: Indices, control: Control) -> Vector | None:
    """The rise of the objective per unit of each equation in `rows`. None if the LP has no optimum.

    At a kink, any number between the two slopes is a dual. So the equations are nudged up first, where they can be.
    """
    linear = matrix.with_integers_fixed(values.round()).relaxed()
    with Job[Vector | None](_run, linear, rows.astype(np.int32)) as job:
        return job.result(control)


def _run(matrix: Matrix, rows: Indices, send: Callable[[Vector | None], None]) -> None:
    from highspy import HighsModelStatus

    highs, count, sides = new_highs(matrix, 0, np.inf), len(rows), matrix.row_lower[rows]
    highs.changeRowsBounds(count, rows, sides + NUDGE, sides + NUDGE)
    # A dear way out of each nudge shows which of them cannot be followed.
    ways_out, ones = np.arange(count, dtype=np.int32), np.ones(count)
    price = 1e3 * max(np.abs(matrix.cost).max(initial=0), 1)
    highs.addCols(count, price * ones, 0 * ones, NUDGE * ones, count, ways_out, rows, ones)
    ways_out += len(matrix.cost)
    highs.run()
    nudges = np.where(np.array(highs.getSolution().col_value)[ways_out] > NUDGE / 100, 0, NUDGE)
    if not nudges.all():
        highs.changeRowsBounds(count, rows, sides + nudges, sides + nudges)
        highs.changeColsBounds(count, ways_out, 0 * ones, 0 * ones)
        highs.clearSolver()  # The old basis would keep the price of the way out.
        highs.run()
    solved = highs.getModelStatus() == HighsModelStatus.kOptimal
    send(np.array(highs.getSolution().row_dual)[rows] if solved else None)
