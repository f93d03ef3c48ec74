"""The sizing study: the baseline, the search, and then what the report shows beside the best sizes."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from optmodel.errors import InputError
from optmodel.plant.dispatch import RULES, refuse_model_under_rules, refuse_plant_under_rules
from optmodel.plant.infeasibility import explain_infeasibility
from optmodel.plant.problem import Problem
from optmodel.plant.rules.simulation import rule_details, tuned_thresholds_mw
from optmodel.plant.sizing.answer import enter_answer
from optmodel.plant.sizing.baseline import LEAST_COST, prepared, run_baselines
from optmodel.plant.sizing.curves import curve_details, curve_table, sensitivity_table
from optmodel.plant.sizing.cuts import Cuts
from optmodel.plant.sizing.instance import Sizing
from optmodel.plant.sizing.model import check_one_model, state_sizing, why_no_bound, widest_plant
from optmodel.plant.sizing.one_model import solve_as_one_model
from optmodel.plant.sizing.runner import Runner
from optmodel.plant.sizing.scan import outline
from optmodel.plant.sizing.scenarios import enter_scenarios, own_searches
from optmodel.plant.sizing.search import METHOD, search_sizes
from optmodel.plant.sizing.split import Split
from optmodel.plant.sizing.trials import Trials
from optmodel.result import Findings
from optmodel.solvers.control import Control, OutOfTime

if TYPE_CHECKING:
    import pyomo.core as pyo

_BUILD_SECONDS = 200  # For each thing that `build`, which has no time limit, must solve.
_SHARE_BEFORE_REPORT, _SHARE_WITH_SCENARIOS, _SHARE_BEFORE_TUNING = 0.97, 0.65, 0.3


def build_sizing(sizing: Sizing) -> pyo.ConcreteModel:
    """The model holds the baseline's cost as a constant, so the baseline is solved here."""
    from optmodel.solvers.algebra.held import hand_over

    check_one_model(sizing)
    runner = Runner(prepared(sizing, Control().within(_BUILD_SECONDS)))
    if failure := run_baselines([runner], Control().within(_BUILD_SECONDS)):
        raise InputError(failure)
    model = hand_over(state_sizing(runner.sizing, runner.sizing.dimensions, runner.baseline_cost, Control()))
    model._sizing, model._baseline_cost = runner.sizing, runner.baseline_cost
    return model


