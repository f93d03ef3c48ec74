"""The dispatch study: solve, audit, account, and compare with how the plant runs today."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from optmodel.errors import InputError
from optmodel.plant.audit import audit_schedule
from optmodel.plant.baseline import BEYOND_RULES, BY_RULE, Today, case_label, how_it_runs_today, without_new_equipment
from optmodel.plant.comparison import Answer, compare, seconds_to_compare
from optmodel.plant.controls import ByRule, Optimised, Rolling
from optmodel.plant.foresight.rolling import DeadEnd
from optmodel.plant.foresight.study import (
    ROLLING,
    enter_share_of_saving,
    explain_dead_end,
    foresight_details,
    rolled_values,
    run_rolling,
    with_perfect_foresight,
)
from optmodel.plant.indicators import enter_indicators
from optmodel.plant.infeasibility import blame_changes, explain_if_proven, explain_infeasibility
from optmodel.plant.instance import Plant
from optmodel.plant.marginal import enter_marginal_prices
from optmodel.plant.model import state_plant
from optmodel.plant.problem import Problem
from optmodel.plant.replay import replay_tanks
from optmodel.plant.rules.simulation import RuleRun, rule_details, run_rule, with_its_rule
from optmodel.plant.savings import Case
from optmodel.plant.schema import DispatchSpec
from optmodel.plant.solve import QUICK, best_operation, solve_problem, with_cuts_as_caps
from optmodel.plant.variants import may_spend_initial_heat
from optmodel.result import Findings, relative_gap
from optmodel.solvers.control import Control, OutOfTime, finite_or_none
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import alongside

if TYPE_CHECKING:
    import pyomo.core as pyo

RULES = "rules"

_BUILD_S = 180  # For what `build` has to solve, as it has no time limit.


def build_dispatch(plant: Plant) -> pyo.ConcreteModel:
    from optmodel.solvers.algebra.held import hand_over

    plant = _with_caps(plant, Control().within(_BUILD_S))
    model = hand_over(state_plant(plant, Control()))
    model._plant = plant
    return model


def solve_dispatch(plant: Plant, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    if method == RULES:
        refuse_model_under_rules(model)
        refuse_plant_under_rules(plant)
    plant = with_its_rule(_with_caps(plant, control) if model is None else model._plant)
    spared_s = seconds_to_compare(plant, control)
    search = control.within(control.seconds_left - spared_s)
    with alongside(lambda: how_it_runs_today(plant.with_stores_refilled(), control.quiet())) as pending:
        if method == RULES:
            optimised = _optimised_for_reference(plant.with_stores_refilled(), control)
            rule = run_rule(plant, control) if may_spend_initial_heat(plant) else pending.result().rule
            findings, answer = _by_rule(plant, optimised, rule, control)
        elif method == ROLLING:
            findings, answer = _by_rolling(Problem.of(plant, model, control), control)
        else:
            findings, answer = _by_search(plant, model, method, search, control)
        was_cut_short = search.expired and method not in (RULES, ROLLING)
        today = pending.result()
    if method != RULES:
        rule = today.rule
    if method == "auto" and model is None and findings.status in ("feasible", "no_solution"):
        answer = _with_rule_if_cheaper(findings, plant, answer, today)
    if answer is None:
        return findings
    answer.case.enter_in(findings)
    findings.details["rule"] = rule_details(plant, rule.thresholds_mw if rule else None)
    baseline = compare(findings, answer, today, control, spared_s)
    if answer.solved:  # The comparison may have left other values in a held model.
        answer.solved[0].load(answer.solved[1])
    if method == ROLLING:
        enter_share_of_saving(findings)
    enter_indicators(plant, findings, baseline)
    replay_tanks(plant, findings, control)
    if _keys(plant).marginal_prices:
        _add_marginal_prices(findings, answer, control)
    if was_cut_short and findings.status == "feasible" and not control.expired:
        findings.warnings.append("The search used up its share of the time limit. This is the best that it had found.")
    return findings


def refuse_model_under_rules(model: pyo.ConcreteModel | None) -> None:
    if model is not None:
        raise InputError("A rule cannot honour changes to the model. Solve the instance itself, or use another method.")


def refuse_plant_under_rules(plant: Plant) -> None:
    if not plant.is_simple:
        raise InputError(f"{plant.origin}: {BEYOND_RULES} Drop --method rules.")


def _with_caps(plant: Plant, control: Control) -> Plant:
    return with_cuts_as_caps(plant, without_new_equipment(plant), control)


def _keys(plant: Plant) -> DispatchSpec:
    assert isinstance(plant.spec, DispatchSpec)
    return plant.spec


def _by_search(
    plant: Plant, model: pyo.ConcreteModel | None, method: str, search: Control, control: Control
) -> tuple[Findings, Answer | None]:
    """It leaves the time after `search` to the comparison, unless it has nothing to compare yet."""
    try:
        problem = Problem.of(plant, model, control)
        outcome = solve_problem(problem, search, method)
        if outcome.values is None and not outcome.infeasible and search.expired and not control.expired:
            outcome = solve_problem(problem, control, method, known=outcome)
    except OutOfTime:
        return plant.findings("no_solution", method), None
    findings = plant.findings(outcome.status(control.gap), outcome.method)
    findings.objective = finite_or_none(problem.sign * outcome.objective)
    findings.bound = finite_or_none(problem.sign * outcome.bound)
    if outcome.infeasible:
        findings.explanation = explain_infeasibility(plant, control) or blame_changes(problem)
    if outcome.values is None:
        return findings, None
    way = Optimised("milp" if method == "milp" else "auto")
    case = _audited(findings, problem, outcome.values, way.label, control)
    return findings, Answer(case, way, solved=(problem, outcome.values), bound=outcome.bound)


def _by_rolling(problem: Problem, control: Control) -> tuple[Findings, Answer | None]:
    plant, foresight = problem.plant, _keys(problem.plant).foresight
    run = run_rolling(problem, foresight, control)
    best = with_perfect_foresight(problem, control)
    if isinstance(run, DeadEnd):
        findings = plant.findings("infeasible" if best.infeasible else "no_solution", ROLLING)
        if best.infeasible:
            findings.explanation = explain_infeasibility(plant, control) or blame_changes(problem)
        else:
            findings.explanation = explain_dead_end(plant, foresight, run)
        return findings, None
    values, way = rolled_values(problem, run), Rolling(foresight)
    objective, perfect, gap = problem.matrix.objective(values), None, None
    if best.values is not None:  # The rolling schedule is open to perfect foresight too.
        perfect = _case(problem, best.values if best.objective < objective else values, "perfect foresight")
        gap = relative_gap(min(best.objective, objective), finite_or_none(best.bound))
    findings = plant.findings("feasible", ROLLING)
    findings.objective = problem.sign * objective
    case = _audited(findings, problem, values, way.label, control)
    findings.details["foresight"] = foresight_details(foresight, run, case, perfect, gap)
    return findings, Answer(case, way, perfect, (problem, values))


def _case(problem: Problem, values: Vector, way: str) -> Case:
    return Case(case_label(problem.plant, True, way), problem.plant, problem.operation(values))


def _audited(findings: Findings, problem: Problem, values: Vector, way: str, control: Control) -> Case:
    """It leaves the values in a held model."""
    control.report("Auditing")
    problem.load(values)
    case, cost = _case(problem, values, way), problem.matrix.objective(values)
    if problem.has_own_objective:
        findings.details["custom_objective"] = True
        cost = problem.objective_as_built(values)
    findings.audit = audit_schedule(problem.plant, case.schedule, cost)
    return case


def _with_rule_if_cheaper(findings: Findings, plant: Plant, answer: Answer | None, today: Today) -> Answer | None:
    """A search that was cut short may have nothing as good as the rule."""
    if today.with_everything is None:
        return answer
    ruled = replace(today.with_everything, plant=plant)
    if not ruled.audit.passed or (answer and answer.case.accounts.cost <= ruled.accounts.cost):
        return answer
    findings.status, findings.method = "feasible", RULES
    findings.objective, findings.audit = ruled.accounts.cost, ruled.audit
    return Answer(ruled, ByRule(), answer.case if answer else None)


def _by_rule(
    plant: Plant, optimised: Case | None, rule: RuleRun | None, control: Control
) -> tuple[Findings, Answer | None]:
    if rule is None:
        raise OutOfTime
    findings, limits = plant.findings("no_solution", RULES), plant.spec.limits
    failed = f"No solution: the {rule_details(plant)['type'].replace('_', '-')} rule fails, as"
    if rule.operation is None:
        if explanation := explain_if_proven(plant, control):
            findings.status = "infeasible"
        findings.explanation = explanation or f"{failed} {rule.failure}. Optimising may find a way: drop --method."
        return findings, None
    answer = Case(case_label(plant, True, BY_RULE), plant, rule.operation)
    if missed := limits.missed_by(answer.accounts):
        findings.explanation = (
            f"{failed} it {missed[0]}. "
            'Try thresholds_mw = "tuned" under [rules], or remove the limit to see its schedule.'
        )
        return findings, None
    findings.status, findings.objective, findings.audit = "feasible", answer.accounts.cost, answer.audit
    return findings, Answer(answer, ByRule(), optimised)


def _optimised_for_reference(plant: Plant, control: Control) -> Case | None:
    control.report("Simulating the rule")
    operation = best_operation(plant, control.quiet(control.seconds_left / 2), QUICK).operation
    case = operation and Case(case_label(plant, True, "optimised"), plant, operation)
    return case if case and case.audit.passed else None


def _add_marginal_prices(findings: Findings, answer: Answer, control: Control) -> None:
    if answer.solved:
        problem, values = answer.solved
    else:
        problem = Problem.of(answer.case.plant, None, Control())
        values = problem.values_of(answer.case.operation)
    enter_marginal_prices(findings, problem, values, control)
