"""Any number of stores as one: the sum of their levels. With none, that is 0 throughout."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.dp.arrays import Levels
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.outcome import Vector

_HAIR = 1e-12  # Of the highest level.


class StoreSum:
    """It keeps as much as the tightest store. What the others lose beyond that is part of the *rest* of its flow."""

    def __init__(self, matrix: Matrix, stores: Sequence[Store], step_count: int) -> None:
        self._matrix, self._stores = matrix, stores
        self.columns = np.array([store.levels for store in stores], dtype=int).reshape(-1, step_count).T
        """By step and store."""
        self._retention = np.max([store.retention for store in stores] or [np.ones(step_count)], axis=0)
        self.rest_range, self.flow_range = np.zeros((2, 2, step_count))
        """By step, the least and the most: of what the flow holds besides columns, and of all of it."""
        for store in stores:
            levels = np.array([matrix.lower[store.levels], matrix.upper[store.levels]])
            most_before = np.pad(levels[::-1, :-1], ((0, 0), (1, 0)))
            self.rest_range += matrix.row_lower[store.rows] / store.scale
            self.rest_range -= (self._retention - store.retention) * most_before
            self.flow_range += levels - self._retention * most_before

    def flow_entries(self) -> tuple[Indices, Indices, Vector]:
        """The step, the column and the factor of each term of the flow."""
        steps, columns, factors = np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0)
        for store in self._stores:
            part, before = self._matrix.with_rows(store.rows), np.append(-1, store.levels[:-1])
            is_flow = (part.columns != store.levels[part.rows]) & (part.columns != before[part.rows])
            steps, columns = np.append(steps, part.rows[is_flow]), np.append(columns, part.columns[is_flow])
            factors = np.append(factors, -(part.coefficients / store.scale[part.rows])[is_flow])
        return steps, columns, factors

    def levels(self, cost: Vector, copies: Indices) -> Levels:
        """The stores are filled in the order of their `cost`."""
        columns, matrix = self._by_cost(cost), self._matrix
        lower, room, slope = (
            each[columns] if self._stores else np.zeros((len(columns), 1))
            for each in (matrix.lower, matrix.upper - matrix.lower, cost)
        )
        edges = np.column_stack([lower.sum(axis=1), room]).cumsum(axis=1)
        value = np.column_stack([(slope * lower).sum(axis=1), slope * room]).cumsum(axis=1)
        hair = _HAIR * max(float(np.abs(edges).max()), 10.0)
        edges[:, [0, -1]] += -hair, hair
        value[:, 0] -= hair * slope[:, 0]
        pieces = np.stack([edges[:, :-1], edges[:, 1:], value[:, :-1], slope], axis=2)
        return Levels(self._retention, pieces, copies.astype(np.int64), hair)

    def share_out(self, total: Vector, cost: Vector, values: Vector) -> None:
        """Enter in `values` the levels that make up this total at least cost."""
        columns, matrix = self._by_cost(cost), self._matrix
        lower, room = matrix.lower[columns], (matrix.upper - matrix.lower)[columns]
        values[columns] = lower + np.clip((total - lower.sum(axis=1))[:, None] - room.cumsum(axis=1) + room, 0, room)

    def _by_cost(self, cost: Vector) -> Indices:
        return np.take_along_axis(self.columns, cost[self.columns].argsort(axis=1), axis=1)
