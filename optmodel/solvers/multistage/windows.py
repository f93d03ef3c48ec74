"""The problem of a window of steps, with the rest of the horizon fixed or priced, and HiGHS on it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.highs import Options, new_highs, outcome_of, set_start
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.outcome import Outcome, Vector

_OVERDRAFT = 2.0
_LEAST_S = 1.0  # In less, HiGHS gets nowhere: then only the first windows are solved.
# HiGHS's defaults are made for large problems. On a window, lighter nodes take about half the time.
_OPTIONS: Options = {
    "mip_max_nodes": 500,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 5,
    "mip_lp_age_limit": 5,
    "mip_pscost_minreliable": 0,
    "mip_feasibility_tolerance": 1e-7,
}
_FOR_A_BOUND: Options = {
    "mip_max_nodes": 100,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_detect_symmetry": False,
}
_FROM_A_BASIS: Options = {"solver": "simplex", "simplex_strategy": 4}  # Primal, as the basis is still feasible.


@dataclass(frozen=True)
class Window:
    matrix: Matrix
    columns: Indices
    rows: Indices
    """Their places in the whole problem."""


@dataclass(frozen=True)
class Linear:
    """The optimum of an LP."""

    values: Vector
    prices: Vector
    """Of each row: positive where its lower limit binds, negative where its upper limit does."""
    basis: Any = None


def with_rest_fixed(problem: Multistage, steps: range, values: Vector) -> Window:
    """It leaves out the coupling rows."""
    rows, columns = problem.rows_touching(steps), problem.columns_in(steps)
    return Window(problem.matrix.with_rows(rows).with_columns(columns, values), columns, rows)


def with_rest_priced(problem: Multistage, steps: range, prices: Vector, reduced_cost: Vector) -> Window:
    """The local rows that end in these steps, with a copy of every earlier or global column in them.

    A copy pays what its rows' prices say it is worth. So the objectives of all windows add up to the problem's, and
    their optima to a lower bound (Lagrangian decomposition).
    """
    rows = problem.rows_ending_in(steps)
    part = problem.matrix.with_rows(rows)
    columns = np.union1d(part.columns, problem.columns_in(steps))
    matrix, step = part.with_columns(columns, reduced_cost), problem.step[columns]
    share = np.where(problem.is_global[columns], len(steps) / problem.step_count, step >= steps.start)
    return Window(replace(matrix, cost=share * reduced_cost[columns] + matrix.worth(prices[rows])), columns, rows)


def solve_linear(matrix: Matrix, control: Control, start: Linear | None = None) -> Linear | None:
    """Of the relaxation. None if it has no optimum. A `start` is the optimum of the same rows at other costs."""
    from highspy import HighsModelStatus

    control.check()
    highs = new_highs(matrix.relaxed(), 0, control.seconds_left, _FROM_A_BASIS if start else None)
    if start:
        highs.setBasis(start.basis)
    highs.run()
    if highs.getModelStatus() != HighsModelStatus.kOptimal:
        control.check()
        return None
    solution = highs.getSolution()
    values, prices = np.array(solution.col_value), np.array(solution.row_dual)
    # Noise may put a price on a limit that does not exist.
    prices[np.isinf(np.where(prices > 0, matrix.row_lower, matrix.row_upper))] = 0
    return Linear(values, prices, highs.getBasis())


def seconds_each(control: Control, windows_left: float) -> float:
    """For one of the windows that a core still has to do. Many need less than their share, so it may take more."""
    return min(control.seconds_left, max(control.seconds_left * _OVERDRAFT / (windows_left + _OVERDRAFT), _LEAST_S))


def bound_integer(matrix: Matrix, tolerance: float, seconds: float, start: Vector | None) -> float:
    """It spends no time on finding solutions."""
    return solve_integer(matrix, tolerance, seconds, start, _FOR_A_BOUND).bound


def solve_integer(
    matrix: Matrix, tolerance: float, seconds: float, start: Vector | None = None, options: Options | None = None
) -> Outcome:
    """It stops at an absolute gap of `tolerance`, or after a few hundred nodes."""
    highs = new_highs(matrix, 0, seconds, _OPTIONS | {"mip_abs_gap": tolerance} | (options or {}))
    if start is not None:
        set_start(highs, start)
    highs.run()
    return outcome_of(highs, matrix)
