"""Run the plant of one scenario at given sizes, and remember what each cost."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from optmodel.plant.instance import Plant
from optmodel.plant.rules.simulation import run_rule
from optmodel.plant.savings import Case
from optmodel.plant.schedule import Operation
from optmodel.plant.sizing.dimension import Sizes
from optmodel.plant.sizing.instance import Sizing
from optmodel.plant.sizing.model import standbys_of
from optmodel.plant.sizing.split import Split
from optmodel.plant.solve import QUICK, best_operation, solve_problem
from optmodel.plant.without_investment import run_without_investment
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector


@dataclass(frozen=True)
class Run:
    """One plant through its horizon. Costs are at levelised prices."""

    operation: Operation | None
    cost: float = math.inf
    bound: float = -math.inf
    """On the cost of any schedule that meets the limits."""
    meets_limits: bool = False
    """For a user's model, its changes too."""
    cost_today: float = math.inf
    """At the first year's prices."""
    renewable_share: float | None = None
    co2_t: float = math.inf
    missed: tuple[str, ...] = ()
    """The limits that it breaks."""
    values: Vector | None = None
    """Of a user's model."""

    @property
    def is_infeasible(self) -> bool:
        return self.bound == math.inf


@dataclass(eq=False)
class Runner:
    sizing: Sizing
    by_rule: bool = False
    held: Split | None = None
    baseline: Run | None = None
    """None where there is no plant without the investment, so that the sizes are those of least cost."""
    runs: dict[Sizes, Run] = field(default_factory=dict)
    """Without their schedules."""
    seconds: float = 0.0
    """That a trial has taken of late."""
    share_of_gap_used: float = 1.0
    """The gap that a trial has left of late, over the gap that it was asked for."""

    def note_pace(self, run: Run, gap: float, seconds: float) -> None:
        self.seconds = (self.seconds + seconds) / 2 if self.seconds else seconds
        if gap and math.isfinite(run.cost - run.bound):
            used = (run.cost - run.bound) / max(abs(run.cost), 1) / gap
            self.share_of_gap_used = min(max(2 * used, self.share_of_gap_used / 30, 0.002), 1.0)

    def gain(self, cost: float) -> float:
        """The present value of operating at this cost, against the baseline."""
        return self.sizing.worth_of_cost * (self.baseline_cost - cost)

    @property
    def baseline_cost(self) -> float:
        if self.held and self.held.problem.has_own_objective:
            return self.held.baseline_cost
        return self.baseline.cost if self.baseline else 0.0

    def at(self, sizes: Sizes, control: Control, method: str = QUICK) -> Run:
        if self.held is None:
            return self.run(self.sizing.at(sizes), control, method)
        if not self.held.sizes.admits(sizes):
            return Run(None, bound=math.inf)
        problem = self.held.at(sizes)
        found = solve_problem(problem, control.quiet(), method)
        if found.values is None:
            control.check()
            return Run(None, bound=found.bound)
        run = self.accounted(self.sizing.at(sizes), problem.operation(found.values), found.bound)
        return replace(run, cost=found.objective, values=found.values)

    def run(self, plant: Plant, control: Control, method: str = QUICK) -> Run:
        control.check()
        levelised, control = self.sizing.levelised(plant), control.quiet()
        if self.by_rule:
            operation, bound = run_rule(levelised, control).operation, -math.inf
            if operation and not Case("", levelised.without_limits(), operation).audit.passed:
                operation = None
        else:
            found = best_operation(levelised, control, method)
            operation, bound = found.operation, found.bound
        if operation is None:
            control.check()
            return Run(None, bound=bound)
        return self.accounted(plant, operation, bound)

    def without_limits(self, plant: Plant, control: Control) -> Run:
        """To show a plant that cannot meet them."""
        run = self.run(plant.without_limits(), control)
        return run if run.operation is None else self.accounted(plant, run.operation, math.inf)

    def without_investment(self, bare: Plant, control: Control, method: str = "auto") -> Run:
        if self.by_rule:
            return self.run(bare, control)
        # A model's standby boilers wait for the new boilers, whether they are built or not.
        is_held = self.held and not any(standbys_of(self.sizing.plant, each) for each in self.sizing.dimensions)
        changed = self.held.at(self.sizing.nothing) if self.held and is_held else None
        found = run_without_investment(self.sizing.levelised(bare), changed, control.quiet(), method)
        if found.operation is None:
            return Run(None, bound=found.outcome.bound)
        run = self.accounted(bare, found.operation, found.outcome.bound)
        if self.held is None:
            return run
        keeps_all = found.keeps_limits and found.keeps_changes and self.held.sizes.admits(self.sizing.nothing)
        if self.held.problem.has_own_objective:
            return replace(run, meets_limits=False, bound=run.cost if found.keeps_changes else run.bound)
        return replace(run, meets_limits=keeps_all, values=found.outcome.values if keeps_all else None)

    def accounted(self, plant: Plant, operation: Operation, bound: float) -> Run:
        levelised, today = self.sizing.levelised(plant), Case("", plant, operation).accounts
        cost = today.cost if levelised is plant else Case("", levelised, operation).accounts.cost
        missed = tuple(plant.spec.limits.missed_by(today))
        return Run(operation, cost, bound, not missed, today.cost, today.renewable_share, today.co2_t, missed)
