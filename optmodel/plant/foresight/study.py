"""The rolling method: its schedule or its dead end, and how it compares with perfect foresight."""

from __future__ import annotations

from typing import Any

from optmodel.plant.foresight.build import rolling_horizon_problem
from optmodel.plant.foresight.keys import Foresight
from optmodel.plant.foresight.rolling import DeadEnd, News, RollingSchedule, operate
from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.plant.savings import Case
from optmodel.plant.solve import solve_problem
from optmodel.result import Findings
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.jobs import Job
from optmodel.solvers.outcome import Outcome, Vector

ROLLING = "rolling"

_REFERENCE_S = 60.0
_SHORT_STEPS = 48  # HiGHS is done with these before the search has been loaded.
_NO_SAVING = 0.005


def run_rolling(problem: Problem, foresight: Foresight, control: Control) -> RollingSchedule | DeadEnd:
    """Part of a horizon is no answer, so this raises `OutOfTime`."""
    with Job[News](operate, rolling_horizon_problem(problem, foresight, control), control.gap) as job:
        for news in job.messages(control):
            if isinstance(news, RollingSchedule | DeadEnd):
                return news
            control.report(f"Planning {foresight.look_ahead_h:g} h ahead", done=news)
    raise OutOfTime


def rolled_values(problem: Problem, run: RollingSchedule) -> Vector:
    values = problem.netted(Outcome(ROLLING, run.values[: len(problem.matrix.cost)])).values
    assert values is not None
    return values


def explain_dead_end(plant: Plant, foresight: Foresight, end: DeadEnd) -> str:
    label, cures = plant.timeline.label, ["Raise foresight.look_ahead_h or lower foresight.replan_h"]
    cause = "cannot meet the demand within the rules of the plant"
    if end.by_coupling:
        cause = "cannot keep a limit over the horizon or on a fuel's supply, or reach a store's final level,"
        cures.append('loosen the limit, or set final = "free"')
    else:
        cures.append("or give the plant a way out: a cooler, or unmet_price_per_mwh on the demand")
    explanation = (
        f"No solution: seeing {foresight.look_ahead_h:g} h ahead, the operator runs into a dead end. "
        f"After what was done before {label(end.planned_at)}, the plan {cause} at {label(end.step)}. "
        f"{', '.join(cures)}."
    )
    for name in (name for name, unit in plant.producers.items() if unit.constant):
        explanation += f' The first plan sets the level of {name}; to choose it, fix model.units["{name}"].level.'
    return explanation


def with_perfect_foresight(problem: Problem, control: Control) -> Outcome:
    """The default search, with a part of the time."""
    control.report("Solving with perfect foresight")
    seconds = min(control.seconds_left / 2, _REFERENCE_S)
    method = "milp" if len(problem.plant.timeline) <= _SHORT_STEPS else "auto"
    return solve_problem(problem, control.quiet(seconds), method)


def foresight_details(
    foresight: Foresight,
    schedule: RollingSchedule,
    answer: Case,
    perfect: Case | None,
    perfect_gap: float | None,
) -> dict[str, Any]:
    """The `foresight` of the summary."""
    timeline, cost = answer.plant.timeline, answer.accounts.cost
    perfect_cost = perfect.accounts.cost if perfect else None
    return {
        "look_ahead_h": foresight.look_ahead_steps(timeline) * timeline.step_h,
        "replan_h": foresight.replan_steps(timeline) * timeline.step_h,
        "forecasts": dict(foresight.forecasts),
        "plans": schedule.plans,
        "pacing": schedule.pacing,
        "perfect_cost": perfect_cost,
        "perfect_gap": perfect_gap,
        "extra_cost": None if perfect_cost is None else cost - perfect_cost,
        "share_of_saving": None,
    }


def enter_share_of_saving(findings: Findings) -> None:
    """Call it once the baseline is in."""
    foresight, baseline = findings.details["foresight"], findings.details.get("baseline")
    if baseline and foresight["perfect_cost"] is not None:
        most = baseline["objective"] - foresight["perfect_cost"]
        foresight["share_of_saving"] = 1 - foresight["extra_cost"] / most if most > _NO_SAVING else None
