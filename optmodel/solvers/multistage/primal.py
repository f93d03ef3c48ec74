"""The search for solutions: a first one at once, a better one from the prices, and then improvements."""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np

from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.neighbourhoods import built, improved, neighbourhoods
from optmodel.solvers.multistage.passes import with_columns_fixed
from optmodel.solvers.multistage.pool import Pool
from optmodel.solvers.multistage.prices import excess_by_step, is_one_lp
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.repair import polished, polished_whole, with_globals_fitted
from optmodel.solvers.multistage.rolling import rolled
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, WINDOWS, Shared
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.multistage.windows import Linear, seconds_each, solve_integer, with_rest_fixed
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

_FIRST_STATES, _USUAL_STATES = 12, 40
_FIRST_NODES, _USUAL_NODES = 8, 40
_FIRST_PIECES, _USUAL_PIECES = 80, 250
_FIRST_THRIFT = 1.1  # Prices a little too high make a first solution likelier to meet the coupling rows.
_FIRST_LOSS, _USUAL_LOSS = 5e-3, 1e-3  # Of the cost, what simplifying may lose at worst. It loses far less.
_BALANCING_ROUNDS = 8
_SLIGHT_GAIN = 0.02  # Of the gap that is left.
_GOLDEN = 0.618  # Shifts by this share of a window never put a seam where one has just been.


