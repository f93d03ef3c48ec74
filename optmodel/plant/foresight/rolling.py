"""An operator with limited foresight, as the planner of a rolling horizon. The whole loop runs in one job."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from optmodel.plant.foresight.problem import RollingHorizonProblem
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.rolling_horizon import Attempt, Outlook, Plans, RollingWindow, best_plan, roll
from optmodel.solvers.outcome import Vector

_MOST_NODES = 200  # For a plan that begins from the last one. The rest would go into the proof.


class BudgetPolicy(NamedTuple):
    """How strictly the plans keep their pace."""

    name: str
    reserve: float
    """The share of each budget that is held back for the end."""
    price_factor: float


_POLICIES = (BudgetPolicy("even", 0, 1), BudgetPolicy("with a reserve", 0.3, 10), BudgetPolicy("strict", 1, 1000))


@dataclass(frozen=True)
class RollingSchedule:
    values: Vector
    plans: int
    pacing: str


@dataclass(frozen=True)
class DeadEnd:
    planned_at: int
    step: int
    """The first that no plan gets through."""
    by_coupling: bool


News = float | RollingSchedule | DeadEnd
"""A number is the share of the horizon that is done."""


def operate(problem: RollingHorizonProblem, gap: float, send: Callable[[News], None]) -> None:
    """A run that fails on a budget or a final level starts over with a stricter policy."""
    for policy in _POLICIES:
        end = roll(problem.stages, _Operator(problem, policy, gap, send), np.zeros(len(problem.stages.step)))
        if isinstance(end, Plans):
            return send(RollingSchedule(end.values, end.count, policy.name))
        if not (end.by_coupling and end.planned_at and (problem.budgets or problem.terminal_levels)):
            break
    assert isinstance(end, DeadEnd)
    return send(end)


@dataclass(frozen=True)
class _Operator:
    problem: RollingHorizonProblem
    policy: BudgetPolicy
    gap: float
    report: Callable[[float], None]

    def window_from(self, start: int) -> RollingWindow:
        problem, count = self.problem, self.problem.stages.step_count
        self.report(start / count)
        end = min(start + problem.look_ahead_steps, count)
        knows_all = end == count and not problem.has_forecast
        return RollingWindow(start, end if knows_all else min(start + problem.replan_steps, count), end)

    def outlook(self, window: RollingWindow, plans: Plans) -> Outlook:
        matrix, columns = self.problem.known_in(window), window.columns(self.problem.stages)
        dearest = np.abs(matrix.cost[columns[self.problem.is_flow[columns]]]).max(initial=0) or 1.0
        targets = list(self._targets(window, plans.values, self.policy.price_factor * dearest))
        soft_rows = len(matrix.row_lower) + np.arange(len(targets))
        penalties = np.array([target.penalty for target in targets])
        return Outlook(_with_targets(matrix, targets), columns, self._attempts(columns, plans), soft_rows, penalties)

    def retreat(self, window: RollingWindow, plans: Plans) -> RollingWindow | DeadEnd:
        """The past cannot be undone, but a plan may stop short of what is only a forecast."""
        ends = range(window.start + 1, window.end + 1)
        reach = window.start + bisect_left(ends, True, key=lambda end: self._is_stuck(window._replace(end=end), plans))
        if self.problem.has_forecast and window.replan <= reach < window.end:
            return window._replace(end=reach)
        blocked = window._replace(end=min(reach + 1, window.end))
        return DeadEnd(window.start, blocked.end - 1, not self._is_stuck(blocked, plans, with_coupling=False))

    def _is_stuck(self, window: RollingWindow, plans: Plans, with_coupling: bool = True) -> bool:
        matrix = self.problem.known_in(window, with_coupling)
        costless = Outlook(replace(matrix, cost=0 * matrix.cost), window.columns(self.problem.stages), [Attempt({})])
        return best_plan(costless, plans.values) is None

    def _attempts(self, columns: Indices, plans: Plans) -> Iterator[Attempt]:
        stages = self.problem.stages
        planned = columns[stages.matrix.integer[columns] & (stages.step[columns] < plans.planned_until)]
        if self.gap and plans.count and len(planned):
            yield Attempt({"mip_rel_gap": self.gap, "mip_max_nodes": _MOST_NODES}, warm_start=planned)
        yield Attempt({"mip_rel_gap": self.gap})

    def _targets(self, window: RollingWindow, values: Vector, price: float) -> Iterator[_Target]:
        problem = self.problem
        for budget in problem.budgets:
            steps = problem.stages.step[budget.columns]
            past, inside = steps < window.start, (steps >= window.start) & (steps < window.end)
            if budget.due <= window.end or not inside.any():
                continue
            spent, weights = budget.weights[past] @ values[budget.columns[past]], budget.weights[inside]
            allowed = budget.most - self.policy.reserve * abs(budget.most)
            # The further a run is ahead of its pace, the dearer it gets to go on.
            unit = np.abs(weights).max()
            debt = max(spent - allowed * budget.pace[window.start], 0) / max(abs(budget.most) / 100, unit)
            left = allowed * budget.pace[window.end] - spent
            yield _Target(budget.columns[inside], weights, left, price * (1 + debt) / unit)
        for store in problem.terminal_levels if window.end < problem.stages.step_count else ():
            columns = np.append(store.levels[window.end - 1], store.initial)
            yield _Target(columns, np.array([-1.0, 1.0])[: len(columns)], -store.least_mwh, 2 * price / problem.step_h)


class _Target(NamedTuple):
    """A soft row: `weights @ x <= most`."""

    columns: Indices
    weights: Vector
    most: float
    penalty: float


def _with_targets(matrix: Matrix, targets: list[_Target]) -> Matrix:
    lengths = np.array([len(target.columns) for target in targets], dtype=int)
    return replace(
        matrix,
        row_lower=np.append(matrix.row_lower, np.full(len(targets), -np.inf)),
        row_upper=np.append(matrix.row_upper, [target.most for target in targets]),
        row_starts=np.append(matrix.row_starts, len(matrix.columns) + lengths.cumsum()),
        columns=np.concatenate([matrix.columns, *(target.columns for target in targets)]),
        coefficients=np.concatenate([matrix.coefficients, *(target.weights for target in targets)]),
    )
