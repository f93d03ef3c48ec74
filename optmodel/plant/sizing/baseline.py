"""What the sizes are measured against: the plant without the investment, in each scenario."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from optmodel.plant.infeasibility import explain_if_proven
from optmodel.plant.rules.simulation import run_rule, with_its_rule
from optmodel.plant.sizing.instance import Sizing
from optmodel.plant.sizing.runner import Run, Runner
from optmodel.plant.sizing.smallest import with_smallest_sizes
from optmodel.plant.sizing.trials import SHARE_OF_GAP
from optmodel.plant.solve import QUICK, best_operation, with_cuts_as_caps
from optmodel.solvers.control import Control
from optmodel.solvers.jobs import CORES
from optmodel.solvers.parallel import in_parallel

LEAST_COST = (
    "The plant cannot meet its load without the investment, so there is no saving to state. The sizes are those of "
    "least annual cost."
)
_SHARE_OF_TIME = 0.3


def prepared(sizing: Sizing, control: Control) -> Sizing:
    """With its stores refilled, its fuel cuts as caps, and the sizes under `smallest` fixed."""

    def prepare(future: Sizing) -> Sizing:
        future = _with_stores_refilled(future, control)
        future = replace(future, plant=with_its_rule(future.plant))
        return replace(future, plant=with_cuts_as_caps(future.plant, future.at(future.nothing), control))

    return with_smallest_sizes(sizing.with_each_future(prepare), control)


def _with_stores_refilled(sizing: Sizing, control: Control) -> Sizing:
    """An existing store is left as it is where the plant cannot refill it."""
    plant, new = sizing.plant, sizing.named(sizing.nothing)
    if not (spent := [name for name, store in plant.stores.items() if store.initial_mwh > store.least_final_mwh]):
        return sizing
    bare = sizing.at(sizing.nothing).with_stores_refilled().without_limits()
    if (
        set(spent) - set(new)
        and best_operation(bare, control.quiet(control.seconds_left / 10), QUICK).bound == math.inf
    ):
        spent = [name for name in spent if name in new]
    for name in spent:
        warning = f'{name} is run as with final = "initial", so that its initial heat does not count as a saving.'
        plant = replace(plant.with_keys("stores", name, final="initial"), warnings=(*plant.warnings, warning))
    return replace(sizing, plant=plant)


def run_baselines(runners: Sequence[Runner], control: Control) -> str | None:
    """Give each runner its baseline, or none of them one where a scenario's is infeasible. Returns any failure."""
    control.report("Running the plant without the investment")
    threads = control.cluster.threads if control.cluster else CORES
    seconds = _SHARE_OF_TIME * control.seconds_left / math.ceil(len(runners) / threads)
    precise = replace(control, gap=control.gap * SHARE_OF_GAP)

    def run(runner: Runner) -> Run:
        bare = runner.sizing.at(runner.sizing.nothing)
        found = runner.without_investment(bare, precise.within(seconds))
        if found.operation is None and not found.is_infeasible and not runner.by_rule:
            found = runner.without_investment(bare, precise, QUICK)
        is_hopeless = runner.by_rule and not found.operation and explain_if_proven(bare.without_limits(), control)
        return Run(None, bound=math.inf) if is_hopeless else found

    found = in_parallel(run, runners, threads)
    if any(run.is_infeasible for run in found.values()):
        return None
    for runner in runners:
        runner.baseline = found.get(runner, Run(None))
        if runner.baseline.operation is None:
            bare = runner.sizing.at(runner.sizing.nothing)
            cause = (
                f"the rule fails, as {run_rule(bare, control).failure}"
                if runner.by_rule
                else "no schedule was found in time"
            )
            return (
                f"No solution: {cause}.\nThis is the plant without the investment, which savings are measured against."
            )
    return None
