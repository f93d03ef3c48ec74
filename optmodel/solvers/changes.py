"""What a user has changed in a linear model since it was built."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.algebra import Expression
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Vector

_ROUNDING = 1e-12  # Relative. The same sum may have been taken in another order.


@dataclass(frozen=True)
class Changes:
    now: Matrix
    built: Matrix
    columns: Indices
    """Where each column of `built` is now; -1 if it is gone."""
    rows: Indices
    """The same for each row."""
    keeps_sense: bool = True

    @classmethod
    def none(cls, matrix: Matrix) -> Changes:
        return cls(matrix, matrix, np.arange(len(matrix.cost)), np.arange(len(matrix.row_lower)))

    @cached_property
    def added_rows(self) -> NDArray[np.bool_]:
        """By row of `now`."""
        return ~self._among_rows(self.rows >= 0)

    @cached_property
    def rows_as_built(self) -> NDArray[np.bool_]:
        """By row of `now`: those that were neither added nor changed."""
        now, built, rows = self.now, self.built, self.rows
        same_limits = _same(_at(now.row_lower, rows), built.row_lower) & _same(
            _at(now.row_upper, rows), built.row_upper
        )
        return self._among_rows(self._keeps_terms & same_limits)

    @cached_property
    def keeps_objective(self) -> bool:
        if not self.keeps_sense or (self.columns < 0).any():
            return False
        cost = np.zeros_like(self.now.cost)
        cost[self.columns] = self.built.cost
        same_offset = math.isclose(self.now.offset, self.built.offset, rel_tol=_ROUNDING)
        return bool(same_offset and _same(cost, self.now.cost).all())

    @cached_property
    def only_tightens(self) -> bool:
        """Whether every solution of the model solves it as it was built too, so that bounds carry over."""
        now, built, columns, rows = self.now, self.built, self.columns, self.rows
        if (columns < 0).any() or not self._keeps_terms.all():
            return False
        ordered = (
            (built.row_lower, now.row_lower[rows]),
            (now.row_upper[rows], built.row_upper),
            (built.lower, now.lower[columns]),
            (now.upper[columns], built.upper),
        )
        keeps_limits = all(((low <= high) | _same(low, high)).all() for low, high in ordered)
        return bool(keeps_limits and (now.integer[columns] >= built.integer).all())

    @cached_property
    def _keeps_terms(self) -> NDArray[np.bool_]:
        """By row of `built`: whether it is still there, with the same coefficients."""
        if self.now is self.built:
            return self.rows >= 0
        kept = np.flatnonzero(self.rows >= 0)
        now, built = self.now.with_rows(self.rows[kept]), self.built.with_rows(kept)
        both = np.append(now.rows, built.rows), np.append(now.columns, self.columns[built.columns])
        factors = np.append(now.coefficients, -built.coefficients)
        differences, sizes = (Expression(now.row_lower, *both, each).merged() for each in (factors, np.abs(factors)))
        keeps = self.rows >= 0
        keeps[kept[differences.entries[np.abs(differences.coefficients) > _ROUNDING * sizes.coefficients]]] = False
        return keeps

    def _among_rows(self, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """From a choice of the rows of `built` to the same among those of `now`."""
        return np.bincount(self.rows[chosen], minlength=len(self.now.row_lower)) > 0


def _at(values: Vector, places: Indices) -> Vector:
    """NaN at the place -1."""
    return np.append(values, np.nan)[places]


def _same(these: Vector, those: Vector) -> NDArray[np.bool_]:
    return np.isclose(these, those, rtol=_ROUNDING, atol=0)
