"""The search for solutions: a first one at once, a better one from the LP's prices, and then improvements."""

from __future__ import annotations

import math
import random
from collections.abc import Callable

from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.incumbent import Incumbent
from optmodel.solvers.multistage.merit_order import THRIFT
from optmodel.solvers.multistage.neighbourhoods import built, improved, mixed_neighbourhoods, neighbourhoods
from optmodel.solvers.multistage.prices import excess_by_step
from optmodel.solvers.multistage.rolling import rolled
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, WINDOWS, Shared
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.multistage.windows import Linear, seconds_each, solve_integer, with_rest_fixed
from optmodel.solvers.parallel import in_parallel

_FIRST_STATES, _USUAL_STATES = 12, 40
_FIRST = Precision(absolute=0.0, relative=5e-3, nodes=8, pieces=80)
_USUAL = Precision(absolute=0.0, relative=1e-3, nodes=40, pieces=250)  # Simplifying loses far less than it may.
_SWEEPS_WITHOUT_SOLUTION = 8
_SLIGHT_GAIN = 0.02  # Of the gap that is left.
_WINDOWS_PER_BATCH = 8
_WINDOW_SHARE_OF_GAP, _ROLLING_LOSS = 0.25, 2e-3


class Primal:
    def __init__(self, shared: Shared, structure: Structure | None) -> None:
        """Without a `structure`, it works by windows alone."""
        self._shared, self._structure, self._rng = shared, structure, random.Random(0)
        self.incumbent = Incumbent(shared, structure)

    def build_first(self, rough: Linear, has_better_guide: Callable[[], bool]) -> None:
        """It waits for no LP, and improves what it has until that is solved."""
        if self.incumbent.values is None:
            self.incumbent.start_from(THRIFT * rough.prices)
            self._build(rough, _FIRST_STATES, _FIRST)
        while self._shared.best.values is not None and not has_better_guide():
            if not self._gains(lambda: self._sweep(False, has_better_guide)):
                return

    def build_from(self, guide: Linear) -> None:
        self.incumbent.start_from(guide.prices)
        if not self._shared.offer(guide.values, WINDOWS):
            self._build(guide, _USUAL_STATES, self._precision)
        for _ in range(_SWEEPS_WITHOUT_SOLUTION):  # Each moves the prices of the coupling rows.
            if self._structure and self._shared.best.values is None and self.incumbent.values is not None:
                self._sweep(False)
        if self._shared.best.values is None or self._structure is None:
            self._roll(guide)

    def improve(self, guide: Linear) -> None:
        """Sweeps go on while they gain. Then HiGHS takes windows, each time twice as long."""
        problem, length = self._shared.problem, self._shared.problem.window_steps * 2 // 3
        while self._shared.best.values is not None:
            while self._structure and any([self._gains(lambda: self._sweep(False)), self._gains(self._mixed_sweep)]):
                pass
            while 3 * length <= problem.step_count and not self._gains(lambda: self._solve_windows(length, guide)):  # noqa: B023
                length *= 2
            if 3 * length > problem.step_count:
                return

    def _gains(self, attempt: Callable[[], None]) -> bool:
        before = self._shared.best.objective
        attempt()
        return self._is_worthwhile(before - self._shared.best.objective)

    def _is_worthwhile(self, gain: float) -> bool:
        best = self._shared.best
        gap = best.objective - best.bound if best.bound > -math.inf else 0.01 * abs(best.objective)
        return gain > _SLIGHT_GAIN * gap

    @property
    def _cost_per_step(self) -> float:
        return self._shared.magnitude / self._shared.problem.step_count

    @property
    def _precision(self) -> Precision:
        return _USUAL._replace(absolute=_USUAL.relative * self._cost_per_step, relative=0.0)

    def _build(self, guide: Linear, states: int, precision: Precision) -> None:
        """The global columns are the guide's or, where that fails, whatever each step needs."""
        shared, structure = self._shared, self._structure
        if structure is None:
            return None
        shared.announce("Building a schedule")
        turns = neighbourhoods(structure, states)
        for globals_as_in in (guide.values, None)[: 2 if len(shared.problem.free_globals) else 1]:
            problem = self.incumbent.priced(globals_as_in)
            if (found := built(structure, problem, turns, guide, precision, shared.control)) is not None:
                return self.incumbent.submit(found, DYNAMIC_PROGRAMMING)
        return None

    def _roll(self, guide: Linear) -> None:
        shared = self._shared
        shared.announce("Building a schedule by windows")
        if (found := rolled(shared.problem, guide, _ROLLING_LOSS * self._cost_per_step, shared.control)) is not None:
            self.incumbent.submit(found, WINDOWS)

    def _mixed_sweep(self) -> None:
        self._sweep(True)

    def _sweep(self, is_mixed: bool, is_cut_short: Callable[[], bool] = lambda: False) -> None:
        shared, structure, values = self._shared, self._structure, self.incumbent.values
        assert structure and values is not None
        shared.announce("Improving the schedule")
        problem = self.incumbent.priced(values)
        for turn in (mixed_neighbourhoods if is_mixed else neighbourhoods)(structure, _USUAL_STATES, self._rng):
            values = improved(structure, problem, turn, values, self._precision, shared.control)
            if is_cut_short():
                return
        self.incumbent.submit(values, DYNAMIC_PROGRAMMING)

    def _solve_windows(self, length: int, guide: Linear) -> None:
        """Fix-and-optimise: first where the solution is dearest at the guide's prices, and only while that gains."""
        assert self.incumbent.values is not None
        shared, values, pace = self._shared, self.incumbent.values.copy(), self._shared.within(0.4)
        shared.announce("Improving the schedule by windows")
        problem, excess = self.incumbent.priced(values), excess_by_step(shared.problem, values, guide.prices)
        windows = problem.windows(length, problem.reach, self._rng.randrange(length + problem.reach))
        windows.sort(key=lambda steps: -excess[steps].sum())
        tolerance = shared.allowance(_WINDOW_SHARE_OF_GAP) * length / problem.step_count

        def gain_in(steps: range) -> float:
            pace.check()
            window = with_rest_fixed(problem, steps, values)
            start, seconds = values[window.columns], seconds_each(pace, len(windows) / shared.cores)
            found = solve_integer(window.matrix, tolerance, seconds, start)
            if found.values is None or (gain := window.matrix.objective(start) - found.objective) <= 0:
                return 0.0
            values[window.columns] = window.matrix.rounded(found.values)
            return gain

        for first in range(0, len(windows), _WINDOWS_PER_BATCH):
            batch = windows[first : first + _WINDOWS_PER_BATCH]
            gain = sum(in_parallel(gain_in, batch, shared.cores).values())
            shared.offer(values, WINDOWS)
            if not self._is_worthwhile(gain * len(windows) / len(batch) / 2):
                break
        self.incumbent.submit(values, WINDOWS)
