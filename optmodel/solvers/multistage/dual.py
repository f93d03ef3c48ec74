"""The search for a bound: prices from the LP, dynamic programming at those prices, and MILPs of windows.

Each is a Lagrangian relaxation, which holds at any prices.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optmodel.solvers.matrix import Matrix
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.passes import Kept, run_convex_pass, run_pass, with_flows_fixed
from optmodel.solvers.multistage.prices import (
    excess_by_step,
    is_one_lp,
    lagrangian_bound,
    relaxed_optimum,
    with_seams_mended,
)
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, WINDOWS, Shared
from optmodel.solvers.multistage.structure import Area, Structure, automata_within, states_of
from optmodel.solvers.multistage.whole import MOST_STATES, MOST_WORK, QUICK_WORK
from optmodel.solvers.multistage.windows import Linear, seconds_each, solve_integer, with_rest_priced
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

_NODES = 40
_FEWEST_WINDOWS = 4  # With fewer, HiGHS does better on the whole.
_WORTHWHILE = 0.4  # Of an area's excess, what its own programme must prove, or windows do better there.


class Dual:
    def __init__(self, shared: Shared, structure: Structure | None, cores: Callable[[], int]) -> None:
        """Without a `structure`, it works by windows alone."""
        self._shared, self._structure, self._cores = shared, structure, cores
        self._problem, self._prices = shared.problem, np.zeros(len(shared.problem.first))
        self._seasonal = structure.seasonal if structure and not is_one_lp(shared.problem) else []
        self._quick = shared.problem

    def guide(self) -> Linear | None:
        """Prices for all rows, and values that suit them. None where the relaxation has no optimum."""
        shared, problem, structure = self._shared, self._problem, self._structure
        shared.announce("Pricing the plant")
        if self._seasonal and structure:
            self._price_seasonal_stores(others_idle=True)
            priced = [store.rows for store in self._seasonal if self._prices[store.rows].any()]
            self._quick = problem.without_rows(np.concatenate(priced)) if priced else problem
        found = relaxed_optimum(self._quick, self._prices, shared.control, self._cores())
        if found is None:
            return None
        self._prices = found.prices.copy()
        shared.prove(lagrangian_bound(problem.matrix, self._prices), WINDOWS)
        if self._seasonal and structure and len(structure.logic) <= 2:
            self._price_seasonal_stores(others_idle=False)
            quick = [store for store in structure.stores if store not in self._seasonal]
            values = self._by_one_programme(Kept(quick, automata_within(structure.logic, self._quick_states)), 0.2)
            return Linear(found.values if values is None or len(quick) > 1 else values, self._prices.copy())
        return found

    def tighten(self, coupling_prices: Callable[[], Vector]) -> None:
        """`coupling_prices` are those that the solutions call for: an LP may not feel a limit on starts at all."""
        shared, problem = self._shared, self._problem
        shared.announce("Proving a bound")
        self._prices = with_seams_mended(self._quick, self._prices, shared.control, self._cores())
        shared.prove(lagrangian_bound(problem.matrix, self._prices), WINDOWS)
        length, gains, rest, prices, proven = problem.window_steps * 2 // 3, None, problem.matrix, self._prices, 0.0
        while True:
            if self._has_repriced(coupling_prices()) or gains is None:
                gains, (rest, prices, proven) = np.zeros(problem.step_count), self._by_programmes()
            if _FEWEST_WINDOWS * length > problem.step_count or not problem.matrix.integer.any():
                return
            self._by_windows(rest, prices, proven, length, gains)
            length *= 2

    @property
    def _quick_states(self) -> float:
        return min(QUICK_WORK / min(self._problem.step_count, 10_000), MOST_STATES)

    @property
    def _precision(self) -> Precision:
        return Precision(self._shared.allowance(0.2) / self._problem.step_count, 0.0, _NODES)

    def _price_seasonal_stores(self, others_idle: bool) -> None:
        assert self._structure
        for number, store in enumerate(self._seasonal):
            others = [each for each in self._structure.stores if each not in self._seasonal[: number + 1]]
            problem = with_flows_fixed(self._problem, others if others_idle else [], None)
            if path := run_convex_pass(problem, store, self._prices, self._shared.control):
                self._prices[store.rows] = -path.worth / store.scale

    def _has_repriced(self, wanted: Vector) -> bool:
        problem, shared, rows = self._problem, self._shared, self._problem.coupling_rows
        is_ignored = (self._prices[rows] == 0) & (wanted != 0)
        if shared.best.values is None or not is_ignored.any():
            return False
        prices = self._prices.copy()
        prices[rows] = np.where(is_ignored, wanted, prices[rows])
        matrix = problem.matrix.priced(np.where(np.isin(np.arange(len(prices)), rows[is_ignored]), prices, 0.0))
        found = relaxed_optimum(self._quick.with_matrix(matrix), self._prices, shared.control, self._cores())
        if found:
            self._prices = found.prices.copy()
            self._prices[rows[is_ignored]] += wanted[is_ignored]
        return found is not None

    def _by_programmes(self) -> tuple[Matrix, Vector, float]:
        """Returns the part of the problem that is left to the windows, its prices, and the bound of the other part."""
        shared, structure, matrix = self._shared, self._structure, self._problem.matrix
        if structure is None:
            return matrix, self._prices, 0.0
        if self._seasonal:
            self._price_seasonal_stores(others_idle=False)
        busy = [area for area in structure.areas if area.logic or set(area.stores) - set(self._seasonal)]
        states, most = self._quick_states, min(MOST_WORK / self._problem.step_count, MOST_STATES)
        if len(busy) <= 1 or self._seasonal:
            quick, before = [store for store in structure.stores if store not in self._seasonal], 0
            while states_of(automata := automata_within(structure.logic, states)) > before:
                before = states_of(automata)
                if (
                    self._by_one_programme(Kept(quick if len(busy) <= 1 else [], automata), 0.35) is None
                    or len(busy) > 1
                ):
                    break
                states = min(10 * states, most)
        return self._by_areas(structure) if len(busy) > 1 else (matrix, self._prices, 0.0)

    def _by_one_programme(self, kept: Kept, share_of_time: float) -> Vector | None:
        shared = self._shared
        path = run_pass(self._problem, kept, self._precision, shared.within(share_of_time), self._prices)
        if path:
            shared.prove(path.bound, DYNAMIC_PROGRAMMING)
            shared.offer(path.values, DYNAMIC_PROGRAMMING)
        return path and path.values

    def _by_areas(self, structure: Structure) -> tuple[Matrix, Vector, float]:
        """Each area has its own rows, and trades with the others at their prices. What the areas gain adds up."""
        shared, matrix, prices = self._shared, self._problem.matrix, self._prices
        reduced_cost, bound = matrix.priced(prices).cost, lagrangian_bound(matrix, prices)
        rest, rest_prices, proven = matrix, prices, 0.0
        for number, area in sorted(enumerate(structure.areas), key=lambda pair: len(pair[1].logic)):
            is_own = structure.area_of_rows == number
            part = replace(
                matrix,
                cost=matrix.worth(prices * is_own) + reduced_cost * (structure.area_of_columns == number),
                offset=0.0,
                row_lower=np.where(is_own, matrix.row_lower, -np.inf),
                row_upper=np.where(is_own, matrix.row_upper, np.inf),
            )
            base = lagrangian_bound(part, prices * is_own)
            gain = max(self._of_area(area, part, prices * is_own) - base, 0.0)
            shared.prove(bound := bound + gain, DYNAMIC_PROGRAMMING)
            best = shared.best.values
            if best is not None and gain > _WORTHWHILE * (part.objective(best) - base):
                rest, rest_prices = replace(rest, cost=rest.cost - part.cost), rest_prices * ~is_own
                proven += base + gain
        return rest, rest_prices, proven

    def _of_area(self, area: Area, part: Matrix, prices: Vector) -> float:
        kept = Kept(
            [s for s in area.stores if s not in self._seasonal], automata_within(area.logic, self._quick_states)
        )
        path = run_pass(self._problem.with_matrix(part), kept, self._precision, self._shared.within(0.15), prices)
        return path.bound if path else -math.inf

    def _by_windows(self, matrix: Matrix, prices: Vector, proven: float, length: int, gains: Vector) -> None:
        """`gains` has what each window adds to the prices' bound, at its first step. A window holds earlier ones whole."""
        shared, problem, pace = self._shared, self._problem.with_matrix(matrix), self._shared.within(0.97)
        base, reduced_cost = proven + lagrangian_bound(matrix, prices), matrix.priced(prices).cost
        best, windows = shared.best, problem.windows(length)
        tolerance = shared.allowance(0.2) * length / problem.step_count
        if best.values is not None:
            if best.objective - best.bound < 0.15 * (best.objective - base - gains.sum()):
                return  # Another method has already proven far more than they would.
            excess = excess_by_step(problem, best.values, prices) - gains
            windows = sorted((w for w in windows if excess[w].sum() > tolerance), key=lambda w: -excess[w].sum())

        def solve(number: int) -> None:
            pace.check()
            steps, start = windows[number], shared.best.values
            window, seconds = (
                with_rest_priced(problem, steps, prices, reduced_cost),
                seconds_each(pace, (len(windows) - number) / self._cores()),
            )
            found = solve_integer(window.matrix, tolerance, seconds, None if start is None else start[window.columns])
            gain = found.bound - lagrangian_bound(window.matrix, prices[window.rows])
            if gains[steps].sum() < gain < math.inf:
                gains[steps.start : steps.stop] = np.append(gain, np.zeros(len(steps) - 1))
                shared.prove(base + float(gains.sum()), WINDOWS)

        in_parallel(solve, range(len(windows)), self._cores())
        pace.check()
