"""From chosen sizes to audited findings, however they were found."""

from __future__ import annotations

from collections.abc import Sequence

from optmodel.errors import SolverError
from optmodel.plant.indicators import enter_indicators
from optmodel.plant.problem import Problem
from optmodel.plant.replay import replay_tanks
from optmodel.plant.savings import Case, enter_costs, enter_savings
from optmodel.plant.sizing.audit import audit_sizing
from optmodel.plant.sizing.dimension import Sizes
from optmodel.plant.sizing.runner import Run, Runner
from optmodel.plant.sizing.trials import Trials
from optmodel.result import Findings
from optmodel.solvers.control import Control, finite_or_none

_ROUNDING = 1e-6


def cases_of(runner: Runner, sizes: Sizes, run: Run) -> tuple[Case | None, Case]:
    """Without and with the investment."""
    assert run.operation
    sizing, baseline = runner.sizing, runner.baseline
    after = Case("With investment", sizing.at(sizes), run.operation)
    if baseline is None or baseline.operation is None:
        return None, after
    bare = sizing.at(sizing.nothing)
    return Case("Without investment", bare.without_limits() if baseline.missed else bare, baseline.operation), after


def enter_answer(
    findings: Findings, trials: Trials, sizes: Sizes, runs: Sequence[Run], bound: float, own_objective: float | None
) -> None:
    """`bound` is on the value, or on a user's own objective. The tables are those of the likeliest scenario."""
    sizing, control = trials.sizing, trials.control
    pairs = [cases_of(runner, sizes, run) for runner, run in zip(trials.runners, runs, strict=True)]
    (before, after), assets, named = pairs[0], sizing.assets(sizes), sizing.named(sizes)
    if trials.runners[0].held is None:
        _confirm_in_model(after)
    findings.details |= {
        "aim": "npv" if before else "annual_cost",
        "sizes": named,
        "open_sizes": {
            each.name: {
                "unit": each.unit,
                "largest": each.largest,
                "investment": asset.price,
                "grant": asset.price - asset.outlay,
                "upkeep_per_year": asset.upkeep_per_year,
                "life_years": each.purchase.life_years or sizing.spec.economics.years,
            }
            for each, asset in zip(sizing.dimensions, assets, strict=True)
        },
        "economics": sizing.spec.economics.model_dump(),
        "min_renewable_share": sizing.spec.limits.min_renewable_share,
        "limits": sizing.spec.limits.model_dump(exclude_defaults=True),
        "smallest": sizing.spec.smallest,
    }
    after.enter_in(findings)
    if before:
        enter_savings(findings, [before, after], after, assets)
    enter_costs(findings, after, assets, named)
    enter_indicators(after.plant, findings, before)

    value = trials.value_at_costs(sizes, [run.cost for run in runs])
    if not sizing.scenarios:
        claimed = findings.details["savings"]["npv"] if before else findings.details["annual_cost"]
    else:
        claimed = value if before else sizing.annual_cost(value)
    scheduled = [
        ((bare.plant, bare.schedule) if bare else None, (built.plant, built.schedule)) for bare, built in pairs
    ]
    findings.audit = audit_sizing(sizing, named, scheduled, claimed)
    if own_objective is not None:
        findings.objective, findings.bound = own_objective, finite_or_none(bound)
        findings.details["custom_objective"] = True
    elif before:
        findings.objective, findings.bound = claimed, finite_or_none(max(bound, claimed))
    else:
        findings.objective, findings.bound = claimed, finite_or_none(min(sizing.annual_cost(bound), claimed))
    findings.status = "optimal" if findings.gap is not None and findings.gap <= control.gap + _ROUNDING else "feasible"
    if any(sizes) and _baseline_doubt(trials) > (control.gap + _ROUNDING) * max(
        abs(claimed), sizing.present_cost(sizes), 1
    ):
        findings.status = "feasible"
        findings.warnings.append("The plant without the investment is not proven optimal: the savings may be too high.")
    replay_tanks(after.plant, findings, control)


def _baseline_doubt(trials: Trials) -> float:
    """The NPV is too high by whatever the baseline could still save, which weighs far more in it than in the cost."""
    return sum(
        weight * runner.sizing.worth_of_cost * (run.cost - run.bound - _ROUNDING * max(abs(run.cost), 1))
        for runner, weight in zip(trials.runners, trials.weights, strict=True)
        if (run := runner.baseline) and not runner.by_rule
    )


def _confirm_in_model(case: Case) -> None:
    """The dispatch model is the one statement of what a schedule must satisfy."""
    problem = Problem.of(case.plant, None, Control())
    if not problem.matrix.admits(problem.values_of(case.operation), 1e-4):
        raise SolverError("The schedule of the best size does not satisfy the model. Try --method milp.")
