"""Prices for all rows without the LP of the whole horizon: the dual is maximised window by window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.windows import Linear, solve_linear, with_rest_priced
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

_WINDOWS_PER_LP = 2


def lagrangian_bound(matrix: Matrix, prices: Vector) -> float:
    priced = matrix.priced(prices)
    return priced.objective(priced.cheapest_values())


def optimum_by_windows(problem: Multistage, rough: Linear, control: Control, shift: int = 0) -> Linear:
    """Every other window goes first, with margins that spare it the effects of its ends. The others fill the gaps.

    The coupling rows keep their `rough` prices. The values meet the rows within a step, but jump between windows.
    """
    windows = problem.windows(_WINDOWS_PER_LP * problem.window_steps, shift=shift)
    first = _repriced(problem, windows[::2], problem.window_steps // 2, rough, control)
    return _repriced(problem, windows[1::2], 0, first, control)


def _repriced(problem: Multistage, windows: Sequence[range], margin: int, known: Linear, control: Control) -> Linear:
    reduced_cost = problem.matrix.priced(known.prices).cost
    values, prices = known.values.copy(), known.prices.copy()

    def solve(steps: range) -> None:
        window = with_rest_priced(
            problem, problem.clipped(steps.start - margin, steps.stop + margin), known.prices, reduced_cost
        )
        if found := solve_linear(window.matrix, control):
            rows, columns = problem.rows_ending_in(steps), problem.columns_in(steps)
            prices[rows] = found.prices[np.searchsorted(window.rows, rows)]
            values[columns] = found.values[np.searchsorted(window.columns, columns)]

    in_parallel(solve, windows)
    control.check()
    return Linear(values, prices)
