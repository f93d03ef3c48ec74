"""A first solution by relax-and-fix: a rolling horizon whose future is that of the LP relaxation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.rolling_horizon import Attempt, Outlook, Plans, RollingWindow, roll
from optmodel.solvers.multistage.windows import Linear, seconds_each
from optmodel.solvers.outcome import Vector

_TIME_SHARE = 0.5
_MOST_NODES = 500
_PENALTY = 20.0  # For missing a coupling row, as a multiple of what that could gain.


def rolled(problem: Multistage, guide: Linear, tolerance_per_step: float, control: Control) -> Vector | None:
    """The steps still to come are taken to run as in `guide`. None if that leads nowhere."""
    plans = roll(problem, _RelaxAndFix(problem, guide, tolerance_per_step, control), guide.values)
    return None if plans is None else plans.values


class _RelaxAndFix:
    def __init__(self, problem: Multistage, guide: Linear, tolerance_per_step: float, control: Control) -> None:
        self._problem, self._prices, matrix = problem, guide.prices, problem.matrix
        self._tolerance_per_step, self._stride = tolerance_per_step, math.ceil(2 * problem.window_steps / 3)
        self._control, self._time_share = control, control.within(_TIME_SHARE * control.seconds_left)
        whole = guide.values[matrix.integer & problem.is_global]
        self._has_fractional_global = not np.allclose(whole, whole.round(), rtol=0, atol=1e-9)
        self._activity = np.clip(matrix.times(guide.values), matrix.row_lower, matrix.row_upper)
        largest = matrix.by_row(np.maximum, np.abs(matrix.coefficients), 0)
        dearest = np.abs(matrix.cost[~problem.is_global]).max(initial=0) or 1.0
        self._penalties = _PENALTY * (np.abs(guide.prices) + dearest / np.where(largest > 0, largest, 1))

    def window_from(self, start: int) -> RollingWindow:
        """Global columns stay as in the guide, unless the first plan has to make them whole."""
        end = min(start + self._problem.window_steps, self._problem.step_count)
        replan = end if end == self._problem.step_count else start + self._stride
        return RollingWindow(start, replan, end, frees_globals=start == 0 and self._has_fractional_global)

    def outlook(self, window: RollingWindow, plans: Plans) -> Outlook:
        """Rows that end in the window hold. Those that leave it are priced, and coupling ones also keep a pace."""
        problem = self._problem
        in_steps = (problem.last >= window.start) & (problem.first < window.end)
        involved, leaves = in_steps | (problem.has_global & window.frees_globals), problem.last >= window.end
        leaving = np.flatnonzero(involved & leaves)
        cost = problem.matrix.cost - problem.matrix.with_rows(leaving).worth(self._prices[leaving])
        rows = np.flatnonzero(involved & (~leaves | problem.is_coupling))
        soft = np.flatnonzero(leaves[rows])
        matrix = self._paced(replace(problem.matrix.with_rows(rows), cost=cost), soft, rows[soft], window.end)
        return Outlook(
            matrix, window.columns(problem), self._attempts(window, plans), soft, self._penalties[rows[soft]]
        )

    def retreat(self, window: RollingWindow, plans: Plans) -> RollingWindow | None:
        """Free the global columns, and then undo ever more of the past."""
        if not window.frees_globals and self._problem.is_global.any():
            return window._replace(frees_globals=True)
        if window.start > 0:
            return window._replace(start=max(0, 2 * window.start - window.end))
        return None

    def _attempts(self, window: RollingWindow, plans: Plans) -> Iterator[Attempt]:
        """A good plan within the window's share of the time, or else any plan at all."""
        self._control.check()
        windows_left = math.ceil((self._problem.step_count - plans.kept_until) / self._stride)
        seconds = seconds_each(self._time_share, windows_left)
        tolerance = self._tolerance_per_step * (window.end - window.start)
        yield Attempt({"mip_abs_gap": tolerance, "mip_max_nodes": _MOST_NODES, "time_limit": seconds})
        yield Attempt({"mip_max_improving_sols": 1, "time_limit": self._control.seconds_left})

    def _paced(self, matrix: Matrix, soft: Indices, rows: Indices, end: int) -> Matrix:
        """The slack that the guide leaves in a coupling row is released evenly over the row's span."""
        first, last = self._problem.first[rows], self._problem.last[rows]
        share, activity = np.maximum(end - first, 1) / (last + 1 - first), self._activity[rows]
        lower, upper = matrix.row_lower.copy(), matrix.row_upper.copy()
        lower[soft] = activity + share * (lower[soft] - activity)
        upper[soft] = activity + share * (upper[soft] - activity)
        return replace(matrix, row_lower=lower, row_upper=upper)
