"""A bound from windows that are solved apart, each as a MILP (Lagrangian decomposition).

At the same prices, the windows' own bounds add up to the problem's. So whatever a window's MILP proves beyond its
own adds to that, and a window that proves nothing adds nothing.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from optmodel.solvers.multistage.prices import excess_by_step, lagrangian_bound
from optmodel.solvers.multistage.shared import WINDOWS, Shared
from optmodel.solvers.multistage.windows import bound_integer, seconds_each, with_rest_priced
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

_SHARE_OF_GAP = 0.2  # What the windows of one pass may leave open together.
_WINDOWS_PER_CORE = 8
_LEAST_LEFT = 0.15  # Of its gap, what a pass leaves at best.


class WindowBound:
    def __init__(self, shared: Shared, prices: Vector) -> None:
        self._shared, self._problem, self._prices = shared, shared.problem, prices
        self._reduced_cost = shared.problem.matrix.priced(prices).cost
        self._base = lagrangian_bound(shared.problem.matrix, prices)
        self._gains = np.zeros(shared.problem.step_count)  # Each window's, at its first step.

    @property
    def value(self) -> float:
        return self._base + float(self._gains.sum())

    def tighten(self, length: int) -> None:
        """`length` must be a multiple of any earlier one. Windows where the best solution is dearest go first."""
        shared, problem, best = self._shared, self._problem, self._shared.best
        windows, tolerance = problem.windows(length), shared.allowance(_SHARE_OF_GAP) * length / problem.step_count
        if best.values is not None:
            if best.objective - best.bound < _LEAST_LEFT * (best.objective - self.value):
                return  # Another method has already proven far more than they would.
            excess = excess_by_step(problem, best.values, self._prices) - self._gains
            windows = sorted((w for w in windows if excess[w].sum() > tolerance), key=lambda w: -excess[w].sum())
        while windows:  # In batches, so that it takes up a core that the other side has left.
            shared.control.check()
            size, seconds = _WINDOWS_PER_CORE * shared.cores, seconds_each(shared.control, len(windows) / shared.cores)
            in_parallel(partial(self._solve, tolerance=tolerance, seconds=seconds), windows[:size], shared.cores)
            windows = windows[size:]

    def _solve(self, steps: range, tolerance: float, seconds: float) -> None:
        self._shared.control.check()
        window, start = (
            with_rest_priced(self._problem, steps, self._prices, self._reduced_cost),
            self._shared.best.values,
        )
        bound = bound_integer(window.matrix, tolerance, seconds, None if start is None else start[window.columns])
        gain = bound - lagrangian_bound(window.matrix, self._prices[window.rows])
        if self._gains[steps].sum() < gain < math.inf:
            self._gains[steps.start : steps.stop] = np.append(gain, np.zeros(len(steps) - 1))
            self._shared.prove(self.value, WINDOWS)
