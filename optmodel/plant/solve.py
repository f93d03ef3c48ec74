"""Solve a plant's model. The solver sees only its matrix, and the step of each column."""

from __future__ import annotations

import math
from dataclasses import dataclass

from optmodel.errors import InputError
from optmodel.plant.accounts import Accounts
from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.plant.schedule import Operation, schedule_table
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.multistage.solve import Request, solve_multistage
from optmodel.solvers.outcome import Outcome

_SHORT_HORIZON_STEPS = 200  # HiGHS closes the gap of such a plant in a moment.
_WINDOW_H, _LEAST_WINDOW_STEPS = 72, 48


@dataclass(frozen=True)
class Solved:
    operation: Operation | None
    bound: float = -math.inf


def solve_problem(
    problem: Problem, control: Control, method: str = "auto", thorough: bool = True, known: Outcome | None = None
) -> Outcome:
    """Unless `thorough`, any solution will do once the quick methods are used up."""
    control, timeline = problem.reporting(control), problem.plant.timeline
    if method == "milp":
        return problem.netted(solve_matrix(problem.matrix, control, known))
    request = Request(
        problem.matrix,
        problem.steps,
        problem.families,
        max(timeline.steps_covering(_WINDOW_H), _LEAST_WINDOW_STEPS),
        known,
        thorough or len(timeline) <= _SHORT_HORIZON_STEPS,
        by_programming=method != "windows",
    )
    return problem.netted(solve_multistage(request, control))


def best_operation(plant: Plant, control: Control, thorough: bool = True) -> Solved:
    """A schedule and a bound, for a side calculation."""
    try:
        problem = Problem.of(plant, None, control)
    except OutOfTime:
        return Solved(None)
    outcome = solve_problem(problem, control, thorough=thorough)
    return Solved(None if outcome.values is None else problem.operation(outcome.values), outcome.bound)


def with_cuts_as_caps(plant: Plant, baseline: Plant, control: Control) -> Plant:
    """`limits.fuel_cut` is measured against the best schedule of `baseline` without any limits."""
    limits, baseline = plant.spec.limits, baseline.without_limits()
    if not limits.fuel_cut:
        return plant
    control.report("Running the baseline of the fuel cut")
    operation = best_operation(baseline, control.quiet(control.seconds_left / 3), thorough=False).operation
    if operation is None:
        control.check()
        raise InputError(
            f"{plant.origin}: limits.fuel_cut has nothing to be measured against, as no schedule was found for the "
            "plant without its new equipment. Use limits.max_fuel_mwh."
        )
    return plant.with_sections(
        limits=limits.after_cuts(Accounts(baseline, schedule_table(baseline, operation)).fuel_mwh)
    )
