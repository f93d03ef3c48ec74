"""The best schedule of a plant without its new equipment: what an investment is measured against."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.plant.schedule import Operation
from optmodel.plant.solve import solve_problem
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Outcome

_NOISE_MW = 1e-6


@dataclass(frozen=True)
class WithoutInvestment:
    operation: Operation | None
    outcome: Outcome
    """Of the matrix that it was found in: the changed model's if it `keeps_changes`, and else the plant's own."""
    keeps_limits: bool = False
    keeps_changes: bool = False
    is_undecided: bool = False
    """Whether it gave up the limits or the changes for lack of time, without proof that it cannot keep them."""


def run_without_investment(
    bare: Plant, changed: Problem | None, control: Control, method: str = "auto", answer: Operation | None = None
) -> WithoutInvestment:
    """It keeps [limits], and a user's changes, where it can do so without leaving more load unmet.

    `changed` is the user's model with the new equipment switched off. Where the plant cannot keep the limits, or the
    changes, without that equipment, it runs without them: they are then what the investment is for. For the changes
    it may also leave unmet what the `answer` does, as that load is none of the investment's doing.
    """
    plain = Problem.of(bare, None, control)
    free, stricter = plain.without_limits(), list(stricter_problems(plain, changed))
    if changed is None and not bare.spec.limits:
        found = solve_problem(plain, control, method)
        best = None if found.values is None else plain.operation(found.values)
        return WithoutInvestment(best, found, keeps_limits=best is not None)
    is_undecided = False
    if all(demand.unmet_price_per_mwh is None for demand in bare.spec.demands.values()):
        # No load can be shed, so a schedule that keeps everything needs no other to be measured by.
        strictest = stricter.pop(0)
        found = solve_problem(strictest, control.within(control.seconds_left * 2 / 3), method)
        if found.values is not None:
            return WithoutInvestment(strictest.operation(found.values), found, True, changed is not None)
        is_undecided = not found.infeasible
    found = solve_problem(free, control.within(control.seconds_left / 3) if stricter else control, method)
    if found.values is None and not found.infeasible and stricter:
        found = solve_problem(free, control, method, known=found)
    if found.values is None:
        return WithoutInvestment(None, found)
    operation = free.operation(found.values)
    keeps_limits = plain.matrix.admits(found.values)
    for problem in stricter:
        known = Outcome(found.method, bound=found.bound if problem is plain else -math.inf)
        if problem is plain and keeps_limits:
            if found.is_settled(control.gap):
                break
            known = found  # It has had only a part of the time.
        within = control if problem is stricter[-1] else control.within(control.seconds_left / 2)
        allowed = [operation, answer] if answer and problem is not plain else [operation]
        strict = solve_problem(_shedding_no_more(problem, allowed), within, method, known=known)
        if strict.values is not None:
            keeps = problem.plant.spec.limits == bare.spec.limits, problem is not plain
            return WithoutInvestment(problem.operation(strict.values), strict, *keeps, is_undecided)
        is_undecided |= not strict.infeasible
    return WithoutInvestment(operation, found, keeps_limits, False, is_undecided and bool(changed or not keeps_limits))


def stricter_problems(plain: Problem, changed: Problem | None) -> Iterator[Problem]:
    """Than the plant without limits and changes. The one that keeps most comes first."""
    if changed:
        yield changed
        if plain.plant.spec.limits:
            yield changed.without_limits()
    yield plain


def _shedding_no_more(problem: Problem, operations: list[Operation]) -> Problem:
    upper = problem.matrix.upper.copy()
    for name in problem.plant.spec.demands:
        if "unmet" in (block := problem.blocks[name]):
            columns = problem.columns_of(block, "unmet")
            unmet_mw = np.max([operation[name]["unmet"] for operation in operations], axis=0)
            upper[columns] = np.clip(unmet_mw * (unmet_mw > _NOISE_MW), problem.matrix.lower[columns], upper[columns])
    return replace(problem, matrix=replace(problem.matrix, upper=upper))
