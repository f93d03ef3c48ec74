"""A rolling-horizon problem, and what an operator knows of it at one moment. It knows nothing of components."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optmodel.solvers.matrix import Indices, Mask, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.rolling_horizon import RollingWindow
from optmodel.solvers.outcome import Vector


@dataclass(frozen=True)
class Budget:
    """A plan that ends before `due` should keep `weights @ x <= most * pace[end]`, and pays for any excess."""

    columns: Indices
    weights: Vector
    most: float
    pace: Vector
    """By the number of steps gone, the share of `most` that they may use."""
    due: int


@dataclass(frozen=True)
class TerminalLevel:
    """A plan that ends before the horizon should leave `levels[end - 1] >= least_mwh`, and pays for any shortfall."""

    levels: Indices
    least_mwh: float
    initial: Indices
    """The column of a level that the first plan chooses, if there is one. It adds to `least_mwh`."""


@dataclass(frozen=True)
class RollingHorizonProblem:
    """The rows as they turn out, followed by any rows as they are forecast, over one set of columns."""

    stages: Multistage
    expected: Matrix
    """The same rows, with the costs and bounds of the columns as they are forecast."""
    is_real: Mask
    is_expected: Mask
    is_coupling: Mask
    """The coupling constraints, however short: limits, final levels and a user's sums, but no row of physics."""
    is_flow: Mask
    """The columns whose cost is a price of energy."""
    budgets: list[Budget]
    terminal_levels: list[TerminalLevel]
    look_ahead_steps: int
    replan_steps: int
    step_h: float

    @property
    def has_forecast(self) -> bool:
        return self.expected is not self.stages.matrix

    def known_in(self, window: RollingWindow, with_coupling: bool = True) -> Matrix:
        """The rows that a plan must keep, with the real costs and bounds until `replan` and forecast ones after it."""
        step, real = self.stages.step, self.stages.matrix.with_rows(self._rows_in(window, with_coupling))
        # The future of a coupling constraint may do whatever its bounds allow.
        future = (step[real.columns] >= window.end) & (real.coefficients != 0)
        later = real.columns[future]
        extremes = np.sort(real.coefficients[future] * np.array([real.lower[later], real.upper[later]]), axis=0)
        least, most = (np.bincount(real.rows[future], terms, len(real.row_lower)) for terms in extremes)
        known = self._as_forecast(real, step >= window.replan) if self.has_forecast else real
        cost = known.cost.copy()
        cost[self._paid_once] *= (window.end - window.start) / (self.stages.step_count - window.start)
        return replace(
            known,
            cost=cost,
            row_lower=real.row_lower - most,
            row_upper=real.row_upper - least,
            coefficients=np.where(future, 0, real.coefficients),
        )

    def _as_forecast(self, real: Matrix, is_forecast: Mask) -> Matrix:
        return replace(
            real,
            cost=np.where(is_forecast, self.expected.cost, real.cost),
            lower=np.where(is_forecast, self.expected.lower, real.lower),
            upper=np.where(is_forecast, self.expected.upper, real.upper),
        )

    @cached_property
    def _paid_once(self) -> Indices:
        """The global columns that are no sum over the steps."""
        coupling = self.stages.matrix.with_rows(np.flatnonzero(self.is_coupling))
        return np.setdiff1d(np.flatnonzero(self.stages.is_global), coupling.columns)

    @cached_property
    def _is_timeless(self) -> Mask:
        """The rows that still bind a plan after their last step."""
        return self.stages.has_global | (self.stages.last < 0)

    def _rows_in(self, window: RollingWindow, with_coupling: bool) -> Indices:
        """Those that end in the window, those that run through it, and what the past demands of global columns."""
        stages = self.stages
        rows = np.flatnonzero((stages.first < window.end) & ((stages.last >= window.start) | self._is_timeless))
        last, is_coupling = stages.last[rows], self.is_coupling[rows]
        holds = np.where(last < window.replan, self.is_real[rows], self.is_expected[rows])
        return rows[holds & np.where(is_coupling, with_coupling, last < window.end)]
