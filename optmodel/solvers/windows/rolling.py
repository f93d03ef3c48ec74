"""A first solution: solve a window, keep its first part, and move on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Vector
from optmodel.solvers.windows.layout import Layout
from optmodel.solvers.windows.relaxation import Relaxation
from optmodel.solvers.windows.tasks import Task, seconds_each, solve_batch

_TIME_SHARE = 0.5
_PENALTY = 20.0  # For missing a wide row, as a multiple of what that could gain.


def roll(
    layout: Layout, guide: Relaxation, tolerance_per_step: float, control: Control, on_done: Callable[[float], None]
) -> Vector | None:
    """The steps still to come are taken to run as in `guide`. None if that leads nowhere."""
    values, pace = guide.values.copy(), control.within(_TIME_SHARE * control.seconds_left)
    stride = math.ceil(2 * layout.window_steps / 3)
    rolling = _Rolling(layout, guide)
    for start in range(0, layout.step_count, stride):
        stop = min(start + layout.window_steps, layout.step_count)
        seconds = seconds_each(pace, math.ceil((layout.step_count - start) / stride))
        for window, frees_globals in _retreats(layout, start, stop):
            columns = np.flatnonzero(layout.within(window) | (layout.is_global & frees_globals))
            matrix = rolling.problem(window, columns, values, frees_globals)
            task = Task(matrix, tolerance_per_step * len(window), needs_solution=True)
            found = solve_batch([task], seconds, control)
            if not found:
                return None
            if found[0].values is not None or not len(columns):
                values[columns] = [] if found[0].values is None else found[0].values[: len(columns)]
                break
        else:
            return None
        if stop == layout.step_count:
            break
        on_done(stop / layout.step_count)
    return values


def _retreats(layout: Layout, start: int, stop: int) -> Iterator[tuple[range, bool]]:
    """Where a window has no solution, free the global columns, and then undo ever more of the past."""
    yield range(start, stop), False
    if layout.is_global.any():
        yield range(start, stop), True
    while start > 0:
        start = max(0, 2 * start - stop)
        yield range(start, stop), True


class _Rolling:
    """Rows that end in a window hold. Those that leave it are priced, and wide ones are also held to a pace."""

    def __init__(self, layout: Layout, guide: Relaxation) -> None:
        self._layout, self._prices = layout, guide.prices
        matrix, rows = layout.matrix, layout.matrix.rows
        self._activity = matrix.times(guide.values)
        self._has_global = np.bincount(rows, layout.is_global[matrix.columns], len(guide.prices)) > 0
        largest = np.zeros(len(guide.prices))
        np.maximum.at(largest, rows, np.abs(matrix.coefficients))
        dearest = np.abs(matrix.cost[~layout.is_global]).max(initial=0) or 1.0
        self._penalties = _PENALTY * (np.abs(guide.prices) + dearest / np.where(largest > 0, largest, 1))

    def problem(self, window: range, columns: Indices, values: Vector, frees_globals: bool) -> Matrix:
        layout = self._layout
        involved = layout.touching(window) | (self._has_global & frees_globals)
        leaves = layout.last >= window.stop
        leaving = np.flatnonzero(involved & leaves)
        cost = layout.matrix.cost - layout.matrix.with_rows(leaving).worth(self._prices[leaving])
        rows = np.flatnonzero(involved & (~leaves | layout.is_wide))
        soft = np.flatnonzero(leaves[rows])
        matrix = self._paced(replace(layout.matrix.with_rows(rows), cost=cost), soft, rows[soft], window.stop)
        return matrix.with_columns(columns, values).with_soft_rows(soft, self._penalties[rows[soft]])

    def _paced(self, matrix: Matrix, soft: Indices, rows: Indices, stop: int) -> Matrix:
        """The slack that the guide leaves in a wide row is released evenly over the row's span."""
        first, last = self._layout.first[rows], self._layout.last[rows]
        share, activity = np.maximum(stop - first, 1) / (last + 1 - first), self._activity[rows]
        lower, upper = matrix.row_lower.copy(), matrix.row_upper.copy()
        lower[soft] = activity + share * (lower[soft] - activity)
        upper[soft] = activity + share * (upper[soft] - activity)
        return replace(matrix, row_lower=lower, row_upper=upper)
