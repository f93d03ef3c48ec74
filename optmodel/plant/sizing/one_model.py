"""Solve a sizing as one MILP, which a user may have changed."""

from __future__ import annotations

import math
from dataclasses import replace

import pyomo.core as pyo

from optmodel.plant.components.component import Relation
from optmodel.plant.infeasibility import blame_changes, explain_infeasibility
from optmodel.plant.search.solve import Problem
from optmodel.plant.sizing.answer import Answer, enter_answer
from optmodel.plant.sizing.model import chosen_sizes, exact_losses, size_assignments, widest_plant
from optmodel.plant.sizing.search import METHOD, search_sizes
from optmodel.plant.sizing.trials import Run, Runner, Trials
from optmodel.result import Findings
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix, solve_with_switches
from optmodel.solvers.outcome import Outcome

_GRACE_S = 5  # For the LP that turns what was found into a solution, even when the time is up.


def solve_as_one_model(
    findings: Findings, model: pyo.ConcreteModel, baseline: Run, runner: Runner, plain: bool
) -> None:
    sizing, control = runner.sizing, runner.control
    problem = Problem.of(widest_plant(sizing), model, control)
    compiled = problem.compiled
    outcome = None if plain else _from_trials(problem, baseline, runner.within(0.5))
    # Half of the gap is left for the exact price, and some of the time for the exact losses.
    search = compiled.reporting(replace(control.within(0.9 * control.seconds_left), gap=control.gap / 2))
    if outcome is not None and not outcome.is_settled(control.gap):
        outcome = problem.by_windows(outcome, search)
    if outcome is None or not outcome.is_settled(control.gap):
        outcome = solve_matrix(compiled.matrix, search, outcome)
    findings.method, findings.status = outcome.method, outcome.status(control.gap)
    if outcome.infeasible:
        findings.explanation = explain_infeasibility(sizing.plant, control) or blame_changes(problem)
    if outcome.values is None:
        return

    compiled.load(outcome.values)
    sizes = chosen_sizes(model, sizing)
    if relations := exact_losses(model, sizing, sizes):
        _solve_again_with(relations, problem, control.with_grace(_GRACE_S))
    operation = problem.operation()
    for name, size in sizing.named(sizes).items():
        if not size:  # The switch of a boiler that was not built means nothing.
            operation[name] = {key: 0 * values for key, values in operation[name].items()}
    own_objective = compiled.sign * compiled.matrix.objective(compiled.values()) if problem.has_own_objective else None
    enter_answer(findings, Answer(sizes, operation, compiled.sign * outcome.bound, own_objective), baseline, runner)


def _from_trials(problem: Problem, baseline: Run, runner: Runner) -> Outcome:
    """What the search of the unchanged instance has to offer the model."""
    trials, compiled = Trials(runner, baseline), problem.compiled
    bound = search_sizes(trials)
    known = Outcome(METHOD, bound=-bound if problem.is_bounded_by_instance else -math.inf)
    if trials.best is None or trials.best_operation is None:
        return known
    values = problem.values_of(trials.best_operation)
    for variable, value in size_assignments(problem.model, runner.sizing, trials.best):
        values[compiled.columns_of([variable])] = value
    found = solve_with_switches(compiled.matrix, values, runner.control.with_grace(_GRACE_S))
    return known.merged(replace(found, method=METHOD))


def _solve_again_with(relations: list[Relation], problem: Problem, control: Control) -> None:
    """With the same switching if that still works. The model is left without the relations."""
    model = problem.model
    model.exact_losses = pyo.Constraint(range(len(relations)), rule=lambda _, k: relations[k])
    try:
        exact = Problem.of(problem.plant, model, Control()).compiled
    finally:
        model.del_component("exact_losses")
    found = solve_with_switches(exact.matrix, exact.values(), control)
    found = found if found.values is not None else solve_matrix(exact.matrix, control.quiet())
    if found.values is None:
        raise OutOfTime
    exact.load(found.values)
