"""A solution by relax-and-fix in time: solve a window, keep its first part, and move on."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.highs import new_highs, outcome_of
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.windows import Linear, seconds_each, solve_integer
from optmodel.solvers.outcome import Vector

_TIME_SHARE = 0.5
_PENALTY = 20.0  # For missing a coupling row, as a multiple of what that could gain.


def rolled(problem: Multistage, guide: Linear, tolerance_per_step: float, control: Control) -> Vector | None:
    """The steps still to come are taken to run as in `guide`. None if that leads nowhere."""
    values, pace = guide.values.copy(), control.within(_TIME_SHARE * control.seconds_left)
    stride = math.ceil(2 * problem.window_steps / 3)
    rolling = _Rolling(problem, guide)
    for start in range(0, problem.step_count, stride):
        stop = min(start + problem.window_steps, problem.step_count)
        seconds = seconds_each(pace, math.ceil((problem.step_count - start) / stride))
        for window, frees_globals in _retreats(problem, start, stop):
            control.check()
            columns = np.union1d(problem.columns_in(window), problem.free_globals[: None if frees_globals else 0])
            matrix = rolling.problem(window, columns, values, frees_globals)
            found = solve_integer(matrix, tolerance_per_step * len(window), seconds)
            if found.values is None and not found.infeasible:
                highs = new_highs(matrix, 0, control.seconds_left, {"mip_max_improving_sols": 1})
                highs.run()
                found = outcome_of(highs, matrix)
            if found.values is not None or not len(columns):
                values[columns] = [] if found.values is None else matrix.rounded(found.values)[: len(columns)]
                break
        else:
            return None
        if stop == problem.step_count:
            break
    return values


def _retreats(problem: Multistage, start: int, stop: int) -> Iterator[tuple[range, bool]]:
    """Where a window has no solution, free the global columns, and then undo ever more of the past."""
    yield range(start, stop), False
    if problem.is_global.any():
        yield range(start, stop), True
    while start > 0:
        start = max(0, 2 * start - stop)
        yield range(start, stop), True


class _Rolling:
    """Rows that end in a window hold. Those that leave it are priced, and coupling ones are also held to a pace."""

    def __init__(self, problem: Multistage, guide: Linear) -> None:
        self._problem, self._prices, matrix = problem, guide.prices, problem.matrix
        self._activity = np.clip(matrix.times(guide.values), matrix.row_lower, matrix.row_upper)
        largest = matrix.by_row(np.maximum, np.abs(matrix.coefficients), 0)
        dearest = np.abs(matrix.cost[~problem.is_global]).max(initial=0) or 1.0
        self._penalties = _PENALTY * (np.abs(guide.prices) + dearest / np.where(largest > 0, largest, 1))

    def problem(self, window: range, columns: Indices, values: Vector, frees_globals: bool) -> Matrix:
        problem = self._problem
        involved = ((problem.last >= window.start) & (problem.first < window.stop)) | (
            problem.has_global & frees_globals
        )
        leaves = problem.last >= window.stop
        leaving = np.flatnonzero(involved & leaves)
        cost = problem.matrix.cost - problem.matrix.with_rows(leaving).worth(self._prices[leaving])
        rows = np.flatnonzero(involved & (~leaves | problem.is_coupling))
        soft = np.flatnonzero(leaves[rows])
        matrix = self._paced(replace(problem.matrix.with_rows(rows), cost=cost), soft, rows[soft], window.stop)
        return matrix.with_columns(columns, values).with_soft_rows(soft, self._penalties[rows[soft]])

    def _paced(self, matrix: Matrix, soft: Indices, rows: Indices, stop: int) -> Matrix:
        """The slack that the guide leaves in a coupling row is released evenly over the row's span."""
        first, last = self._problem.first[rows], self._problem.last[rows]
        share, activity = np.maximum(stop - first, 1) / (last + 1 - first), self._activity[rows]
        lower, upper = matrix.row_lower.copy(), matrix.row_upper.copy()
        lower[soft] = activity + share * (lower[soft] - activity)
        upper[soft] = activity + share * (upper[soft] - activity)
        return replace(matrix, row_lower=lower, row_upper=upper)
