"""A mixed-integer linear problem as arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.outcome import Vector

Indices = NDArray[np.integer]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Matrix:
    """Minimise `cost @ x + offset` where `lower <= x <= upper` and `row_lower <= A @ x <= row_upper`.

    A is stored by rows: row r has `coefficients` in `columns`, from `row_starts[r]` to `row_starts[r + 1]`.
    """

    cost: Vector
    offset: float
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]
    row_lower: Vector
    row_upper: Vector
    row_starts: Indices
    columns: Indices
    coefficients: Vector

    def with_entries(self, rows: Indices, columns: Indices, coefficients: Vector, limits: Vector) -> Matrix:
        """Other rows, whose lower and upper `limits` are given. Entries in the same place add up."""
        places, entries = np.unique(rows.astype(np.int64) * len(self.cost) + columns, return_inverse=True)
        return replace(
            self,
            row_lower=limits[0],
            row_upper=limits[1],
            row_starts=np.searchsorted(places // len(self.cost), np.arange(len(limits[0]) + 1)).astype(np.int32),
            columns=(places % len(self.cost)).astype(np.int32),
            coefficients=np.bincount(entries, coefficients).astype(float),
        )

    def with_new_columns(self, cost: Vector, lower: Vector, upper: Vector, integer: Mask) -> Matrix:
        """They come last, and no row holds them yet."""
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, integer),
        )

    @cached_property
    def rows(self) -> Indices:
        """The row of each coefficient."""
        return np.repeat(np.arange(len(self.row_lower), dtype=np.int32), np.diff(self.row_starts))

    def by_row(self, combine: np.ufunc, of_entries: NDArray[Any], empty: float) -> NDArray[Any]:
        """Combine a figure of each entry over each row."""
        combined = np.full(len(self.row_lower), empty, dtype=of_entries.dtype)
        used = self.row_starts[1:] > self.row_starts[:-1]
        combined[used] = combine.reduceat(of_entries, self.row_starts[:-1][used])
        return combined

    def rows_with(self, columns: Mask) -> Mask:
        """The rows that hold any of these columns."""
        has = np.zeros(len(self.row_lower), dtype=bool)
        has[self.rows[columns[self.columns]]] = True
        return has

    def objective(self, values: Vector) -> float:
        return float(self.cost @ values + self.offset)

    def times(self, values: Vector) -> Vector:
        sums = np.bincount(self.rows, self.coefficients * values[self.columns], len(self.row_lower))
        return sums.astype(float)

    def admits(self, values: Vector, tolerance: float = 1e-5) -> bool:
        """Whether `values` meet every bound and row, and are whole where they must be."""
        activity = self.times(values)
        excess = (
            self.lower - values,
            values - self.upper,
            self.row_lower - activity,
            activity - self.row_upper,
            np.abs(values - values.round())[self.integer],
        )
        return all(part.max(initial=0) <= tolerance for part in excess)

    def missed_rows(self, values: Vector, tolerance: float = 1e-6) -> Mask:
        activity = self.times(values)
        return ~((self.row_lower - tolerance <= activity) & (activity <= self.row_upper + tolerance))

    def rounded(self, values: Vector) -> Vector:
        """Values rid of a solver's noise: whole where they must be, and within their bounds."""
        return np.clip(np.where(self.integer, values.round(), values), self.lower, self.upper) + 0.0

    def with_fixed(self, columns: Indices, values: Vector) -> Matrix:
        """The problem that remains. A value outside its bounds moves to the nearer one."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = np.clip(values, lower[columns], upper[columns])
        return replace(self, lower=lower, upper=upper, integer=self.integer & (lower < upper))

    def with_integers_fixed(self, values: Vector) -> Matrix:
        """Those that are whole in `values`, but for a solver's noise. Where a value is NaN, it stays free."""
        whole = np.flatnonzero(self.integer & (np.abs(values - values.round()) <= 1e-5))
        return self.with_fixed(whole, values[whole].round())

    def relaxed(self) -> Matrix:
        return replace(self, integer=np.zeros_like(self.integer))

    def worth(self, prices: Vector) -> Vector:
        """What a unit of each column is worth when each row has a price: `prices @ A`."""
        weights = self.coefficients * np.repeat(prices, np.diff(self.row_starts))
        return np.bincount(self.columns, weights, len(self.cost)).astype(float)

    def priced(self, prices: Vector) -> Matrix:
        """With the Lagrangian as its objective. A price is positive for a row's lower limit, negative for its upper."""
        rows = np.flatnonzero(prices)
        limits = np.where(prices[rows] > 0, self.row_lower[rows], self.row_upper[rows])
        rows, limits = rows[np.isfinite(limits)], limits[np.isfinite(limits)]
        cost = self.cost - self.with_rows(rows).worth(prices[rows])
        return replace(self, cost=cost, offset=self.offset + float(prices[rows] @ limits))

    def cheapest_values(self) -> Vector:
        """Without regard to the rows. A cost that is mere rounding sends no column to infinity."""
        values = np.where(self.cost > 0, self.lower, self.upper)
        is_indifferent = (self.cost == 0) | (np.isinf(values) & (np.abs(self.cost) < 1e-7))
        return np.where(is_indifferent, np.clip(0.0, self.lower, self.upper), values)

    def with_rows(self, rows: Indices) -> Matrix:
        """Only these rows, in this order."""
        lengths = self.row_starts[rows + 1] - self.row_starts[rows]
        starts = np.append(0, np.cumsum(lengths))
        entries = np.arange(starts[-1]) + np.repeat(self.row_starts[rows] - starts[:-1], lengths)
        return replace(
            self,
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            row_starts=starts.astype(np.int32),
            columns=self.columns[entries],
            coefficients=self.coefficients[entries],
        )

    def with_columns(self, columns: Indices, values: Vector) -> Matrix:
        """Only these columns, in rising order. The others stay at their `values`, which moves the rows' limits."""
        places = np.searchsorted(columns, self.columns)
        kept = np.append(columns, -1)[places] == self.columns
        taken = np.bincount(self.rows, self.coefficients * np.where(kept, 0, values[self.columns]), len(self.row_lower))
        return Matrix(
            cost=self.cost[columns],
            offset=0.0,
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            row_lower=self.row_lower - taken,
            row_upper=self.row_upper - taken,
            row_starts=np.append(0, np.cumsum(kept))[self.row_starts].astype(np.int32),
            columns=places[kept].astype(np.int32),
            coefficients=self.coefficients[kept],
        )

    def with_soft_rows(self, rows: Indices, penalties: Vector) -> Matrix:
        """These rows, in rising order, may be missed either way at a penalty per unit. New columns come last."""
        count, ends = 2 * len(rows), np.repeat(self.row_starts[rows + 1], 2)
        added_before = 2 * np.searchsorted(rows, np.arange(len(self.row_starts)))
        return replace(
            self,
            cost=np.append(self.cost, np.repeat(penalties, 2)),
            lower=np.append(self.lower, np.zeros(count)),
            upper=np.append(self.upper, np.full(count, np.inf)),
            integer=np.append(self.integer, np.zeros(count, dtype=bool)),
            row_starts=(self.row_starts + added_before).astype(np.int32),
            columns=np.insert(self.columns, ends, len(self.cost) + np.arange(count)),
            coefficients=np.insert(self.coefficients, ends, np.tile([1.0, -1.0], len(rows))),
        )
