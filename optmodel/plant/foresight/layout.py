"""Lay a plant's matrix out in time, with its budgets, its final levels and its forecasts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optmodel.plant.foresight.course import Aim, Course, Refill
from optmodel.plant.foresight.forecast import as_forecast, with_forecast
from optmodel.plant.foresight.keys import Foresight
from optmodel.plant.problem import Problem
from optmodel.solvers.algebra import Block
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Mask
from optmodel.solvers.multistage.problem import Multistage


def lay_out(problem: Problem, foresight: Foresight, control: Control) -> Course:
    plant, matrix = problem.plant, problem.matrix
    layout = Multistage.of(matrix, problem.steps, problem.families, foresight.look_ahead_steps(plant.timeline))
    everywhere = np.ones(len(matrix.row_lower), dtype=bool)
    is_users_sum = problem.changes.added_rows & (layout.first < layout.last)
    budgets = [*_limit_rows(problem).values(), *_final_rows(problem).values()]
    is_shared = np.isin(np.arange(len(everywhere)), budgets) | is_users_sum
    course = Course(
        layout=layout,
        expected=matrix,
        is_real=everywhere,
        is_expected=everywhere,
        is_shared=is_shared,
        is_flow=_flows(problem),
        aims=[],
        refills=list(_refills(problem)),
        step_count=len(plant.timeline),
        step_h=plant.timeline.step_h,
    )
    course = replace(course, aims=list(_aims(problem, course, foresight)))
    return with_forecast(course, problem, foresight, control) if foresight.forecasts else course


def _limit_rows(problem: Problem) -> dict[str, int]:
    top = Block(problem.stated)
    (keys,) = top.get_constraint("limits").index
    return dict(zip(keys, problem.rows_of(top, "limits").tolist(), strict=True))


def _final_rows(problem: Problem) -> dict[str, int]:
    """By store, the row of its final level; -1 where a user has switched it off."""
    stores = Block(problem.stated).blocks("stores").items()
    return {name: int(problem.rows_of(block, "final_level")[0]) for name, block in stores if "final_level" in block}


def _flows(problem: Problem) -> Mask:
    """The price of unmet load is left out, so that keeping a pace is not worth a cold town."""
    is_flow = (problem.steps >= 0) & ~problem.matrix.integer
    for group, name in (("units", "start"), ("demands", "unmet")):
        for block in Block(problem.stated).blocks(group).values():
            if name in block.variables():
                is_flow[problem.columns_of(block, name)] = False
    return is_flow


def _refills(problem: Problem) -> Iterator[Refill]:
    for name, row in _final_rows(problem).items():
        if row >= 0:
            yield Refill(problem.columns_of(problem.blocks[name], "level"), float(problem.matrix.row_lower[row]))


def _aims(problem: Problem, course: Course, foresight: Foresight) -> Iterator[Aim]:
    """One for each side of a budget that is summed over more steps than a plan sees.

    Fuel, CO2 and the wood share keep pace with the demand for heat; starts and a user's sums with the calendar.
    """
    matrix, first, last, timeline = course.real, course.layout.first, course.layout.last, problem.plant.timeline
    by_demand = {row for key, row in _limit_rows(problem).items() if not key.startswith("max_starts.")}
    load_mw = as_forecast(problem.plant, foresight).load_mw
    is_long = course.is_shared & ~course.has_global & (last - first >= foresight.look_ahead_steps(timeline))
    for row in np.flatnonzero(is_long):
        entries = slice(*matrix.row_starts[row : row + 2])
        columns, weights = matrix.columns[entries], matrix.coefficients[entries]
        counts = np.bincount(course.steps[columns], minlength=len(timeline)) > 0
        if counts.sum() <= 2:  # It ties two moments together, and sums nothing.
            continue
        shares = counts * (load_mw + 1e-9 if row in by_demand else 1.0)
        pace = np.append(0, shares.cumsum()) / shares.sum()
        for sign, most in ((1, matrix.row_upper[row]), (-1, -matrix.row_lower[row])):
            if np.isfinite(most):
                yield Aim(columns, sign * weights, float(most), pace, int(last[row]) + 1)
