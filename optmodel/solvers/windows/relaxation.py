"""The LP relaxation, whose duals price the rows that a window cuts."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.highs import new_highs
from optmodel.solvers.jobs import Job
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.outcome import Vector


@dataclass(frozen=True)
class Relaxation:
    values: Vector
    objective: float
    prices: Vector
    """Of each row: positive where its lower limit binds, negative where its upper limit does."""


def relax(matrix: Matrix, control: Control) -> Relaxation | None:
    """None if it has no optimum."""
    control.check()
    with Job[Relaxation | None](_run, matrix.relaxed()) as job:
        return job.result(control)


def _run(matrix: Matrix, send: Callable[[Relaxation | None], None]) -> None:
    from highspy import HighsModelStatus as Stop

    highs = new_highs(matrix, 0, math.inf)
    highs.run()
    if highs.getModelStatus() != Stop.kOptimal:
        return send(None)
    solution = highs.getSolution()
    values, prices = np.array(solution.col_value), np.array(solution.row_dual)
    # Noise may put a price on a limit that does not exist.
    prices[np.isinf(np.where(prices > 0, matrix.row_lower, matrix.row_upper))] = 0
    return send(Relaxation(values, matrix.objective(values), prices))
