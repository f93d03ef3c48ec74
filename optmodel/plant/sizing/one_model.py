"""Solve a sizing as one MILP: for `--method milp`, and for what the search leaves open in a user's model."""

from __future__ import annotations

import math
from dataclasses import replace

from optmodel.plant.infeasibility import blame_changes, explain_infeasibility
from optmodel.plant.sizing.answer import enter_answer
from optmodel.plant.sizing.cuts import Cuts
from optmodel.plant.sizing.search import METHOD, search_sizes
from optmodel.plant.sizing.split import Split
from optmodel.plant.sizing.trials import Trials
from optmodel.plant.solve import solve_problem
from optmodel.result import Findings
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix, solve_with_integers
from optmodel.solvers.outcome import Outcome, Vector

_GRACE_S = 5  # For the LP that turns what was found into a solution, even when the time is up.
_SHARE_FOR_SEARCH = 0.8


def solve_as_one_model(findings: Findings, trials: Trials, split: Split, plain: bool) -> None:
    problem, control, (runner,) = split.problem, trials.control, trials.runners
    # The model's NPV is against the baseline that it was built with.
    shift = runner.gain(split.baseline_cost)
    searched = Outcome(METHOD) if plain or not split.prices_sizes_as_built else _searched(trials, shift)
    outcome = searched
    if not _is_proven(searched, trials):
        # Half of the gap is left for the exact price, and some of the time for the exact losses.
        search = replace(control.within(0.9 * control.seconds_left), gap=control.gap / 2)
        outcome = solve_problem(
            problem, search, "milp" if plain else "auto", known=None if plain else _start(searched, split)
        )
        outcome = replace(outcome, bound=max(outcome.bound, searched.bound))
    findings.method, findings.status = outcome.method, outcome.status(control.gap)
    if outcome.infeasible:
        findings.explanation = explain_infeasibility(split.sizing.plant, control) or blame_changes(problem)
    found = [searched.values]
    if outcome.values is not None and outcome.objective < searched.objective:
        found.append(_exact(split, outcome.values, control.with_grace(_GRACE_S)))
    if not (solutions := [values for values in found if values is not None]):
        findings.status = "infeasible" if outcome.infeasible else "no_solution"
        return
    values = min(solutions, key=problem.matrix.objective)
    sizes = split.columns.sizes_in(values)
    problem.load(values)
    run = runner.accounted(split.sizing.at(sizes), problem.operation(values), -math.inf)
    if problem.has_own_objective:
        own, bound = problem.sign * problem.matrix.objective(values), problem.sign * outcome.bound
        enter_answer(findings, trials, sizes, [run], bound, own)
    else:
        enter_answer(findings, trials, sizes, [run], shift - outcome.bound, None)


def _searched(trials: Trials, shift: float) -> Outcome:
    """In the terms of the model's matrix."""
    with trials.for_share_of_time(_SHARE_FOR_SEARCH):
        bound = search_sizes(trials, [Cuts(trials.runners[0])])
    if trials.best is None:
        return Outcome(METHOD, bound=shift - bound)
    return Outcome(METHOD, trials.best_runs[0].values, shift - trials.best_value, shift - bound)


def _is_proven(searched: Outcome, trials: Trials) -> bool:
    return searched.infeasible or (
        searched.values is not None and searched.objective - searched.bound <= trials.tolerance / 0.99
    )


def _start(searched: Outcome, split: Split) -> Outcome:
    """The model's prices are a little low, so the search's bound, at truer prices, may lie above its optimum."""
    matrix = split.problem.matrix
    if searched.values is None or not matrix.admits(searched.values):
        return Outcome(METHOD)
    return Outcome(METHOD, searched.values, matrix.objective(searched.values))


def _exact(split: Split, values: Vector, control: Control) -> Vector | None:
    """At the true prices, and with the losses of each vessel's own size. The commitment stays if it still works."""
    problem, columns = split.problem, split.columns
    priced = columns.exactly_priced(
        problem.matrix, values, lambda again: solve_with_integers(again, values, control).values
    )
    if priced is None:
        return None
    sizes = columns.sizes_in(priced)
    exact, values = split.at(sizes), columns.with_sizes(priced, sizes)
    found = Outcome(METHOD, values, exact.matrix.objective(values))
    if not exact.matrix.admits(values, 1e-7):
        found = solve_with_integers(exact.matrix, exact.matrix.rounded(values), control)
        found = found if found.values is not None else solve_matrix(exact.matrix, control.quiet())
    if found.values is None and not found.infeasible:
        raise OutOfTime
    return exact.netted(found).values