def solve_sizing(sizing: Sizing, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    if method == RULES:
        refuse_model_under_rules(model)
        for future in sizing.futures:
            refuse_plant_under_rules(future.plant)
        if sizing.spec.smallest:
            raise InputError(f"{sizing.origin}: smallest is found by optimising. Remove it, or drop --method rules.")
    if method == "milp":
        check_one_model(sizing)
    sizing = prepared(sizing, control) if model is None else model._sizing
    findings = sizing.findings("no_solution", METHOD if method == "auto" else method)
    findings.warnings += [
        text for future in sizing.futures for text in future.plant.warnings if text not in future.warnings
    ]
    tuning = method == RULES and sizing.spec.rules.thresholds_mw == "tuned"
    held = None if model is None else _split(sizing, model, model._baseline_cost, control)
    trials = _new_trials(_with_thresholds(sizing, None) if tuning else sizing, method == RULES, held, control)
    if isinstance(trials, str):
        findings.explanation = trials
    elif held or method == "milp":
        split = held or _split(sizing, None, trials.runners[0].baseline_cost, control)
        solve_as_one_model(findings, trials, split, plain=method == "milp")
    else:
        _search(findings, _tuned(trials) if tuning else trials)
    if findings.details.get("aim") == "annual_cost" and any(
        sizing.at(sizing.nothing).purchases[name].size for name in sizing.plant.producers
    ):
        findings.warnings.append(LEAST_COST)
    if findings.objective is not None and findings.bound is None:
        cause = "a rule proves nothing" if method == RULES else why_no_bound(sizing) or "the time ran out first"
        findings.details["no_bound"] = f"There is no bound, as {cause}."
        findings.warnings += [] if method == RULES else [findings.details["no_bound"]]
    return findings


def _split(sizing: Sizing, model: pyo.ConcreteModel | None, baseline_cost: float, control: Control) -> Split:
    box, plant = sizing.dimensions, widest_plant(sizing, sizing.dimensions)
    if model is None:
        problem = Problem.from_statement(plant, state_sizing(sizing, box, baseline_cost, control))
    else:
        problem = Problem.of(plant, model, control)
    return Split.of(sizing, box, problem, baseline_cost)


def _new_trials(sizing: Sizing, by_rule: bool, held: Split | None, control: Control) -> Trials | str:
    """Or why there can be none."""
    runners = [Runner(future, by_rule, held) for future in sizing.futures]
    return run_baselines(runners, control) or Trials(sizing, runners, sizing.weights, sizing.spec.risk, control)


def _with_thresholds(sizing: Sizing, thresholds_mw: list[float] | None) -> Sizing:
    rules = sizing.futures[0].plant.spec.rules.model_copy(update={"thresholds_mw": thresholds_mw})
    return sizing.with_each_future(lambda future: replace(future, plant=future.plant.with_sections(rules=rules)))


def _tuned(trials: Trials) -> Trials:
    """Tuning at every size would take minutes. So tune at the best size for the default thresholds."""
    control, future = trials.control, trials.runners[0].sizing
    with trials.for_share_of_time(_SHARE_BEFORE_TUNING):
        search_sizes(trials, [])
    plant = future.at(trials.best) if trials.best and any(trials.best) else future.plant
    with suppress(OutOfTime):
        thresholds_mw = list(tuned_thresholds_mw(future.levelised(plant), control))
        tuned = _new_trials(_with_thresholds(trials.sizing, thresholds_mw), True, None, control)
        return trials if isinstance(tuned, str) or control.expired else tuned
    return trials


def _search(findings: Findings, trials: Trials) -> None:
    """The search has the time first. The regrets, the curves and the sensitivity get what it leaves."""
    trials.control = trials.control.within(_SHARE_BEFORE_REPORT * trials.control.seconds_left)
    control, cuts, alone = trials.control, [Cuts(runner) for runner in trials.runners], None
    with trials.for_share_of_time(_SHARE_WITH_SCENARIOS if trials.sizing.scenarios else 1):
        bound = search_sizes(trials, cuts)
        was_cut_short = trials.control.expired
    if trials.best is None:
        _explain_no_size(findings, trials, proven=bound == -math.inf)
        return
    is_proven = bound <= trials.level
    trials.is_settled = is_proven and sum(not each.is_fixed for each in trials.sizing.dimensions) > 1
    with trials.for_share_of_time(0.3 if trials.sizing.scenarios else 0.7 * (not was_cut_short)):
        outline(trials, is_proven)
    if trials.sizing.scenarios:
        alone = own_searches(trials, cuts, control.within(0.9 * control.seconds_left))
    best = trials.best
    enter_answer(findings, trials, best, trials.best_runs, bound, None)
    if alone:
        enter_scenarios(findings, trials, alone)
    curve = findings.tables["curve"] = curve_table(trials, best)
    for name, details in curve_details(trials, curve).items():
        findings.details["open_sizes"][name] |= details
    if trials.runners[0].by_rule:
        findings.details["rule"] = rule_details(trials.runners[0].sizing.at(best))
    if was_cut_short and trials.sizing.scenarios:
        findings.warnings.append("The search used up its time. These are the best sizes that it had tried.")
    if was_cut_short and not trials.sizing.scenarios:
        findings.warnings.append(
            "The search used up the time, so the curves are sparse and there is no sensitivity. These are the best "
            "sizes that it had tried. Allow more time, or a wider --gap."
        )
    elif any(best):
        findings.tables["sensitivity"] = sensitivity_table(trials, best)
        if control.expired:
            findings.warnings.append("The study was cut short, so its sensitivity may lack some rows.")


def _explain_no_size(findings: Findings, trials: Trials, proven: bool) -> None:
    runs = [run for runner in trials.runners for run in runner.runs.values() if run.missed]
    if proven:
        findings.status = "infeasible"
        for name, runner in zip(trials.sizing.scenarios or [""], trials.runners, strict=True):
            if explanation := explain_infeasibility(runner.sizing.plant, trials.control):
                place = f" in scenario {name}," if name else ""
                findings.explanation = f"{explanation}\nThat is{place} with the largest sizes allowed."
                return
        findings.explanation = "Infeasible: no sizes on offer meet both the load and [limits]."
    elif runs and not trials.control.expired:
        findings.explanation = (
            "No solution: none of the sizes tried meets [limits]. Run without them, the greenest "
            f"{min(runs, key=lambda run: (-(run.renewable_share or 0), run.co2_t)).missed[0]}. "
            "Ease the limit, or allow larger sizes."
        )
