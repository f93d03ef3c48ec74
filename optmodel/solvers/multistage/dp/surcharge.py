"""What a store pays for a level above a threshold, as a second piece of the level's cost."""

from __future__ import annotations

import numpy as np

from optmodel.solvers.matrix import Matrix
from optmodel.solvers.multistage.dp.arrays import Levels
from optmodel.solvers.multistage.dp.piecewise import LEFT, RIGHT, SLOPE, VALUE
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.outcome import Vector


class Surcharge:
    """Rows that read level[t] <= base[t] + reach[t] * x[t], where x[t] costs something and is in no other row.

    A size that is priced step by step takes this form. There is at most one such row in a step.
    """

    def __init__(self, problem: Multistage, store: Store) -> None:
        matrix = problem.matrix
        is_level = np.zeros(len(matrix.cost), dtype=bool)
        is_level[store.levels] = True
        is_lone = (np.bincount(matrix.columns, minlength=len(is_level)) == 1) & ~matrix.integer & ~is_level
        is_lone &= (matrix.cost >= 0) & np.isfinite(matrix.lower) & (matrix.lower < matrix.upper)
        is_pair = (np.diff(matrix.row_starts) == 2) & np.isinf(matrix.row_lower) & np.isfinite(matrix.row_upper)
        rows = np.flatnonzero(is_pair & matrix.rows_with(is_level) & matrix.rows_with(is_lone))
        entries = matrix.row_starts[rows]
        of_level = entries + ~is_level[matrix.columns[entries]]
        of_x = 2 * entries + 1 - of_level
        fits = np.flatnonzero((matrix.coefficients[of_level] > 0) & (matrix.coefficients[of_x] < 0))
        self._steps, first = np.unique(problem.step[matrix.columns[of_level[fits]]], return_index=True)
        self.rows, of_level, of_x = rows[fits[first]], of_level[fits[first]], of_x[fits[first]]
        self.columns, self._levels = matrix.columns[of_x], matrix.columns[of_level]
        self._base = matrix.row_upper[self.rows] / matrix.coefficients[of_level]
        self._reach = -matrix.coefficients[of_x] / matrix.coefficients[of_level]

    def __bool__(self) -> bool:
        return bool(len(self.rows))

    def added_to(self, levels: Levels, matrix: Matrix) -> Levels:
        """With the cost of each x, which begins at that of its least value."""
        steps, cost, lowest = self._steps, matrix.cost[self.columns], matrix.lower[self.columns]
        below, above = levels.cost[:, 0].copy(), levels.cost[:, 0].copy()
        threshold, extra = np.full(len(below), np.inf), np.zeros(len(below))
        threshold[steps], extra[steps] = self._base + self._reach * lowest, cost / self._reach
        top = self._base + self._reach * matrix.upper[self.columns] + levels.hair
        above[steps, RIGHT] = np.clip(top, above[steps, LEFT] + 2 * levels.hair, above[steps, RIGHT])
        kink = np.clip(threshold, below[:, LEFT], above[:, RIGHT])
        below[:, RIGHT] = above[:, LEFT] = kink
        below[steps, VALUE] += cost * lowest + extra[steps] * np.maximum(kink - threshold, 0)[steps]
        above[:, VALUE] = below[:, VALUE] + below[:, SLOPE] * (kink - below[:, LEFT])
        above[:, SLOPE] += extra
        return levels._replace(cost=np.stack([below, above], axis=1))

    def fill(self, values: Vector, matrix: Matrix) -> None:
        values[self.columns] = np.maximum((values[self._levels] - self._base) / self._reach, matrix.lower[self.columns])