class Primal:
    """Its current solution meets the local rows. It is the best at the prices of the coupling rows, which it may miss."""

    def __init__(self, shared: Shared, structure: Structure | None, cores: Callable[[], int]) -> None:
        """Without a `structure`, it works by windows alone."""
        self._shared, self._structure, self._cores = shared, structure, cores
        self._pool, self._current = Pool(shared.problem), shared.best.values
        self._rng, self._shifts = random.Random(0), 0

    @property
    def coupling_prices(self) -> Vector:
        return self._pool.prices

    def build_first(self, rough: Linear, has_better_guide: Callable[[], bool]) -> None:
        """It waits for no LP, and improves what it has until that is solved."""
        shared = self._shared
        if shared.best.values is None:
            self._pool = Pool(shared.problem, _FIRST_THRIFT * rough.prices[shared.problem.coupling_rows])
            self._build(rough, _FIRST_STATES, Precision(0.0, _FIRST_LOSS, _FIRST_NODES, _FIRST_PIECES))
        while shared.best.values is not None and not has_better_guide():
            self._sweep(has_better_guide)

    def build_from(self, guide: Linear) -> None:
        shared, problem = self._shared, self._shared.problem
        if len(problem.coupling_rows):
            self._pool = Pool(problem, guide.prices[problem.coupling_rows])
        if shared.best.values is not None:
            self._pool.add(shared.best.values, shared.control)
        if not shared.offer(guide.values, WINDOWS):
            self._build(guide, _USUAL_STATES, self._precision)
        if shared.best.values is None and self._current is None:
            self._roll(guide)

    def improve(self, guide: Linear) -> None:
        """Sweeps go on while they gain. Then HiGHS takes windows, each time twice as long."""
        shared, problem = self._shared, self._shared.problem
        length = problem.window_steps * 2 // 3
        while self._current is not None or shared.best.values is not None:
            while self._structure and self._gains(self._sweep):
                pass
            if shared.best.values is None:
                self._roll(guide)
            if 3 * length > problem.step_count or shared.best.values is None:
                return
            for _ in range(2):
                self._solve_windows(length, guide)
            length *= 2

    def _gains(self, attempt: Callable[[], None]) -> bool:
        """It gets a second try, and more while no solution meets the coupling rows."""
        for _ in range(2 if self._shared.best.values is not None else _BALANCING_ROUNDS):
            before = self._shared.best
            attempt()
            gain = before.objective - self._shared.best.objective
            if gain >= _SLIGHT_GAIN * (self._shared.best.objective - before.bound) or gain == np.inf:
                return True
        return False

    @property
    def _precision(self) -> Precision:
        best = self._shared.best
        cost = abs(best.objective if best.values is not None else best.bound)
        return Precision(_USUAL_LOSS * cost / self._shared.problem.step_count, 0.0, _USUAL_NODES, _USUAL_PIECES)

    def _priced(self, values: Vector | None) -> Multistage:
        """With the global columns as in `values`."""
        problem = self._shared.problem.at_coupling_prices(self._pool.prices)
        return problem if values is None else with_columns_fixed(problem, problem.free_globals, values)

    def _build(self, guide: Linear, states: int, precision: Precision) -> None:
        shared, structure, problem = self._shared, self._structure, self._shared.problem
        if structure is None:
            return
        shared.announce("Building a schedule")
        turns, control = neighbourhoods(structure, states), shared.control
        found = built(structure, self._priced(guide.values), turns, guide.values, precision, control)
        if found is None and len(problem.free_globals):
            found = built(structure, self._priced(None), turns, guide.values, precision, control)
        if found is not None:
            self._submit(with_globals_fitted(problem, found, control), DYNAMIC_PROGRAMMING)

    def _roll(self, guide: Linear) -> None:
        shared = self._shared
        shared.announce("Building a schedule by windows")
        if (found := rolled(shared.problem, guide, self._precision.absolute * 2, shared.control)) is not None:
            shared.offer(found, WINDOWS)
            self._submit(found, WINDOWS)

    def _start(self) -> Vector:
        """The other side of the search may have found a better one."""
        known = [each for each in (self._current, self._shared.best.values) if each is not None]
        return min(known, key=self._priced(None).matrix.objective)

    def _sweep(self, is_cut_short: Callable[[], bool] = lambda: False) -> None:
        assert self._structure
        self._shared.announce("Improving the schedule")
        values = self._start()
        problem = self._priced(values)
        for turn in neighbourhoods(self._structure, _USUAL_STATES, self._rng):
            values = improved(self._structure, problem, turn, values, self._precision, self._shared.control)
            if is_cut_short():
                return
        self._submit(with_globals_fitted(self._shared.problem, values, self._shared.control), DYNAMIC_PROGRAMMING)

    def _solve_windows(self, length: int, guide: Linear) -> None:
        """Fix-and-optimise, first where the solution is dearest at the guide's prices."""
        shared, values = self._shared, self._start().copy()
        shared.announce("Improving the schedule by windows")
        problem, pace = self._priced(values), shared.within(0.45)
        excess = excess_by_step(shared.problem, values, guide.prices)
        windows = problem.windows(length, problem.reach, self._next_shift(length + problem.reach))
        windows.sort(key=lambda steps: -excess[steps].sum())
        tolerance = shared.allowance(0.25) * length / problem.step_count
        windows = [steps for steps in windows if excess[steps].sum() > tolerance or len(self._pool.prices)]

        def solve(number: int) -> None:
            pace.check()
            window = with_rest_fixed(problem, windows[number], values)
            seconds, start = seconds_each(pace, (len(windows) - number) / self._cores()), values[window.columns]
            found = solve_integer(window.matrix, tolerance, seconds, start)
            if found.values is not None and found.objective < window.matrix.objective(start):
                values[window.columns] = window.matrix.rounded(found.values)
                shared.offer(values.copy(), WINDOWS)

        in_parallel(solve, range(len(windows)), self._cores())
        self._submit(values, WINDOWS)

    def _submit(self, values: Vector, method: str) -> None:
        """Polish, and splice with what is known. Other prices for the coupling rows may then make it meet them."""
        shared, problem, control = self._shared, self._shared.problem, self._shared.control
        shared.offer(values, method)
        shift = self._next_shift(2 * problem.window_steps)
        found = polished(self._priced(values), values, control, self._cores(), shift)
        if is_one_lp(problem) or (found is None and len(problem.free_globals)):
            shared.offer(whole := polished_whole(problem.matrix, values if found is None else found, control), method)
            found = found if whole is None else whole
        if found is None:
            return
        if len(problem.coupling_rows) and (not shared.offer(found, method) or self._pool.prices.any()):
            if self._balance(found, shift, method):
                return
        spliced = self._pool.add(found, control)
        shared.offer(spliced, method)
        self._current = found if spliced is None else spliced

    def _balance(self, values: Vector, shift: int, method: str) -> bool:
        """Whether the continuous columns alone can be brought to the limits of the coupling rows."""
        shared, pool = self._shared, Pool(self._shared.problem, self._pool.prices)
        fixed, found, balanced = with_columns_fixed(shared.problem, shared.problem.free_globals, values), values, None
        if not fixed.coupling.rows_with(~fixed.matrix.integer & ~self._is_logic).any():
            return False
        for _ in range(_BALANCING_ROUNDS):
            prices, mixed = pool.prices, pool.add(found, shared.control)
            balanced = mixed if shared.offer(mixed, method) else balanced
            if pool.hope - fixed.at_coupling_prices(prices).matrix.objective(found) <= shared.allowance(0.05):
                break
            again = polished(fixed.at_coupling_prices(pool.prices), values, shared.control, self._cores(), shift)
            found = found if again is None else again
        if balanced is None or (self._pool.prices.any() and not pool.prices.any()):
            return False
        self._pool, self._current = Pool(shared.problem, pool.prices), balanced
        self._pool.add(balanced, shared.control)
        return True

    @property
    def _is_logic(self) -> Vector:
        is_logic = np.zeros(len(self._shared.problem.step), dtype=bool)
        for unit in self._structure.logic if self._structure else ():
            is_logic[unit.members] = True
        return is_logic

    def _next_shift(self, length: int) -> int:
        self._shifts += 1
        return round(self._shifts * _GOLDEN * length)
