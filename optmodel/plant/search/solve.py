"""Solve a plant's model: from the recursion's proposals where it has any, then by windows, then by HiGHS."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from optmodel.errors import InputError
from optmodel.plant.accounts import Accounts
from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.plant.schedule import Operation, schedule_table
from optmodel.plant.search.amendments import added_quotas
from optmodel.plant.search.offers import attempts
from optmodel.plant.search.proposals import METHOD, Proposal, proposals
from optmodel.plant.search.slow_stores import slow_stores, solve_by_pricing
from optmodel.result import relative_gap
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix, solve_with_switches
from optmodel.solvers.outcome import Outcome
from optmodel.solvers.windows.layout import Layout
from optmodel.solvers.windows.search import FEWEST_WINDOWS, solve_by_windows

if TYPE_CHECKING:
    import pyomo.core as pyo

_SHORT_HORIZON_STEPS = 200  # HiGHS closes the gap of such a plant in a moment.
_WINDOW_H, _WINDOW_STEPS = 72, (48, 144)
_RECURSION_SHARE = 0.6  # Of the time, where the recursion may leave a gap for the windows to close.


def solve_problem(
    problem: Problem,
    control: Control,
    proposed: Iterable[Proposal] = (),
    thorough: bool = True,
    plain: bool = False,
    known: Outcome | None = None,
) -> Outcome:
    """Unless `thorough`, any solution will do once the proposals are used up. `plain` leaves out the windows."""
    best, control, bounded = known, problem.reporting(control), problem.is_bounded_by_instance
    for proposal in proposed:
        best = (best or Outcome(METHOD)).merged(Outcome(METHOD, bound=proposal.bound if bounded else -math.inf))
        if proposal.operation and not best.is_settled(control.gap):
            best = _with_operation(problem, best, proposal.operation, control)
        if best.values is not None:
            control.report("Found a schedule", best.objective, best.bound)
        if best.is_settled(control.gap):
            break
    if not plain and not _suffices(best, control, thorough):
        best = by_windows(problem, best, control, thorough)
    if best is None or not _suffices(best, control, thorough):
        best = solve_matrix(problem.matrix, control, best)
    return best


def by_windows(problem: Problem, known: Outcome | None, control: Control, thorough: bool = True) -> Outcome | None:
    """What the windows add to `known`. Short horizons and LPs are left to HiGHS."""
    matrix, timeline = problem.matrix, problem.plant.timeline
    if len(timeline) <= _SHORT_HORIZON_STEPS or not matrix.integer.any() or control.expired:
        return known
    layout = Layout.of(matrix, problem.steps, int(np.clip(_WINDOW_H / timeline.step_h, *_WINDOW_STEPS)))
    if layout.step_count < FEWEST_WINDOWS * layout.window_steps:
        return known
    return solve_by_windows(layout, control, known, thorough)


def _with_operation(problem: Problem, best: Outcome, operation: Operation, control: Control) -> Outcome:
    """Try the operation itself, and then the model's best solution with the same switching."""
    matrix, values = problem.matrix, problem.values_of(operation)
    if matrix.admits(values, 1e-6):
        best = best.merged(Outcome(METHOD, values, matrix.objective(values)))
    if best.is_settled(control.gap):
        return best
    return best.merged(replace(solve_with_switches(matrix, values, control), method=METHOD))


def _suffices(best: Outcome | None, control: Control, thorough: bool) -> bool:
    return best is not None and (best.is_settled(control.gap) or (best.values is not None and not thorough))


def solve_model(
    plant: Plant,
    model: pyo.ConcreteModel | None,
    control: Control,
    plain: bool = False,
    thorough: bool = True,
    recursion: bool = True,
) -> tuple[Problem, Outcome]:
    """A new model is built while the first proposal is under way. A user's must be read first.

    `plain` hands the model to HiGHS as it is. Without `recursion`, the search begins with the windows.
    """
    problem = None if model is None else Problem.of(plant, model, control)
    chains, known = [], None
    if recursion and not plain and any(unit.is_committable for unit in plant.producers.values()):
        added = [] if problem is None else added_quotas(problem)
        chains = attempts(plant, control.gap, added)
        if chains and len(plant.timeline) > _SHORT_HORIZON_STEPS and slow_stores(plant):
            problem = problem or Problem.of(plant, None, control)
            known = solve_by_pricing(problem, added, control.within(_RECURSION_SHARE * control.seconds_left), thorough)
            chains = [] if known.values is not None and known.bound > -math.inf else chains
    is_sure = all(chain.exact and not chain.quotas for chain in chains)
    share = 1.0 if is_sure or not thorough else _RECURSION_SHARE
    with proposals(plant, chains, control.within(share * control.seconds_left)) as proposed:
        problem = problem or Problem.of(plant, None, control)
        return problem, solve_problem(problem, control, proposed, thorough, plain, known)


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


def best_operation(plant: Plant, control: Control, thorough: bool = True) -> Proposal:
    """A schedule and a bound, for a side calculation. An exact chain spares it the model."""
    exact = [attempt for attempt in attempts(plant, control.gap)[:1] if attempt.exact]
    with proposals(plant, exact, control) as proposed:
        for proposal in proposed:
            if _settles(proposal, plant, control.gap):
                return proposal
    try:
        thorough = thorough or len(plant.timeline) <= _SHORT_HORIZON_STEPS
        problem, outcome = solve_model(plant, None, control, thorough=thorough)
    except OutOfTime:
        return Proposal(None, -math.inf)
    return Proposal(None if outcome.values is None else problem.operation(outcome.values), outcome.bound)


def _settles(proposal: Proposal, plant: Plant, gap: float) -> bool:
    """The path of an exact chain is the optimum, unless a quota had to be priced into it."""
    if proposal.operation is None or not plant.spec.limits:
        return proposal.bound > -math.inf
    accounts = Accounts(plant, schedule_table(plant, proposal.operation))
    proven = relative_gap(accounts.cost, proposal.bound) or 0
    return not plant.spec.limits.missed_by(accounts) and proven <= gap + 1e-7
