"""A mixed-integer linear problem as arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.outcome import Vector

Indices = NDArray[np.integer]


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

    @property
    def rows(self) -> NDArray[np.int64]:
        """The row of each coefficient."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_starts))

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

    def rounded(self, values: Vector) -> Vector:
        """Values rid of a solver's noise: whole where they must be, and within their bounds."""
        return np.clip(np.where(self.integer, values.round(), values), self.lower, self.upper) + 0.0

    def with_fixed(self, columns: Indices, values: Vector) -> Matrix:
        """The problem that remains. A value outside its bounds moves to the nearer one."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = np.clip(values, lower[columns], upper[columns])
        return replace(self, lower=lower, upper=upper, integer=self.integer & (lower < upper))
