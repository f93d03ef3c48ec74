"""The LP relaxation and its prices, window by window: the LP of a whole year can take minutes.

Short windows across the seams first price what each window hands on to the next.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.multistage.decomposition import Decomposition
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.windows import Linear, solve_linear, with_rest_priced
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

_WINDOWS_PER_LP = 2
_FEWEST_LPS = 4  # With fewer, the whole is as quick.


def lagrangian_bound(matrix: Matrix, prices: Vector) -> float:
    """It holds at any prices."""
    priced = matrix.priced(prices)
    return priced.objective(priced.cheapest_values())


def excess_by_step(problem: Multistage, values: Vector, prices: Vector) -> Vector:
    """What a solution costs beyond the bound of these prices, by the step in which that arises."""
    matrix, priced = problem.matrix, problem.matrix.priced(prices)
    limits = np.select([prices > 0, prices < 0], [matrix.row_lower, matrix.row_upper])
    of_rows = np.nan_to_num(prices * (matrix.times(values) - limits), posinf=0, neginf=0) * ~problem.is_coupling
    of_columns = np.nan_to_num(priced.cost * (values - priced.cheapest_values()), posinf=0, neginf=0)
    count = problem.step_count + 1
    return (np.bincount(problem.last + 1, of_rows, count) + np.bincount(problem.step + 1, of_columns, count))[
        1:
    ].astype(float)


def is_one_lp(problem: Multistage) -> bool:
    return len(_windows(problem)) < _FEWEST_LPS


def relaxed_optimum(problem: Multistage, prices: Vector, control: Control, cores: int) -> Linear | None:
    """From earlier prices to nearly optimal ones. The values meet the rows within a step, but jump between windows."""
    if is_one_lp(problem):
        return solve_linear(problem.matrix, control)
    windows, half = _windows(problem), problem.window_steps // 2
    seams = [problem.clipped(each.start - half, each.start + half) for each in windows[1:]]
    prices = _repriced(problem, seams, prices, control, cores)
    return Decomposition(problem, windows, prices).optimum(control, cores)


def with_seams_mended(problem: Multistage, prices: Vector, control: Control, cores: int) -> Vector:
    """Prices that prove no less, from windows whose middles are the seams of `relaxed_optimum`."""
    if is_one_lp(problem):
        return prices
    return _repriced(problem, _windows(problem, shift=problem.window_steps), prices, control, cores)


def _windows(problem: Multistage, shift: int = 0) -> list[range]:
    return problem.windows(_WINDOWS_PER_LP * problem.window_steps, shift=shift)


def _repriced(problem: Multistage, windows: Sequence[range], prices: Vector, control: Control, cores: int) -> Vector:
    reduced_cost, new = problem.matrix.priced(prices).cost, np.copy(prices)

    def solve(steps: range) -> None:
        window = with_rest_priced(problem, steps, prices, reduced_cost)
        if found := solve_linear(window.matrix, control):
            new[window.rows] = found.prices

    in_parallel(solve, windows, cores)
    control.check()
    return new
