"""Solve a sizing as one MILP, which a user may have changed."""

from __future__ import annotations

import math
from dataclasses import replace

from optmodel.plant.infeasibility import blame_changes, explain_infeasibility
from optmodel.plant.problem import Problem
from optmodel.plant.sizing.answer import Answer, enter_answer
from optmodel.plant.sizing.model import chosen_sizes, exact_losses, with_sizes_chosen
from optmodel.plant.sizing.search import METHOD, search_sizes
from optmodel.plant.sizing.trials import Run, Runner, Trials
from optmodel.plant.solve import solve_problem
from optmodel.result import Findings
from optmodel.solvers.algebra import Relation
from optmodel.solvers.algebra.rows import with_relations
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix, solve_with_integers
from optmodel.solvers.outcome import Outcome, Vector

_GRACE_S = 5  # For the LP that turns what was found into a solution, even when the time is up.


def solve_as_one_model(findings: Findings, problem: Problem, baseline: Run, runner: Runner, plain: bool) -> None:
    sizing, control = runner.sizing, runner.control
    outcome = None if plain else _from_trials(problem, baseline, runner.within(0.5))
    # Half of the gap is left for the exact price, and some of the time for the exact losses.
    search = replace(control.within(0.9 * control.seconds_left), gap=control.gap / 2)
    if outcome is None or not outcome.is_settled(control.gap):
        outcome = solve_problem(problem, search, "milp" if plain else "auto", known=outcome)
    outcome = problem.netted(outcome)
    findings.method, findings.status = outcome.method, outcome.status(control.gap)
    if outcome.infeasible:
        findings.explanation = explain_infeasibility(sizing.plant, control) or blame_changes(problem)
    if outcome.values is None:
        return

    values = outcome.values
    sizes = chosen_sizes(problem, values, sizing)
    if relations := exact_losses(problem.stated, sizing, sizes):
        values = _solved_again_with(relations, problem, values, control.with_grace(_GRACE_S))
    problem.load(values)
    operation = problem.operation(values)
    for name, size in sizing.named(sizes).items():
        if not size:  # The commitment of a boiler that was not built means nothing.
            operation[name] = {key: 0 * own for key, own in operation[name].items()}
    own_objective = problem.sign * problem.matrix.objective(values) if problem.has_own_objective else None
    enter_answer(findings, Answer(sizes, operation, problem.sign * outcome.bound, own_objective), baseline, runner)


def _from_trials(problem: Problem, baseline: Run, runner: Runner) -> Outcome:
    """What the search of the unchanged instance has to offer the model."""
    trials = Trials(runner, baseline)
    bound = search_sizes(trials)
    known = Outcome(METHOD, bound=-bound if problem.is_bounded_by_instance else -math.inf)
    if trials.best is None or trials.best_operation is None:
        return known
    values = with_sizes_chosen(problem, problem.values_of(trials.best_operation), runner.sizing, trials.best)
    found = solve_with_integers(problem.matrix, values, runner.control.with_grace(_GRACE_S))
    return known.merged(replace(found, method=METHOD))


def _solved_again_with(relations: list[Relation], problem: Problem, values: Vector, control: Control) -> Vector:
    """With the same commitment if that still works."""
    exact = with_relations(problem.matrix, (each.renumbered(problem.matrix_columns) for each in relations))
    found = solve_with_integers(exact, exact.rounded(values), control)
    found = found if found.values is not None else solve_matrix(exact, control.quiet())
    if (again := replace(problem, matrix=exact).netted(found).values) is None:
        raise OutOfTime
    return again
