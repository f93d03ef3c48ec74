"""The dispatch study: solve, audit, account, and compare with how the plant runs today."""

from __future__ import annotations

from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from optmodel.economics import years_in
from optmodel.errors import InputError
from optmodel.plant.audit import audit_schedule
from optmodel.plant.baseline import BEYOND_RULES, Today, case_label, how_it_runs_today, new_equipment
from optmodel.plant.foresight.rolling import DeadEnd
from optmodel.plant.foresight.study import (
    ROLLING,
    explain_dead_end,
    foresight_details,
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
from optmodel.plant.rules.simulation import rule_details
from optmodel.plant.savings import Case, enter_savings
from optmodel.plant.schema import DispatchSpec
from optmodel.plant.solve import best_operation, solve_problem, with_cuts_as_caps
from optmodel.result import Findings, relative_gap
from optmodel.solvers.control import Control, OutOfTime, finite_or_none
from optmodel.solvers.outcome import Outcome, Vector
from optmodel.solvers.parallel import alongside

if TYPE_CHECKING:
    import pyomo.core as pyo

RULES = "rules"


@dataclass(frozen=True)
class _Answer:
    case: Case
    compared: list[Case]
    """The cases that follow today's in the comparison."""
    solved: tuple[Problem, Vector] | None = None
    """The model and its solution, which a rule does without."""


def build_dispatch(plant: Plant) -> pyo.ConcreteModel:
    from optmodel.solvers.algebra.held import hand_over

    plant = _with_caps(plant, Control())
    model = hand_over(state_plant(plant, Control()))
    model._plant = plant
    return model


def solve_dispatch(plant: Plant, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    if method == RULES:
        refuse_model_under_rules(model)
        refuse_plant_under_rules(plant)
    plant = _with_caps(plant, control) if model is None else model._plant
    with alongside(lambda: how_it_runs_today(plant, control.quiet())) as pending:
        if method == RULES:
            findings, answer = _by_rule(plant, _optimised_for_reference(plant, control), pending.result(), control)
        elif method == ROLLING:
            findings, answer = _by_rolling(Problem.of(plant, model, control), pending, control)
        else:
            findings, answer = _by_search(plant, model, method, control)
        today = pending.result()
    if method == "auto" and model is None and findings.status in ("feasible", "no_solution"):
        answer = _with_rule_if_cheaper(findings, plant, answer, today)
    if answer:
        answer.case.enter_in(findings)
        _compare(findings, today, answer.case, answer.compared)
        enter_indicators(plant, findings, next(iter(today.cases), None))
        replay_tanks(plant, findings, control)
        if _keys(plant).marginal_prices:
            _add_marginal_prices(findings, answer, control)
    return findings


def refuse_model_under_rules(model: pyo.ConcreteModel | None) -> None:
    if model is not None:
        raise InputError("A rule cannot honour changes to the model. Solve the instance itself, or use another method.")


def refuse_plant_under_rules(plant: Plant) -> None:
    if not plant.is_simple:
        raise InputError(f"{plant.origin}: {BEYOND_RULES} Drop --method rules.")


def _with_caps(plant: Plant, control: Control) -> Plant:
    return with_cuts_as_caps(plant, plant.resized(dict.fromkeys(new_equipment(plant), 0.0)), control)


def _keys(plant: Plant) -> DispatchSpec:
    assert isinstance(plant.spec, DispatchSpec)
    return plant.spec


def _by_search(
    plant: Plant, model: pyo.ConcreteModel | None, method: str, control: Control
) -> tuple[Findings, _Answer | None]:
    try:
        problem = Problem.of(plant, model, control)
        outcome = solve_problem(problem, control, method)
    except OutOfTime:
        return plant.findings("no_solution", method), None
    findings = plant.findings(outcome.status(control.gap), outcome.method)
    findings.objective = finite_or_none(problem.sign * outcome.objective)
    findings.bound = finite_or_none(problem.sign * outcome.bound)
    if outcome.infeasible:
        findings.explanation = explain_infeasibility(plant, control) or blame_changes(problem)
    if outcome.values is None:
        return findings, None
    case = _audited(findings, problem, outcome.values, "optimised", control)
    return findings, _Answer(case, [case], (problem, outcome.values))


def _by_rolling(problem: Problem, today: Future[Today], control: Control) -> tuple[Findings, _Answer | None]:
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
    values = problem.netted(Outcome(ROLLING, run.values[: len(problem.matrix.cost)])).values
    assert values is not None
    objective, perfect, gap = problem.matrix.objective(values), None, None
    if best.values is not None:  # The rolling schedule is open to perfect foresight too.
        perfect = _case(problem, best.values if best.objective < objective else values, "perfect foresight")
        gap = relative_gap(min(best.objective, objective), finite_or_none(best.bound))
    findings = plant.findings("feasible", ROLLING)
    findings.objective = problem.sign * objective
    case = _audited(findings, problem, values, f"seeing {foresight.look_ahead_h:g} h ahead", control)
    baseline = next(iter(today.result().cases), None)
    findings.details["foresight"] = foresight_details(foresight, run, case, perfect, gap, baseline)
    return findings, _Answer(case, [case, *filter(None, [perfect])], (problem, values))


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


def _with_rule_if_cheaper(findings: Findings, plant: Plant, answer: _Answer | None, today: Today) -> _Answer | None:
    """A search that was cut short may have nothing as good as the rule."""
    if today.with_everything is None:
        return answer
    ruled = replace(today.with_everything, plant=plant)
    if not ruled.audit.passed or (answer and answer.case.accounts.cost <= ruled.accounts.cost):
        return answer
    findings.status, findings.method = "feasible", RULES
    findings.objective, findings.audit = ruled.accounts.cost, ruled.audit
    return _Answer(ruled, answer.compared if answer else [])


def _by_rule(plant: Plant, optimised: Case | None, today: Today, control: Control) -> tuple[Findings, _Answer | None]:
    if today.rule is None:
        raise OutOfTime
    findings, limits = plant.findings("no_solution", RULES), plant.spec.limits
    failed = f"No solution: the {plant.spec.rules.type} rule fails, as"
    if today.rule.operation is None:
        if explanation := explain_if_proven(plant, control):
            findings.status = "infeasible"
        findings.explanation = (
            explanation or f"{failed} {today.rule.failure}. Optimising may find a way: drop --method."
        )
        return findings, None
    answer = Case(case_label(plant, True, "by rule"), plant, today.rule.operation)
    if missed := limits.missed_by(answer.accounts):
        findings.explanation = (
            f"{failed} it {missed[0]}. "
            'Try thresholds_mw = "tuned" under [rules], or remove the limit to see its schedule.'
        )
        return findings, None
    findings.status, findings.objective, findings.audit = "feasible", answer.accounts.cost, answer.audit
    return findings, _Answer(answer, [optimised] if optimised else [])


def _optimised_for_reference(plant: Plant, control: Control) -> Case | None:
    control.report("Simulating the rule")
    operation = best_operation(plant, control.quiet(control.seconds_left / 2), thorough=False).operation
    case = operation and Case(case_label(plant, True, "optimised"), plant, operation)
    return case if case and case.audit.passed else None


def _add_marginal_prices(findings: Findings, answer: _Answer, control: Control) -> None:
    if answer.solved:
        problem, values = answer.solved
    else:
        problem = Problem.of(answer.case.plant, None, Control())
        values = problem.values_of(answer.case.operation)
    enter_marginal_prices(findings, problem, values, control)


def _compare(findings: Findings, today: Today, answer: Case, further: list[Case]) -> None:
    plant = answer.plant
    findings.warnings += today.warnings
    findings.details["rule"] = rule_details(plant, today.rule.thresholds_mw if today.rule else None) | {
        "notes": today.notes
    }
    if not today.cases:
        return
    baseline, ruled = today.cases[0], today.with_everything
    investment = 0 if baseline is ruled else sum(plant.purchases[name].price for name in new_equipment(plant))
    enter_savings(findings, [*today.cases, *further], answer, investment)
    if ruled and not plant.spec.baseline:
        years, savings = years_in(plant.timeline.hours), findings.details["savings"]
        savings["from_equipment"] = (baseline.accounts.cost - ruled.accounts.cost) / years
        savings["from_control"] = savings["annual"] - savings["from_equipment"]
