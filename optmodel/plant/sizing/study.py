"""The sizing study: the baseline, the search, and what the report shows of it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from optmodel.errors import InputError, SolverError
from optmodel.plant.dispatch import RULES, refuse_model_under_rules, refuse_plant_under_rules
from optmodel.plant.infeasibility import explain_if_proven, explain_infeasibility
from optmodel.plant.problem import Problem
from optmodel.plant.rules.simulation import rule_details, run_rule, tuned_thresholds_mw
from optmodel.plant.sizing.answer import Answer, enter_answer
from optmodel.plant.sizing.curves import curve_details, curve_table, sensitivity_table
from optmodel.plant.sizing.instance import Sizing
from optmodel.plant.sizing.model import check_linear, state_sizing, widest_plant
from optmodel.plant.sizing.one_model import solve_as_one_model
from optmodel.plant.sizing.search import METHOD, search_sizes
from optmodel.plant.sizing.smallest import with_smallest_sizes
from optmodel.plant.sizing.trials import Run, Runner, Trials
from optmodel.plant.solve import with_cuts_as_caps
from optmodel.result import Findings
from optmodel.solvers.control import Control

if TYPE_CHECKING:
    import pyomo.core as pyo

_BASELINE_SECONDS = 60  # For `build`, which has no time limit.


def build_sizing(sizing: Sizing) -> pyo.ConcreteModel:
    """The model holds the baseline's cost as a constant, so the baseline is solved here."""
    from optmodel.solvers.algebra.held import hand_over

    check_linear(sizing)
    sizing = _with_caps(sizing, Control().within(3 * _BASELINE_SECONDS))
    sizing = with_smallest_sizes(sizing, Control().within(3 * _BASELINE_SECONDS))
    baseline = _run_baseline(Runner(sizing, False, Control().within(_BASELINE_SECONDS)))
    if baseline.operation is None:
        raise InputError(_explain_baseline(Runner(sizing, False, Control())))
    model = hand_over(state_sizing(sizing, baseline.cost, Control()))
    model._sizing, model._baseline = sizing, baseline
    return model


def solve_sizing(sizing: Sizing, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    if method == RULES:
        refuse_model_under_rules(model)
        refuse_plant_under_rules(sizing.plant)
        if sizing.spec.smallest:
            raise InputError(f"{sizing.origin}: smallest is found by optimising. Remove it, or drop --method rules.")
    if method == "milp":
        check_linear(sizing)
    sizing = with_smallest_sizes(_with_caps(sizing, control), control) if model is None else model._sizing
    tuning = method == RULES and sizing.spec.rules.thresholds_mw == "tuned"
    runner = Runner(_with_thresholds(sizing, None) if tuning else sizing, method == RULES, control)
    findings = sizing.findings("no_solution", METHOD if method == "auto" else method)
    baseline = _run_baseline(runner.within(0.5)) if model is None else model._baseline
    if baseline.operation is None:
        findings.explanation = _explain_baseline(runner)
        findings.status = "infeasible" if findings.explanation.startswith("Infeasible") else "no_solution"
    elif model is None and method != "milp":
        trials = Trials(runner.within(0.3 if tuning else 0.75), baseline)
        bound = search_sizes(trials)
        _conclude(findings, _tuned(trials, control) if tuning else trials, bound, control)
    else:
        if model is None:
            problem = Problem.from_statement(widest_plant(sizing), state_sizing(sizing, baseline.cost, control))
        else:
            problem = Problem.of(widest_plant(sizing), model, control)
        solve_as_one_model(findings, problem, baseline, runner, plain=method == "milp")
    return findings


def _with_caps(sizing: Sizing, control: Control) -> Sizing:
    return replace(sizing, plant=with_cuts_as_caps(sizing.plant, sizing.at(sizing.nothing), control))


def _run_baseline(runner: Runner) -> Run:
    runner.control.report("Running the plant without the investment")
    return runner.run(runner.sizing.at(runner.sizing.nothing), thorough=True)


def _explain_baseline(runner: Runner) -> str:
    plant, control = runner.sizing.at(runner.sizing.nothing).without_limits(), runner.control
    cause = (
        f"the rule fails, as {run_rule(plant, control).failure}" if runner.by_rule else "no schedule was found in time"
    )
    explanation = explain_if_proven(plant, control) or f"No solution: {cause}."
    return f"{explanation}\nThis is the plant without the investment, which the savings are measured against."


def _with_thresholds(sizing: Sizing, thresholds_mw: list[float] | None) -> Sizing:
    rules = sizing.spec.rules.model_copy(update={"thresholds_mw": thresholds_mw})
    return replace(sizing, plant=sizing.plant.with_sections(rules=rules))


def _tuned(trials: Trials, control: Control) -> Trials:
    """Tuning at every size would take minutes. So tune at the best size so far, and then search again."""
    sizing = trials.sizing
    plant = sizing.at(trials.best) if trials.best and any(trials.best) else sizing.plant
    thresholds_mw = list(tuned_thresholds_mw(sizing.levelised(plant), control))
    runner = Runner(_with_thresholds(sizing, thresholds_mw), True, control)
    baseline = _run_baseline(runner) if not control.expired else Run(None)
    if baseline.operation is None:
        return trials
    tuned = Trials(runner.within(0.75), baseline)
    search_sizes(tuned)
    return tuned if tuned.best else trials


def _conclude(findings: Findings, trials: Trials, bound: float, control: Control) -> None:
    if trials.best is None or trials.best_operation is None:
        _explain_no_size(findings, trials, proven=bound == -math.inf, control=control)
        return
    cut_short, runner = trials.runner.control.expired, replace(trials.runner, control=control)
    answer = Answer(trials.best, trials.best_operation, bound)
    _confirm_in_model(trials.sizing, answer)
    enter_answer(findings, answer, trials.baseline, runner)
    curve = findings.tables["curve"] = curve_table(trials, answer.sizes)
    for name, details in curve_details(trials, curve).items():
        findings.details["open_sizes"][name] |= details
    if runner.by_rule:
        findings.details["rule"] = rule_details(trials.sizing.at(answer.sizes))
    if any(answer.sizes):
        findings.tables["sensitivity"] = sensitivity_table(runner, answer.sizes)
        if control.expired:
            findings.warnings.append("The study was cut short, so its sensitivity may lack some rows.")
    if cut_short and not control.expired and findings.status != "optimal":
        findings.warnings.append("The search used up its time. These are the best sizes that it had tried.")


def _explain_no_size(findings: Findings, trials: Trials, proven: bool, control: Control) -> None:
    runs = [run for run in trials.runs.values() if run.missed]
    if proven:
        findings.status = "infeasible"
        explanation = explain_infeasibility(trials.sizing.plant, control) or "Infeasible: no size meets [limits]."
        findings.explanation = f"{explanation}\nThat is with the largest sizes allowed."
    elif runs and not trials.runner.control.expired:
        findings.explanation = (
            "No solution: none of the sizes tried meets [limits]. Run without them, the greenest "
            f"{min(runs, key=lambda run: (-(run.renewable_share or 0), run.co2_t)).missed[0]}. "
            "Ease the limit, or allow larger sizes."
        )


def _confirm_in_model(sizing: Sizing, answer: Answer) -> None:
    """The dispatch model is the one statement of what a schedule must satisfy."""
    problem = Problem.of(sizing.at(answer.sizes), None, Control())
    if not problem.matrix.admits(problem.values_of(answer.operation), 1e-4):
        raise SolverError("The schedule of the best size does not satisfy the model. Try --method milp.")
