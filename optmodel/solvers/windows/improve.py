"""Improve a solution: solve windows again with everything else fixed.

The windows of a sweep lie so far apart that only wide rows join them. Each offers *moves* at a price for those rows,
and a small master problem takes the best set of moves that the rows allow. Its duals are the next prices, so a yearly
budget goes to the windows that gain most from it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Vector
from optmodel.solvers.windows.layout import Layout
from optmodel.solvers.windows.relaxation import relax
from optmodel.solvers.windows.tasks import Task, solve_all, solve_batch

_PRICED_ROUNDS = 3
_MASTER_S = 2.0


@dataclass(frozen=True)
class Move:
    window: range
    columns: Indices
    values: Vector
    cost: float
    use: Vector
    """What it adds to each wide row."""


class Sweep:
    def __init__(self, layout: Layout, windows: list[range], values: Vector, tolerance_per_step: float) -> None:
        self._layout, self._windows, self._values = layout, windows, values
        self._tolerance_per_step = tolerance_per_step
        self._used = layout.wide.times(values)
        self._room_below = np.minimum(layout.wide.row_lower - self._used, 0)
        self._room_above = np.maximum(layout.wide.row_upper - self._used, 0)
        self._moves: list[Move] = []

    def run(self, prices: Vector, control: Control, on_done: Callable[[float], None]) -> tuple[Vector, Vector]:
        """A solution that is no worse, and new prices for the wide rows."""
        rounds = _PRICED_ROUNDS + 1 if len(prices) else 1
        for left in range(rounds, 0, -1):
            # The last round stays within the rows, which is all that helps with an equation.
            self._collect(prices, left == 1, control.within(control.seconds_left / left**0.5), on_done)
            if not len(prices) or control.expired:
                break
            master = relax(self._master(), control.with_grace(_MASTER_S)) if self._moves else None
            before, prices = prices, prices if master is None else master.prices[: len(prices)]
            if not before.any() and not prices.any():
                break
            prices = np.where(before * prices < 0, prices, np.where(before == 0, prices, (before + prices) / 2))
        values = self._values.copy()
        for move in self._chosen(control.with_grace(_MASTER_S)):
            values[move.columns] = move.values
        return values, prices

    def _collect(self, prices: Vector, confined: bool, control: Control, on_done: Callable[[float], None]) -> None:
        layout, values = self._layout, self._values
        cost = layout.matrix.cost - layout.wide.worth(prices)

        def task_of(window: range) -> Task:
            rows = np.flatnonzero(layout.touching(window) & (~layout.is_wide | confined))
            columns = np.flatnonzero(layout.within(window))
            matrix = replace(layout.matrix.with_rows(rows), cost=cost).with_columns(columns, values)
            return Task(matrix, self._tolerance_per_step * len(window), values[columns])

        for window, found in solve_all(self._windows, task_of, control, on_done).items():
            columns, change = np.flatnonzero(layout.within(window)), np.zeros_like(values)
            if found.values is not None:
                change[columns] = found.values - values[columns]
                if cost @ change < -1e-9 * max(1, abs(found.objective)):
                    use = layout.wide.times(change)
                    self._moves.append(Move(window, columns, found.values, float(layout.matrix.cost @ change), use))

    def _chosen(self, control: Control) -> list[Move]:
        if not self._moves or not len(self._used):
            return self._moves
        task = Task(self._master(), self._tolerance_per_step, np.zeros(len(self._moves)))
        found = solve_batch([task], _MASTER_S / 2, control)
        if not found or found[0].values is None:
            return []
        return [move for move, taken in zip(self._moves, found[0].values, strict=True) if taken > 0.5]

    def _master(self) -> Matrix:
        """Take at most one move in each window, within the room that the wide rows have."""
        moves, count = self._moves, len(self._windows)
        belongs = [[move.window == window for move in moves] for window in self._windows]
        table = np.vstack([np.array([move.use for move in moves]).T, belongs])
        rows, columns = np.nonzero(np.abs(table) > 1e-9)
        return Matrix(
            cost=np.array([move.cost for move in moves]),
            offset=0.0,
            lower=np.zeros(len(moves)),
            upper=np.ones(len(moves)),
            integer=np.ones(len(moves), dtype=bool),
            row_lower=np.append(self._room_below, np.zeros(count)),
            row_upper=np.append(self._room_above, np.ones(count)),
            row_starts=np.searchsorted(rows, np.arange(len(table) + 1)).astype(np.int32),
            columns=columns.astype(np.int32),
            coefficients=table[rows, columns],
        )
