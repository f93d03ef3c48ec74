"""Improve a solution: solve windows again with everything else fixed.

The windows of a sweep lie so far apart that only wide rows join them. Each offers *moves* at a price for those rows,
and a small master problem takes the best set of moves that the rows allow. Its duals are the next prices, so a yearly
budget goes to the windows that gain most from it.
"""

from __future__ import annotations

import math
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
_LEAP = 2.0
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
        for left in range(_PRICED_ROUNDS, 0, -1):
            pace = control.within(control.seconds_left / math.sqrt(left)) if len(prices) else control
            moves = self._collect(prices, pace, on_done, confined=False)
            before, prices = prices, self._next_prices(prices, moves, control)
            if control.expired or np.allclose(before, prices, rtol=0.02):
                break
        if prices.any() and not control.expired:  # Priced moves seldom fit an equation, or the last of a budget.
            self._collect(prices, control, on_done, confined=True)
        values = self._values.copy()
        for move in self._chosen(control.with_grace(_MASTER_S)):
            values[move.columns] = move.values
        return values, prices

    def _next_prices(self, prices: Vector, moves: list[Move], control: Control) -> Vector:
        """The master's duals. They creep while no window has offered to give way, so an overdrawn row's price leaps."""
        wanted = sum((move.use for move in moves), np.zeros_like(prices))
        has_room = np.where(prices < 0, self._room_above - wanted, wanted - self._room_below) > 1e-6
        eased = np.where(has_room, prices / _LEAP, prices)
        master = relax(self._master(), control.with_grace(_MASTER_S)) if len(prices) and self._moves else None
        if master is None:
            return eased
        duals, uses = master.prices[: len(prices)], np.array([move.use for move in self._moves])
        overdrawn = np.where(duals < 0, wanted > self._room_above, wanted < self._room_below)
        nobody_gives_way = (uses * duals <= 0).all(axis=0)
        duals = np.where(overdrawn & nobody_gives_way, _LEAP * duals, duals)
        return np.where(duals == 0, eased, duals)

    def _collect(
        self, prices: Vector, control: Control, on_done: Callable[[float], None], confined: bool
    ) -> list[Move]:
        """The best move of each window at these prices. If `confined`, each alone keeps the wide rows."""
        layout, values, moves = self._layout, self._values, []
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
                    moves.append(Move(window, columns, found.values, float(layout.matrix.cost @ change), use))
        self._moves += moves
        return moves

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
