"""Lay a plant's compiled model out in time, with its budgets, its final levels and its forecasts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optmodel.plant.foresight.course import Aim, Course, Refill
from optmodel.plant.foresight.forecast import as_forecast, with_forecast
from optmodel.plant.foresight.keys import Foresight
from optmodel.plant.search.solve import Problem
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices
from optmodel.solvers.windows.layout import Layout, Mask
from optmodel.solvers.windows.steps import steps_of_columns


def lay_out(problem: Problem, foresight: Foresight, control: Control) -> Course:
    plant, compiled = problem.plant, problem.compiled
    steps = steps_of_columns(problem.model, compiled, len(plant.timeline))
    layout = Layout.of(compiled.matrix, steps, foresight.look_ahead_steps(plant.timeline))
    everywhere = np.ones(len(compiled.constraints), dtype=bool)
    finals = [row for store in problem.model.stores.values() if (row := store.component("final_level")) is not None]
    added = [] if compiled is problem.as_built else compiled.added_since(problem.as_built)
    is_users_sum = _among(problem, added) & (layout.first < layout.last)
    is_shared = _among(problem, [*problem.model.limits.values(), *finals]) | is_users_sum
    course = Course(
        layout=layout,
        expected=compiled.matrix,
        is_real=everywhere,
        is_expected=everywhere,
        is_shared=is_shared,
        is_flow=_flows(problem, steps),
        aims=[],
        refills=list(_refills(problem)),
        step_count=len(plant.timeline),
        step_h=plant.timeline.step_h,
    )
    course = replace(course, aims=list(_aims(problem, course, foresight)))
    return with_forecast(course, problem, foresight, control) if foresight.forecasts else course


def _among(problem: Problem, constraints: list[object]) -> Mask:
    ids = set(map(id, constraints))
    return np.array([id(constraint) in ids for constraint in problem.compiled.constraints], dtype=bool)


def _flows(problem: Problem, steps: Indices) -> Mask:
    """The price of unmet load is left out, so that keeping a pace is not worth a cold town."""
    is_flow = (steps >= 0) & ~problem.compiled.matrix.integer
    for group, name in ((problem.model.units, "start"), (problem.model.demands, "unmet")):
        for block in group.values():
            if (variable := block.component(name)) is not None:
                is_flow[problem.compiled.columns_of(variable.values())] = False
    return is_flow


def _refills(problem: Problem) -> Iterator[Refill]:
    for store in problem.model.stores.values():
        final, level = store.component("final_level"), store.component("level")
        if final is not None and final.active and level is not None:
            yield Refill(problem.compiled.columns_of(level.values()), final.lb)


def _aims(problem: Problem, course: Course, foresight: Foresight) -> Iterator[Aim]:
    """One for each side of a budget that is summed over more steps than a plan sees.

    Fuel, CO2 and the wood share keep pace with the demand for heat; starts and a user's sums with the calendar.
    """
    matrix, first, last, timeline = course.real, course.layout.first, course.layout.last, problem.plant.timeline
    by_demand = {id(row) for key, row in problem.model.limits.items() if not key.startswith("max_starts.")}
    load_mw = as_forecast(problem.plant, foresight).load_mw
    is_long = course.is_shared & ~course.has_global & (last - first >= foresight.look_ahead_steps(timeline))
    for row in np.flatnonzero(is_long):
        entries = slice(*matrix.row_starts[row : row + 2])
        used = matrix.coefficients[entries] != 0
        columns, weights = matrix.columns[entries][used], matrix.coefficients[entries][used]
        counts = np.bincount(course.steps[columns], minlength=len(timeline)) > 0
        if counts.sum() <= 2:  # It ties two moments together, and sums nothing.
            continue
        shares = counts * (load_mw + 1e-9 if id(problem.compiled.constraints[row]) in by_demand else 1.0)
        pace = np.append(0, shares.cumsum()) / shares.sum()
        for sign, most in ((1, matrix.row_upper[row]), (-1, -matrix.row_lower[row])):
            if np.isfinite(most):
                yield Aim(columns, sign * weights, float(most), pace, int(last[row]) + 1)
