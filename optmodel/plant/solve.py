"""Solve a plant's model. The solver sees only its matrix, and the step of each column."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from optmodel.errors import InputError
from optmodel.plant.accounts import Accounts
from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.plant.schedule import Operation, schedule_table
from optmodel.result import relative_gap
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.multistage.solve import Request, solve_multistage
from optmodel.solvers.outcome import Outcome

QUICK = "quick"
"""The default method, except that any solution will do once its quick parts are used up."""
FIRST_BOUND = "first-bound"
"""The same, except that it need not find a solution at all."""

_SHORT_HORIZON_STEPS = 200  # HiGHS closes the gap of such a plant in a moment.
_CUT_GAP = 0.001  # A small share of the cost can be a large share of the fuel that is cut.
_WINDOW_H, _LEAST_WINDOW_STEPS = 72, 48


@dataclass(frozen=True)
class Solved:
    operation: Operation | None
    bound: float = -math.inf


def solve_problem(problem: Problem, control: Control, method: str = "auto", known: Outcome | None = None) -> Outcome:
    control, timeline = problem.reporting(control), problem.plant.timeline
    if method == "milp":
        return problem.netted(solve_matrix(problem.matrix, control, known))
    request = Request(
        problem.matrix,
        problem.steps,
        problem.families,
        max(timeline.steps_covering(_WINDOW_H), _LEAST_WINDOW_STEPS),
        known,
        method not in (QUICK, FIRST_BOUND) or len(timeline) <= _SHORT_HORIZON_STEPS,
        by_programming=method != "windows",
        wants_solution=method != FIRST_BOUND or len(timeline) <= _SHORT_HORIZON_STEPS,
    )
    return problem.netted(solve_multistage(request, control))


def best_operation(plant: Plant, control: Control, method: str = "auto") -> Solved:
    """A schedule and a bound, for a side calculation."""
    try:
        problem = Problem.of(plant, None, control)
    except OutOfTime:
        return Solved(None)
    outcome = solve_problem(problem, control, method)
    return Solved(None if outcome.values is None else problem.operation(outcome.values), outcome.bound)


def with_cuts_as_caps(plant: Plant, baseline: Plant, control: Control) -> Plant:
    """`limits.fuel_cut` is measured against the best schedule of `baseline` without any limits.

    Where that schedule is not proven best, the plant that is returned has a warning more.
    """
    limits, baseline = plant.spec.limits, baseline.without_limits()
    if not limits.fuel_cut:
        return plant
    control.report("Running the baseline of the fuel cut")
    search = replace(control.quiet(control.seconds_left / 3), gap=min(control.gap, _CUT_GAP))
    found = best_operation(baseline, search)
    if found.operation is None:
        control.check()
        raise InputError(
            f"{plant.origin}: limits.fuel_cut has nothing to be measured against, as no schedule was found for the "
            "plant without its new equipment. Use limits.max_fuel_mwh."
        )
    accounts = Accounts(baseline, schedule_table(baseline, found.operation))
    if (gap := relative_gap(accounts.cost, found.bound) or 0) > search.gap + 1e-6:
        proof = f"may cost {gap:.2%} more than the best" if math.isfinite(gap) else "is not proven best"
        warning = (
            f"limits.fuel_cut is measured against a schedule that {proof}, so the cap may be too loose or too tight. "
            "Allow more time, or use limits.max_fuel_mwh."
        )
        plant = replace(plant, warnings=(*plant.warnings, warning))
    return plant.with_sections(limits=limits.after_cuts(accounts.fuel_mwh))
