"""From chosen sizes to audited findings, however they were found."""

from __future__ import annotations

from dataclasses import dataclass

from optmodel.plant.indicators import enter_indicators
from optmodel.plant.replay import replay_tanks
from optmodel.plant.savings import Case, enter_savings
from optmodel.plant.schedule import Operation
from optmodel.plant.sizing.audit import audit_sizing
from optmodel.plant.sizing.instance import Sizes
from optmodel.plant.sizing.trials import Run, Runner
from optmodel.result import Findings
from optmodel.solvers.control import finite_or_none

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Answer:
    sizes: Sizes
    operation: Operation
    bound: float
    own_objective: float | None = None
    """The value of a user's objective, where that took the place of the NPV."""


def enter_answer(findings: Findings, answer: Answer, baseline: Run, runner: Runner) -> None:
    assert baseline.operation
    sizing = runner.sizing
    bare = sizing.at(sizing.nothing)
    bare = bare if baseline.meets_limits else bare.without_limits()
    before = Case("Without investment", bare, baseline.operation)
    after = Case("With investment", sizing.at(answer.sizes), answer.operation)
    sizes = findings.details["sizes"] = sizing.named(answer.sizes)
    findings.details["open_sizes"] = {d.name: {"unit": d.unit, "largest": d.largest} for d in sizing.dimensions}
    findings.details["min_renewable_share"] = sizing.spec.limits.min_renewable_share
    findings.details["limits"] = sizing.spec.limits.model_dump(exclude_defaults=True)
    findings.details["smallest"] = sizing.spec.smallest
    after.enter_in(findings)
    enter_savings(findings, [before, after], after, sizing.investment(answer.sizes))
    enter_indicators(after.plant, findings, before)
    npv = findings.details["savings"]["npv"]
    findings.audit = audit_sizing(sizing, sizes, (before.plant, before.schedule), (after.plant, after.schedule), npv)

    if answer.own_objective is None:
        findings.objective, findings.bound = npv, finite_or_none(max(answer.bound, npv))
    else:
        findings.objective, findings.bound = answer.own_objective, finite_or_none(answer.bound)
        findings.details["custom_objective"] = True
    gap = runner.control.gap + _ROUNDING
    findings.status = "optimal" if findings.gap is not None and findings.gap <= gap else "feasible"
    # The NPV is too high by whatever the baseline could still save, which weighs far more in it than in the cost.
    doubt = sizing.worth_of_cost * (baseline.cost - baseline.bound - _ROUNDING * max(abs(baseline.cost), 1))
    if not runner.by_rule and any(answer.sizes) and doubt > gap * max(abs(npv), sizing.investment(answer.sizes), 1):
        findings.status = "feasible"
        findings.warnings.append("The plant without the investment is not proven optimal: the savings may be too high.")
    replay_tanks(after.plant, findings, runner.control)
