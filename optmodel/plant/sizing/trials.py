"""Run the plant at given sizes, several at a time, and remember what each earned."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from optmodel.economics import payback_years, years_in
from optmodel.plant.instance import Plant
from optmodel.plant.rules.simulation import run_rule
from optmodel.plant.savings import Case
from optmodel.plant.schedule import Operation
from optmodel.plant.sizing.instance import Sizes, Sizing
from optmodel.plant.solve import Solved, best_operation
from optmodel.solvers.control import Control
from optmodel.solvers.parallel import in_parallel

# An NPV is a small difference of large costs, so each cost is needed more precisely than the NPV.
_SHARE_OF_GAP = 0.05


@dataclass(frozen=True)
class Run:
    """One plant through its horizon. Costs are at levelised prices."""

    operation: Operation | None
    cost: float = math.inf
    bound: float = -math.inf
    """On the cost of any schedule that meets the limits."""
    renewable_share: float | None = None
    meets_limits: bool = False
    cost_today: float = math.inf
    """At the first year's prices."""
    co2_t: float = math.inf
    missed: tuple[str, ...] = ()
    """The limits that it breaks."""

    @property
    def is_proven(self) -> bool:
        return self.cost - self.bound <= 1e-4 * abs(self.cost)


@dataclass(frozen=True)
class Runner:
    sizing: Sizing
    by_rule: bool
    control: Control

    def run(self, plant: Plant, thorough: bool = False) -> Run:
        """Within the limits if it can be, and otherwise as it would run without them."""
        self.control.check()
        today, plant = plant, self.sizing.levelised(plant)
        control = replace(self.control.quiet(), gap=self.control.gap * _SHARE_OF_GAP)
        if self.by_rule:
            found = Solved(run_rule(plant, control).operation)
        else:
            found = best_operation(plant, control, thorough)
            if found.operation is None and plant.spec.limits:
                found = replace(found, operation=best_operation(plant.without_limits(), control, thorough).operation)
        if found.operation is None:
            self.control.check()
            return Run(None, bound=found.bound)
        case = Case("", plant.without_limits(), found.operation)
        if not case.audit.passed:
            return Run(None, bound=found.bound)
        cost, share = case.accounts.cost, case.accounts.renewable_share
        cost_today = cost if today is plant else Case("", today, found.operation).accounts.cost
        missed = tuple(plant.spec.limits.missed_by(case.accounts))
        return Run(found.operation, cost, found.bound, share, not missed, cost_today, case.accounts.co2_t, missed)

    def within(self, share_of_time: float) -> Runner:
        return replace(self, control=self.control.within(share_of_time * self.control.seconds_left))


class Trials:
    """The sizes tried so far. Only the best keeps its operation."""

    def __init__(self, runner: Runner, baseline: Run) -> None:
        self.runner, self.sizing, self.baseline = runner, runner.sizing, baseline
        self.runs: dict[Sizes, Run] = {}
        self.best: Sizes | None = None
        self.best_operation: Operation | None = None
        if not any(dimension.required for dimension in self.sizing.dimensions):
            self._record(self.sizing.nothing, baseline)

    @property
    def best_npv(self) -> float:
        return -math.inf if self.best is None else self.npv(self.best)

    def npv(self, sizes: Sizes) -> float:
        return self.npv_of(self.runs[sizes].cost, self.sizing.investment(sizes))

    def npv_of(self, cost: float, investment: float) -> float:
        return self.sizing.worth_of_cost * (self.baseline.cost - cost) - investment

    def returns(self, sizes: Sizes) -> dict[str, float | None]:
        annual = (self.baseline.cost_today - self.runs[sizes].cost_today) / years_in(self.sizing.plant.timeline.hours)
        payback = payback_years(self.sizing.investment(sizes), annual)
        return {"annual_saving": annual, "payback_years": payback, "npv": self.npv(sizes)}

    def attempt(self, candidates: Iterable[Sizes]) -> None:
        new = [sizes for sizes in candidates if sizes not in self.runs]
        for sizes, run in in_parallel(lambda sizes: self.runner.run(self.sizing.at(sizes)), new).items():
            self._record(sizes, run)
        self.runner.control.check()

    def along(self, axis: int, through: Sizes) -> list[Sizes]:
        """The sizes tried that differ from `through` in one dimension alone, rising in it."""
        return sorted(sizes for sizes in self.runs if moved(sizes, axis, 0) == moved(through, axis, 0))

    def _record(self, sizes: Sizes, run: Run) -> None:
        self.runs[sizes] = replace(run, operation=None)
        if run.meets_limits and self.npv(sizes) > self.best_npv:
            self.best, self.best_operation = sizes, run.operation


def moved(sizes: Sizes, axis: int, size: float) -> Sizes:
    return (*sizes[:axis], size, *sizes[axis + 1 :])
