"""The problem of a window of steps, with the rest of the horizon fixed or priced, and HiGHS on it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.highs import Options, new_highs, outcome_of, set_start
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.outcome import Outcome, Vector

METHOD = "windows"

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


def with_rest_fixed(problem: Multistage, steps: range, values: Vector) -> Window:
    """It leaves out the coupling rows."""
    rows, columns = problem.rows_touching(steps), problem.columns_in(steps)
    return Window(problem.matrix.with_rows(rows).with_columns(columns, values), columns, rows)


def with_rest_priced(problem: Multistage, steps: range, prices: Vector, reduced_cost: Vector) -> Window:
    """The local rows that end in these steps, with every column that they hold."""
    rows = problem.rows_ending_in(steps)
    part = problem.matrix.with_rows(rows)
    columns = np.union1d(part.columns, problem.columns_in(steps))
    matrix = part.with_columns(columns, reduced_cost)
    return Window(replace(matrix, cost=reduced_cost[columns] + matrix.worth(prices[rows])), columns, rows)


def solve_linear(matrix: Matrix, control: Control) -> Linear | None:
    """Of the relaxation. None if it has no optimum."""
    from highspy import HighsModelStatus

    control.check()
    highs = new_highs(matrix.relaxed(), 0, control.seconds_left)
    highs.run()
    if highs.getModelStatus() != HighsModelStatus.kOptimal:
        control.check()
        return None
    solution = highs.getSolution()
    values, prices = np.array(solution.col_value), np.array(solution.row_dual)
    # Noise may put a price on a limit that does not exist.
    prices[np.isinf(np.where(prices > 0, matrix.row_lower, matrix.row_upper))] = 0
    return Linear(values, prices)


def solve_integer(matrix: Matrix, tolerance: float, seconds: float, start: Vector | None = None) -> Outcome:
    """It stops at an absolute gap of `tolerance`, or after a few hundred nodes."""
    highs = new_highs(matrix, 0, seconds, _OPTIONS | {"mip_abs_gap": tolerance})
    if start is not None:
        set_start(highs, start)
    highs.run()
    return outcome_of(highs, matrix, METHOD)
