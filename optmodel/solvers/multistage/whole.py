"""Dynamic programming through the whole problem at once. With one store and few units, that settles it.

Each effort keeps more than the one before. Coupling rows are priced, and a few global columns are branched on.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.jobs import CORES
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.passes import Kept, run_pass, with_columns_fixed, with_idle_logic_filled
from optmodel.solvers.multistage.pool import Pool
from optmodel.solvers.multistage.prices import is_one_lp
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.repair import missed_local_rows, polished, polished_whole, with_globals_fitted
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, Shared
from optmodel.solvers.multistage.structure import Structure, automata_within, states_of
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

QUICK_WORK, MOST_WORK = 3e5, 3e7
"""States times steps. A million take five to thirty seconds."""
MOST_STATES = 5000
_SLIGHT_WORK = 5e4
_FINE_SHARE, _COARSE_SHARE = 0.002, 0.2  # Of the gap, what simplifying may use up at worst.
_FEW_NODES, _MANY_NODES = 32, 1000
_MOST_ROUNDS = 30
_MOST_GLOBALS, _MOST_BOXES = 3, 80
_MOST_RECOMMITTED_STATES = 1e6  # Few of them are alive at once.
_SHARE_OF_TIME, _PASS_S_PER_STEP, _LEAST_PASS_S = 0.6, 1.5e-3, 3.0


def solve_whole(shared: Shared, structure: Structure) -> None:
    problem, control = shared.problem, shared.within(_SHARE_OF_TIME)
    for number, (kept, nodes, share) in enumerate(_efforts(structure)):
        shared.announce("Searching by dynamic programming")
        allowance = shared.allowance(share) / problem.step_count
        effort = _Effort(
            shared, structure, kept, Precision(allowance, 0.0 if allowance else share * control.gap, nodes)
        )
        bound = effort.bound_of(problem, control)
        if bound == -math.inf:
            return
        shared.prove(bound, DYNAMIC_PROGRAMMING)
        control.check()
        if not number and 0 < len(problem.free_globals) <= _MOST_GLOBALS:
            _branch_on_globals(shared, effort, bound, control)
        if not effort.has_kept_enough:
            return


def _efforts(structure: Structure) -> Iterator[tuple[Kept, int, float]]:
    """What to keep, how many nodes a stage may take, and the share of the gap for simplifying."""
    steps, stores, logic = structure.problem.step_count, structure.stores, structure.logic
    quick = automata_within(logic, min(QUICK_WORK / min(steps, 10_000), MOST_STATES))
    if len(quick) < len(logic) or (len(stores) > 1 and structure.seasonal):
        return
    is_slight = states_of(quick) * steps <= _SLIGHT_WORK
    in_stages = structure.problem.matrix.integer.sum() / steps - len(logic)
    if 2 ** min(in_stages + 1, 30) > _FEW_NODES and steps * _MANY_NODES > QUICK_WORK:
        yield Kept(stores, quick), _FEW_NODES, _COARSE_SHARE
        is_slight = False
    yield Kept(stores, quick), _MANY_NODES, _FINE_SHARE if is_slight else _COARSE_SHARE
    if len(stores) <= 1:
        full = automata_within(logic, min(MOST_WORK / steps, MOST_STATES))
        if not is_slight or states_of(full) > states_of(quick):
            yield Kept(stores, full), _MANY_NODES, _COARSE_SHARE / 4


class _Effort:
    def __init__(self, shared: Shared, structure: Structure, kept: Kept, precision: Precision) -> None:
        self._shared, self._structure, self._kept, self._precision = shared, structure, kept, precision
        self._prices: Vector | None = None
        self.has_kept_enough = True
        """False once a path has missed rows that no effort keeps, such as ramps."""

    def bound_of(self, problem: Multistage, control: Control) -> float:
        """At the best prices for the coupling rows that it finds. Its solutions are offered on the way."""
        shared, pool, bound = self._shared, Pool(problem, self._prices), -math.inf
        matrix, found = problem.matrix, None
        dearest = matrix.objective(replace(matrix, cost=-matrix.cost).cheapest_values())
        for _ in range(_MOST_ROUNDS):
            prices = pool.prices
            priced, pace = problem.at_coupling_prices(prices), max(_PASS_S_PER_STEP * problem.step_count, _LEAST_PASS_S)
            is_last_resort = len(self._structure.stores) <= 1 and shared.best.values is not None
            if (
                path := run_pass(priced, self._kept, self._precision, control.within(pace * (1 + 4 * is_last_resort)))
            ) is None:
                break
            bound = max(bound, math.inf if path.bound > dearest + abs(dearest) + 1 else path.bound)
            if problem is shared.problem:
                shared.prove(bound, DYNAMIC_PROGRAMMING)
            if path.values is None or bound >= shared.best.objective - shared.allowance(1):
                break
            values = self._repaired(priced, path.values, control)
            if values is None or (shared.offer(values, DYNAMIC_PROGRAMMING) and not prices.any()) or not len(prices):
                break
            found = pool.add(values, control)
            shared.offer(found, DYNAMIC_PROGRAMMING)
            if pool.hope - bound <= shared.allowance(0.2) + 1e-9 * abs(bound) or np.allclose(prices, pool.prices, 1e-4):
                for each in (found, values):  # An LP can often use up what is left, or mend what misses for less.
                    if each is not None and bound < shared.best.objective - shared.allowance(1):
                        shared.offer(polished_whole(matrix, each, control), DYNAMIC_PROGRAMMING)
                break
        self._prices = pool.prices if pool.prices.any() else None
        return bound

    def _repaired(self, problem: Multistage, values: Vector, control: Control) -> Vector | None:
        structure, whole = self._structure, self._shared.problem
        values = with_globals_fitted(whole, with_idle_logic_filled(structure, values), control)
        missed = missed_local_rows(problem, values)
        if len(missed) and (recommitted := self._recommitted(problem, values, missed, control)) is not None:
            values, missed = recommitted, missed_local_rows(problem, recommitted)
        if len(missed) and any(problem.first[missed] < problem.last[missed]):
            self.has_kept_enough = self.has_kept_enough and bool(np.isin(missed, self._logic_rows).any())
        if not len(missed) and np.allclose(values, problem.matrix.rounded(values), 0, 1e-6):
            return values
        if len(structure.stores) > 1 or problem.has_global[missed].any() or is_one_lp(problem):
            local = whole.matrix.with_rows(np.flatnonzero(~whole.is_coupling))
            if (found := polished_whole(replace(local, cost=problem.matrix.cost), values, control)) is not None:
                return found
        return None if is_one_lp(problem) else polished(problem, values, control, CORES, only_faults=True)

    @property
    def _logic_rows(self) -> Vector:
        return np.concatenate([[], *(each.rows for each in self._structure.logic)])

    def _recommitted(self, problem: Multistage, values: Vector, missed: Vector, control: Control) -> Vector | None:
        """With all the logic, but free to change the commitment only near where it was missed."""
        logic, missed = self._structure.logic, missed[np.isin(missed, self._logic_rows)]
        if not len(missed):
            return None
        automata, span = automata_within(logic, _MOST_RECOMMITTED_STATES), problem.last[missed] - problem.first[missed]
        is_near = problem.is_covered(problem.first[missed] - 2 * span, problem.last[missed] + 2 * span)
        members = np.concatenate([each.members for each in logic])
        rest = with_columns_fixed(problem, members[~is_near[problem.step[members]]], values)
        pace = control.within(max(_PASS_S_PER_STEP * problem.step_count, _LEAST_PASS_S))
        path = run_pass(rest, Kept(self._kept.stores, automata), self._precision, pace)
        if path is None or path.values is None:
            return None
        return with_globals_fitted(self._shared.problem, with_idle_logic_filled(self._structure, path.values), control)


def _branch_on_globals(shared: Shared, effort: _Effort, bound: float, control: Control) -> None:
    """Within a box, each step may take the values that suit it, and the cheapest are paid for."""
    problem, matrix, columns = shared.problem, shared.problem.matrix, shared.problem.free_globals
    cost, is_integer = matrix.cost[columns], matrix.integer[columns]
    boxes = [(bound, 0, matrix.lower[columns], matrix.upper[columns])]
    widest = None

    def bound_of(box: tuple[tuple[float, ...], ...]) -> float:
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        lower[columns], upper[columns] = box
        return effort.bound_of(problem.with_matrix(replace(matrix, lower=lower, upper=upper)), control)

    for number in range(1, _MOST_BOXES // 2):
        bound, _, lower, upper = heapq.heappop(boxes)
        with np.errstate(divide="ignore", invalid="ignore"):  # Further from its cheap end, a column costs too much.
            reach = (shared.best.objective - bound) / np.abs(cost)
        reach = np.where(is_integer, np.floor(reach + 1e-9), reach)
        upper = np.where(cost > 0, np.fmin(upper, lower + reach), upper)
        lower = np.where(cost < 0, np.fmax(lower, upper - reach), lower)
        widest = np.maximum(upper - lower, 1e-9) if widest is None else widest
        if not np.isfinite(widest).all() or (lower == upper).all():
            return
        axis = np.arange(len(columns)) == np.argmax((upper - lower) / widest)
        middle = np.where(is_integer, np.floor((lower + upper) / 2), (lower + upper) / 2)
        halves = [(lower, np.where(axis, middle, upper)), (np.where(axis, middle + is_integer, lower), upper)]
        found = in_parallel(bound_of, [tuple(map(tuple, half)) for half in halves])
        control.check()
        for side, (half, own) in enumerate(found.items()):
            heapq.heappush(boxes, (max(bound, own), 2 * number + side, np.array(half[0]), np.array(half[1])))
        shared.prove(min(boxes[0][0], shared.best.objective), DYNAMIC_PROGRAMMING)
