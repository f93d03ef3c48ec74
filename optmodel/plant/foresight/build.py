"""Build a plant's rolling-horizon problem, with its budgets, its terminal levels and its forecasts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optmodel.plant.foresight.forecast import as_forecast, with_forecast
from optmodel.plant.foresight.keys import Foresight
from optmodel.plant.foresight.problem import Budget, RollingHorizonProblem, TerminalLevel
from optmodel.plant.problem import Problem
from optmodel.solvers.algebra import Block
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Mask
from optmodel.solvers.multistage.problem import Multistage


def rolling_horizon_problem(problem: Problem, foresight: Foresight, control: Control) -> RollingHorizonProblem:
    plant, matrix = problem.plant, problem.matrix
    stages = Multistage.of(matrix, problem.steps, problem.families, foresight.look_ahead_steps(plant.timeline))
    everywhere = np.ones(len(matrix.row_lower), dtype=bool)
    is_users_sum = problem.changes.added_rows & (stages.first < stages.last)
    limits = [*_limit_rows(problem).values(), *_final_rows(problem).values(), *_allowance_rows(problem)]
    is_coupling = np.isin(np.arange(len(everywhere)), limits) | is_users_sum
    rolling = RollingHorizonProblem(
        stages=stages,
        expected=matrix,
        is_real=everywhere,
        is_expected=everywhere,
        is_coupling=is_coupling,
        is_flow=_flows(problem),
        budgets=list(_budgets(problem, stages, is_coupling, foresight)),
        terminal_levels=list(_terminal_levels(problem)),
        look_ahead_steps=foresight.look_ahead_steps(plant.timeline),
        replan_steps=foresight.replan_steps(plant.timeline),
        step_h=plant.timeline.step_h,
    )
    return with_forecast(rolling, problem, foresight, control) if foresight.forecasts else rolling


def _limit_rows(problem: Problem) -> dict[str, int]:
    top = Block(problem.stated)
    (keys,) = top.get_constraint("limits").index
    return dict(zip(keys, problem.rows_of(top, "limits").tolist(), strict=True))


def _allowance_rows(problem: Problem) -> Iterator[int]:
    """Those of the supply of each fuel, and of the full-load hours of each bonus."""
    top = Block(problem.stated)
    bonuses = [bonus for unit in top.blocks("units").values() for bonus in unit.blocks("bonus").values()]
    for block in (*top.blocks("fuels").values(), *bonuses):
        for name in (name for name in ("supply_per_week", "supply_per_month", "full_load_hours") if name in block):
            yield from problem.rows_of(block, name).tolist()


def _final_rows(problem: Problem) -> dict[str, int]:
    """By store, the row of its final level; -1 where a user has switched it off."""
    stores, names = Block(problem.stated).blocks("stores").items(), ("final_level", "cyclic_level")
    return {store: int(problem.rows_of(block, name)[0]) for store, block in stores for name in names if name in block}


def _flows(problem: Problem) -> Mask:
    """The price of unmet load is left out, so that keeping a pace is not worth a cold town."""
    is_flow = (problem.steps >= 0) & ~problem.matrix.integer
    for group, name in (("units", "start"), ("demands", "unmet")):
        for block in Block(problem.stated).blocks(group).values():
            if name in block.variables():
                is_flow[problem.columns_of(block, name)] = False
    return is_flow


def _terminal_levels(problem: Problem) -> Iterator[TerminalLevel]:
    for name, row in _final_rows(problem).items():
        if row >= 0:
            block = problem.blocks[name]
            initial = problem.columns_of(block, "initial") if "initial" in block else np.zeros(0, dtype=int)
            yield TerminalLevel(problem.columns_of(block, "level"), float(problem.matrix.row_lower[row]), initial)


def _budgets(problem: Problem, stages: Multistage, is_coupling: Mask, foresight: Foresight) -> Iterator[Budget]:
    """One for each side of a coupling constraint that is summed over more steps than a plan sees.

    Fuel, CO2 and the renewable share keep pace with the demand for heat; starts and a user's sums with the calendar.
    """
    matrix, first, last, timeline = problem.matrix, stages.first, stages.last, problem.plant.timeline
    by_demand = {row for key, row in _limit_rows(problem).items() if not key.startswith("max_starts.")}
    load_mw = as_forecast(problem.plant, foresight).load_mw
    is_long = is_coupling & ~stages.has_global & (last - first >= foresight.look_ahead_steps(timeline))
    for row in np.flatnonzero(is_long):
        entries = slice(*matrix.row_starts[row : row + 2])
        columns, weights = matrix.columns[entries], matrix.coefficients[entries]
        counts = np.bincount(stages.step[columns], minlength=len(timeline)) > 0
        if counts.sum() <= 2:  # It ties two moments together, and sums nothing.
            continue
        shares = counts * (load_mw + 1e-9 if row in by_demand else 1.0)
        pace = np.append(0, shares.cumsum()) / shares.sum()
        for sign, most in ((1, matrix.row_upper[row]), (-1, -matrix.row_lower[row])):
            if np.isfinite(most):
                yield Budget(columns, sign * weights, float(most), pace, int(last[row]) + 1)
