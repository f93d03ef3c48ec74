"""A problem laid out in time, and the plan that can be made at one moment of it. It knows nothing of components."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optmodel.solvers.matrix import Indices, Mask, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.outcome import Vector


class Window(NamedTuple):
    """A plan covers the steps from `start` to `end`, and is carried out until `replan`. Both are exclusive."""

    start: int
    replan: int
    end: int


@dataclass(frozen=True)
class Aim:
    """A plan that ends before `due` should keep `weights @ x <= most * pace[end]`, and pays for any excess."""

    columns: Indices
    weights: Vector
    most: float
    pace: Vector
    """By the number of steps gone, the share of `most` that they may use."""
    due: int


@dataclass(frozen=True)
class Refill:
    """A plan that ends before the horizon should leave `levels[end - 1] >= least`, and pays for any shortfall."""

    levels: Indices
    least: float


@dataclass(frozen=True)
class Course:
    """The rows as they turn out, followed by any rows as they are forecast, over one set of columns."""

    layout: Multistage
    expected: Matrix
    """The same rows, with the costs and bounds of the columns as they are forecast."""
    is_real: Mask
    is_expected: Mask
    is_shared: Mask
    """The rows that draw on one budget in several steps. Those of the model's own physics are not among them."""
    is_flow: Mask
    """The columns whose cost is a price of energy."""
    aims: list[Aim]
    refills: list[Refill]
    step_count: int
    step_h: float

    @property
    def real(self) -> Matrix:
        return self.layout.matrix

    @property
    def steps(self) -> Indices:
        """Of each column; negative for a global one."""
        return self.layout.step

    @cached_property
    def has_global(self) -> Mask:
        """By row."""
        return np.bincount(self.real.rows, self.steps[self.real.columns] < 0, len(self.is_real)) > 0

    @cached_property
    def is_paid_once(self) -> Mask:
        """By column: global, and no sum over the steps."""
        in_budget = np.zeros(len(self.steps), dtype=bool)
        in_budget[self.real.columns[self.is_shared[self.real.rows]]] = True
        return (self.steps < 0) & ~in_budget

    def columns_in(self, window: Window) -> Indices:
        return np.flatnonzero((self.steps < 0) | ((self.steps >= window.start) & (self.steps < window.end)))

    def plan(self, window: Window, values: Vector, with_shared: bool = True) -> Matrix:
        """The problem over `columns_in(window)`, given the `values` of the past."""
        columns, rows = self.columns_in(window), self.real.with_rows(self._rows_in(window, with_shared))
        # The future of a shared row may do whatever its bounds allow.
        future = (self.steps[rows.columns] >= window.end) & (rows.coefficients != 0)
        later = rows.columns[future]
        extremes = np.sort(rows.coefficients[future] * np.array([rows.lower[later], rows.upper[later]]), axis=0)
        least, most = (np.bincount(rows.rows[future], terms, len(rows.row_lower)) for terms in extremes)
        plan = rows.with_columns(columns, np.where(self.steps < window.start, values, 0))
        is_known = self.steps[columns] < window.replan
        cost = np.where(is_known, plan.cost, self.expected.cost[columns])
        cost[self.is_paid_once[columns]] *= (window.end - window.start) / (self.step_count - window.start)
        return replace(
            plan,
            cost=cost,
            lower=np.where(is_known, plan.lower, self.expected.lower[columns]),
            upper=np.where(is_known, plan.upper, self.expected.upper[columns]),
            row_lower=plan.row_lower - most,
            row_upper=plan.row_upper - least,
        )

    def _rows_in(self, window: Window, with_shared: bool) -> Indices:
        """Those that end in the window, those that run through it, and what the past demands of global columns."""
        first, last = self.layout.first, self.layout.last
        holds = np.where(last < window.replan, self.is_real, self.is_expected)
        ends_here = (last < window.end) & ((last >= window.start) | self.has_global | (last < 0))
        runs_on = self.is_shared & (first < window.end) & (last >= window.end)
        return np.flatnonzero(holds & (ends_here | runs_on) & (with_shared | ~self.is_shared))


def with_soft_row(matrix: Matrix, columns: Indices, weights: Vector, most: float, price: float) -> Matrix:
    """Add `weights @ x - excess <= most`, where `excess` is a new column that costs `price`."""
    return replace(
        matrix,
        cost=np.append(matrix.cost, price),
        lower=np.append(matrix.lower, 0),
        upper=np.append(matrix.upper, np.inf),
        integer=np.append(matrix.integer, False),
        row_lower=np.append(matrix.row_lower, -np.inf),
        row_upper=np.append(matrix.row_upper, most),
        row_starts=np.append(matrix.row_starts, len(matrix.columns) + len(columns) + 1).astype(np.int32),
        columns=np.concatenate([matrix.columns, columns, [len(matrix.cost)]]).astype(np.int32),
        coefficients=np.concatenate([matrix.coefficients, weights, [-1.0]]),
    )
