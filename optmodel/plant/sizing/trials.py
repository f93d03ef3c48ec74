"""The sizes tried so far in all scenarios, and what each is worth."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import product

from optmodel.plant.sizing.dimension import Box, Sizes, moved
from optmodel.plant.sizing.instance import Sizing
from optmodel.plant.sizing.keys import Risk
from optmodel.plant.sizing.runner import Run, Runner
from optmodel.plant.sizing.split import SizeProblem
from optmodel.plant.solve import QUICK
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.jobs import CORES
from optmodel.solvers.parallel import in_parallel

# An NPV is a small difference of large costs, so each cost is needed more precisely than the NPV.
SHARE_OF_GAP = 0.05
_EXPLORING_GAP, _ROUGHEST_GAP = 0.02, 0.2


def mean_of_worst(values: Sequence[float], weights: Sequence[float], share: float) -> float:
    """The CVaR: the weighted mean of the lowest values, up to that share of the weight."""
    total, left = 0.0, share
    for value, weight in sorted(zip(values, weights, strict=True)):
        if left > 1e-12:
            total, left = total + value * min(weight, left), left - weight
    return total / share


class Trials:
    """The *value* of sizes is their NPV, mixed over the scenarios. Without a baseline, minus the present cost."""

    def __init__(
        self, sizing: Sizing, runners: Sequence[Runner], weights: Sequence[float], risk: Risk, control: Control
    ) -> None:
        self.sizing, self.runners, self.weights, self.risk, self.control = sizing, runners, weights, risk, control
        self.best: Sizes | None = None
        self.best_runs: list[Run] = []
        """Only these keep their schedules."""
        self._size_problems: dict[Box, SizeProblem] = {}
        self.polished: set[Sizes] = set()
        self.aim = 0.0
        """The gap that the search is after for now, in money. It is infinite while it only explores."""
        self.is_settled = False
        """Once it is, further trials are for the curves, and the best stays."""
        baselines = [runner.baseline for runner in runners if runner.baseline and runner.baseline.meets_limits]
        self.has_nothing = len(baselines) == len(runners) and not any(each.lowest for each in sizing.dimensions)
        """Whether building nothing is allowed, and so earns nothing."""
        if self.has_nothing:
            self._record(sizing.nothing, baselines)
        for sizes in sorted(set(self.tried) - {self.best}):  # Another search has tried them.
            self._record(sizes, [runner.runs[sizes] for runner in runners])

    @property
    def tried(self) -> list[Sizes]:
        return [sizes for sizes in list(self.runners[0].runs) if all(sizes in runner.runs for runner in self.runners)]

    @property
    def best_value(self) -> float:
        return -math.inf if self.best is None else self.value(self.best)

    @property
    def tolerance(self) -> float:
        """By how much a bound may exceed the best value."""
        return 0.0 if self.best is None else 0.99 * self.control.gap * max(abs(self.best_value), 1)

    @property
    def threads(self) -> int:
        return self.control.cluster.threads if self.control.cluster else CORES

    @property
    def batch(self) -> int:
        """How many sizes to try at a time."""
        return max(math.ceil(max(self.threads, 2) / len(self.runners)), 1)

    @property
    def level(self) -> float:
        """Sizes that are worth no more than this do not matter."""
        return self.best_value + self.tolerance

    def for_dispatch(self, runner: Runner, aim: float = 0.0) -> Control:
        """With the gap to ask of a dispatch whose value matters to within `aim`, or within the trials' own.

        A quick search mostly proves far less than it is asked for, so it may be asked for more.
        """
        best, gap, aim = self.best_built, self.control.gap, max(aim, self.aim)
        if best and gap:
            value, cost = abs(self.value(best)), max(abs(runner.runs[best].cost), 1) * runner.sizing.worth_of_cost
            allowed = SHARE_OF_GAP * max(gap * value, _EXPLORING_GAP * value if aim == math.inf else aim)
            return replace(self.control.quiet(), gap=min(allowed / cost / runner.share_of_gap_used, _ROUGHEST_GAP))
        return replace(self.control.quiet(), gap=gap and _EXPLORING_GAP if aim == math.inf else gap * SHARE_OF_GAP)

    @contextmanager
    def for_share_of_time(self, share: float) -> Iterator[None]:
        """The block ends quietly when that share of the time that is left is up."""
        whole = self.control
        self.control = whole.within(share and share * whole.seconds_left)
        try:
            with suppress(OutOfTime):
                yield
        finally:
            self.control = whole

    @property
    def best_built(self) -> Sizes | None:
        """Even if building nothing is better."""
        return max(
            (sizes for sizes in self.tried if any(sizes) and self.meets_limits(sizes)), key=self.value, default=None
        )

    def doubt(self, sizes: Sizes) -> float:
        """How much more these sizes may be worth than their schedules show."""
        return self.value_at_costs(sizes, [runner.runs[sizes].bound for runner in self.runners]) - self.value(sizes)

    def meets_limits(self, sizes: Sizes) -> bool:
        return all(runner.runs[sizes].meets_limits for runner in self.runners)

    def value(self, sizes: Sizes) -> float:
        return self.value_at_costs(sizes, [runner.runs[sizes].cost for runner in self.runners])

    def value_at_costs(self, sizes: Sizes, costs: Iterable[float]) -> float:
        gains = [runner.gain(cost) for runner, cost in zip(self.runners, costs, strict=True)]
        if endless := [gain for gain in gains if math.isinf(gain)]:
            return min(endless)
        mean, worst = (mean_of_worst(gains, self.weights, share) for share in (1.0, self.risk.worst_share))
        return mean + self.risk.aversion * (worst - mean) - self.sizing.present_cost(sizes)

    def attempt(
        self,
        candidates: Iterable[Sizes],
        then: Callable[[Runner, Sizes, Run], None] | None = None,
        thorough: bool = False,
    ) -> None:
        """`then` is given each new run while it still has its schedule. Only a thorough run is made a second time."""

        def run(task: tuple[Sizes, Runner]) -> Run:
            sizes, runner = task
            control = self.for_dispatch(runner)
            control = replace(control, gap=min(control.gap, SHARE_OF_GAP * self.control.gap)) if thorough else control
            began, found = control.now, runner.at(sizes, control, "auto" if thorough else QUICK)
            if not thorough:
                runner.note_pace(found, control.gap, control.now - began)
            if then and found.operation:
                then(runner, sizes, found)
            return found

        candidates = list(dict.fromkeys(candidates))
        self.polished.update(candidates if thorough else ())
        tasks = [
            (sizes, runner)
            for sizes, runner in product(candidates, self.runners)
            if thorough or sizes not in runner.runs
        ]
        found = in_parallel(run, tasks, self.threads)
        for sizes in candidates:
            runs = [self._better(sizes, place, found.get((sizes, runner))) for place, runner in enumerate(self.runners)]
            if all(runs):
                self._record(sizes, list(filter(None, runs)))
        self.control.check()

    def size_problem(self, box: Box) -> SizeProblem:
        if held := self.runners[0].held:
            return held.sizes
        if box not in self._size_problems:
            self._size_problems = {box: SizeProblem.stated_for(box)}  # The last is the one that is asked for again.
        return self._size_problems[box]

    def along(self, axis: int, through: Sizes) -> list[Sizes]:
        """The sizes tried that differ from `through` in one dimension alone, rising in it."""
        return sorted(sizes for sizes in self.tried if moved(sizes, axis, 0) == moved(through, axis, 0))

    def report(self, stage: str, bound: float = math.inf) -> None:
        if self.runners[0].baseline:
            self.control.report(stage, self.best_value, bound, measure="NPV")
        else:
            costs = (self.sizing.annual_cost(value) for value in (self.best_value, bound))
            self.control.report(stage, next(costs), next(costs), measure="annual cost")

    def _better(self, sizes: Sizes, place: int, new: Run | None) -> Run | None:
        old = self.best_runs[place] if sizes == self.best else self.runners[place].runs.get(sizes)
        if old is None or new is None:
            return old or new
        return replace(new if new.cost <= old.cost else old, bound=max(old.bound, new.bound))

    def _record(self, sizes: Sizes, runs: list[Run]) -> None:
        before = self.best_value
        for runner, run in zip(self.runners, runs, strict=True):
            runner.runs[sizes] = replace(run, operation=None, values=None)
        is_better = self.value(sizes) > before + 1e-12 * abs(self.value(sizes)) and not self.is_settled
        if self.meets_limits(sizes) and (sizes == self.best or is_better):
            self.best, self.best_runs = sizes, runs
