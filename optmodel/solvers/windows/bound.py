"""A lower bound from windows that are solved apart (Lagrangian decomposition).

Each local row belongs to the window in which it ends. That window gets its own copy of any earlier or global column
in the row, and pays for it what the relaxation's duals say it is worth. Wide rows are only priced. The windows' costs
then add up to the model's, and the relaxation's solution is optimal in each window's LP. So whatever a window's MILP
bound gains over that solution adds to the relaxation's bound, and a window that proves nothing adds nothing.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector
from optmodel.solvers.windows.layout import Layout
from optmodel.solvers.windows.relaxation import Relaxation, relax
from optmodel.solvers.windows.tasks import Task, solve_all


class Bound:
    def __init__(self, layout: Layout, relaxation: Relaxation) -> None:
        self._layout, self._relaxation = layout, relaxation
        self._reduced_cost = layout.matrix.cost - layout.matrix.worth(relaxation.prices)
        self._gains = np.zeros(layout.step_count)  # Each window's, at its first step.

    @classmethod
    def at_prices(cls, layout: Layout, wide_prices: Vector, control: Control) -> Bound | None:
        """With other prices on the wide rows: the relaxation may not feel a limit on starts at all."""
        wide, local_rows = layout.wide, np.flatnonzero(~layout.is_wide)
        limits = np.select([wide_prices > 0, wide_prices < 0], [wide.row_lower, wide.row_upper])
        priced = replace(
            layout.matrix.with_rows(local_rows),
            cost=wide.cost - wide.worth(wide_prices),
            offset=wide.offset + float(wide_prices @ limits),
        )
        relaxation = relax(priced, control) if math.isfinite(priced.offset) else None
        if relaxation is None:
            return None
        prices = np.zeros(len(layout.is_wide))
        prices[local_rows], prices[layout.wide_rows] = relaxation.prices, wide_prices
        return cls(layout, replace(relaxation, prices=prices))

    @property
    def value(self) -> float:
        return self._relaxation.objective + float(self._gains.sum())

    def tighten(
        self,
        length: int,
        start: Vector | None,
        tolerance_per_step: float,
        control: Control,
        on_done: Callable[[float], None],
    ) -> None:
        """`length` must be a multiple of any earlier one: a window then gains at least what its parts did."""
        relaxed = self._relaxation.values

        def task_of(window: range) -> Task:
            layout = self._layout
            rows, owned = np.flatnonzero(layout.ending_in(window) & ~layout.is_wide), layout.within(window)
            part = layout.matrix.with_rows(rows)
            share = owned + layout.is_global * len(window) / layout.step_count
            cost = part.worth(self._relaxation.prices[rows]) + share * self._reduced_cost
            columns = np.union1d(part.columns, np.flatnonzero(owned))
            matrix = replace(part, cost=cost).with_columns(columns, relaxed)
            gain = replace(matrix, offset=-matrix.objective(relaxed[columns]))
            return Task(gain, tolerance_per_step * len(window), None if start is None else start[columns])

        for window, found in solve_all(self._layout.windows(length), task_of, control, on_done).items():
            gains = self._gains[window.start : window.stop]
            if gains.sum() < found.bound < math.inf:
                gains[:], gains[0] = 0, found.bound
