"""From expressions whose symbols are all columns to a matrix."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.algebra.expression import Expression, Relation
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.outcome import Vector


def without_rows(objective: Expression, lower: Vector, upper: Vector, integer: NDArray[np.bool_]) -> Matrix:
    return Matrix(
        cost=np.bincount(objective.symbols, objective.coefficients, len(lower)).astype(float),
        offset=float(objective.offset.sum()),
        lower=lower,
        upper=upper,
        integer=integer,
        row_lower=np.zeros(0),
        row_upper=np.zeros(0),
        row_starts=np.zeros(1, dtype=np.int32),
        columns=np.zeros(0, dtype=np.int32),
        coefficients=np.zeros(0),
    )


def with_relations(matrix: Matrix, relations: Iterable[Relation]) -> Matrix:
    """With a further row for each of their entries. A row's columns rise, and none has the coefficient 0."""
    lower, upper, lengths = [matrix.row_lower], [matrix.row_upper], [np.diff(matrix.row_starts)]
    columns, coefficients = [matrix.columns], [matrix.coefficients]
    for relation in relations:
        body = relation.body.merged().without_zeros()
        lower.append(relation.lower - body.offset)
        upper.append(relation.upper - body.offset)
        lengths.append(np.bincount(body.entries, minlength=body.size))
        columns.append(body.symbols.astype(np.int32))
        coefficients.append(body.coefficients)
    return replace(
        matrix,
        row_lower=np.concatenate(lower, axis=None),
        row_upper=np.concatenate(upper, axis=None),
        row_starts=np.append(0, np.concatenate(lengths).cumsum()).astype(np.int32),
        columns=np.concatenate(columns),
        coefficients=np.concatenate(coefficients),
    )
