"""The search by windows: a first solution, sweeps that improve it and a bound, with ever longer windows."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix, solve_with_switches
from optmodel.solvers.outcome import Outcome, Vector
from optmodel.solvers.windows.bound import Bound
from optmodel.solvers.windows.improve import Sweep
from optmodel.solvers.windows.layout import Layout
from optmodel.solvers.windows.relaxation import Relaxation, relax
from optmodel.solvers.windows.rolling import roll
from optmodel.solvers.windows.tasks import METHOD

FEWEST_WINDOWS = 3
"""With fewer, HiGHS does better on the whole."""

_GAP_SHARE = 0.25  # Of the gap asked, what the windows of one pass may leave open together.
_ROUGH_GAP = 0.002  # Enough for a first solution.
_LEAST_LEFT = 0.1  # Of its gap, what a pass of the bound leaves at best.
_MOST_SWEEPS = 6
_GOLDEN = 0.618  # Shifts by this share of a window never put a seam where one has just been.


def solve_by_windows(layout: Layout, control: Control, known: Outcome | None = None, thorough: bool = True) -> Outcome:
    """Minimise, from what is `known`. Unless `thorough`, stop at the first solution.

    It may end with time left and the gap open, or without a solution. HiGHS can go on from there.
    """
    search = _Search(layout, control, known or Outcome(METHOD))
    with suppress(OutOfTime):
        search.run(thorough)
    return search.best


class _Search:
    def __init__(self, layout: Layout, control: Control, known: Outcome) -> None:
        self.best = known
        self._layout, self._control = layout, control
        self._wide_prices = np.zeros(len(layout.wide_rows))
        self._cost_per_step = 0.0
        self._sweeps = 0

    def run(self, thorough: bool) -> None:
        layout, length = self._layout, self._layout.window_steps
        self._report("Solving the relaxation")
        relaxation = relax(layout.matrix, self._control)
        if relaxation is None:
            return
        self._note(Outcome(METHOD, bound=relaxation.objective))
        self._cost_per_step = max(abs(relaxation.objective), 1) / layout.step_count
        self._wide_prices = relaxation.prices[layout.wide_rows]
        bound, bounded_length = Bound(layout, relaxation), 0
        if self.best.values is None:
            self._offer(relaxation.values, polish=False)
        if self.best.values is None:
            bounded_length = self._start(relaxation, bound if thorough and not len(layout.wide_rows) else None)
        while thorough and self._goes_on and FEWEST_WINDOWS * length <= layout.step_count:
            self._improve(length)
            if self._goes_on and not np.allclose(self._wide_prices, relaxation.prices[layout.wide_rows], rtol=0.05):
                bound = Bound.at_prices(layout, self._wide_prices, self._control) or bound
            if bounded_length < 2 * length and self._may_gain_from(bound):
                self._tighten(bound, 2 * length, self._share(0.7))
            length *= 2

    @property
    def _goes_on(self) -> bool:
        return not (self.best.values is None or self._control.expired or self.best.is_settled(self._control.gap))

    def _may_gain_from(self, bound: Bound) -> bool:
        """Not if another search has already proven far more than a pass of windows would."""
        objective = self.best.objective
        return self._goes_on and objective - self.best.bound > _LEAST_LEFT * (objective - bound.value)

    @property
    def _tolerance_per_step(self) -> float:
        return _GAP_SHARE * self._control.gap * self._cost_per_step

    def _start(self, relaxation: Relaxation, bound: Bound | None) -> int:
        """Rolling takes one core, so the bound uses the others meanwhile. Returns the length of its windows."""
        length = 2 * self._layout.window_steps if bound else 0
        tolerance = max(self._tolerance_per_step, _ROUGH_GAP * self._cost_per_step)
        guide, aside = self._guide(relaxation), self._share(0.5)
        on_done = partial(self._report, "Finding a first schedule")
        with ThreadPoolExecutor(1) as pool:
            first = pool.submit(lambda: self._offer(roll(self._layout, guide, tolerance, self._control, on_done)))
            if bound:
                bound.tighten(length, None, self._tolerance_per_step, aside, lambda _: None)
            with suppress(OutOfTime):
                first.result()
        if bound:
            self._note(Outcome(METHOD, bound=bound.value))
        return length

    def _guide(self, relaxation: Relaxation) -> Relaxation:
        """A relaxation in which the global integers, such as a choice of size, are whole."""
        matrix = self._layout.matrix
        choices = matrix.integer & self._layout.is_global
        if not choices.any():
            return relaxation
        chosen = solve_matrix(replace(matrix, integer=choices), self._share(0.25).quiet()).values
        if chosen is None:
            return relaxation
        return relax(matrix.with_fixed(np.flatnonzero(choices), chosen[choices].round()), self._control) or relaxation

    def _improve(self, length: int) -> None:
        """Sweep until that gains little, next to the gap that is left."""
        layout, stage, idle = self._layout, self._share(0.6), 0
        for _ in range(_MOST_SWEEPS):
            before = self.best
            if before.values is None or not self._goes_on or stage.seconds_left < self._control.seconds_left / 8:
                return
            self._sweeps += 1
            windows = layout.windows(length, layout.reach, round(self._sweeps * _GOLDEN * (length + layout.reach)))
            sweep = Sweep(layout, windows, before.values, self._tolerance_per_step)
            on_done = partial(self._report, "Improving the schedule")
            values, self._wide_prices = sweep.run(self._wide_prices, stage.within(0.6 * stage.seconds_left), on_done)
            self._offer(values)
            idle += before.objective - self.best.objective <= 0.02 * (before.objective - before.bound)
            if idle == 2:
                return

    def _tighten(self, bound: Bound, length: int, control: Control) -> None:
        on_done = partial(self._report, "Proving a bound")
        bound.tighten(length, self.best.values, self._tolerance_per_step, control, on_done)
        self._note(Outcome(METHOD, bound=bound.value))

    def _offer(self, values: Vector | None, polish: bool = True) -> None:
        """Keep a solution if it holds. One LP over the whole horizon then moves what no window could."""
        if values is None:
            return
        matrix = self._layout.matrix
        whole = matrix.rounded(values)
        holds = matrix.admits(whole, 1e-6)
        if holds:
            self._note(Outcome(METHOD, whole, matrix.objective(whole)))
        if polish and (self._goes_on or not holds):
            self._note(replace(solve_with_switches(matrix, values, self._control), method=METHOD))

    def _note(self, news: Outcome) -> None:
        self.best = self.best.merged(news)
        self._report("Searching by windows")

    def _share(self, share: float) -> Control:
        return self._control.within(share * self._control.seconds_left)

    def _report(self, stage: str, done: float | None = None) -> None:
        self._control.report(stage, self.best.objective, self.best.bound, done)
