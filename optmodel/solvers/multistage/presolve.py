"""Tighter bounds for the columns, which lose no optimum. A relaxation that drops a row keeps these."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Vector


def presolved(matrix: Matrix) -> Matrix:
    """Rows of one column become bounds, and a column without bounds gets those that its rows imply."""
    matrix = with_bounds_from(matrix, np.flatnonzero(np.diff(matrix.row_starts) == 1))
    is_open = np.isinf(matrix.upper - matrix.lower)
    if not is_open.any():
        return matrix
    implied = with_bounds_from(matrix, np.flatnonzero(matrix.rows_with(is_open)))
    lower, upper = np.where(is_open, implied.lower, matrix.lower), np.where(is_open, implied.upper, matrix.upper)
    return _with_needless_values_cut(replace(matrix, lower=lower, upper=upper))


def with_bounds_from(matrix: Matrix, rows: Indices) -> Matrix:
    """One round of bound propagation through these rows."""
    part, lower, upper = matrix.with_rows(rows), matrix.lower.copy(), matrix.upper.copy()
    least, most = _rest_of_row(part)
    with np.errstate(divide="ignore", invalid="ignore"):
        ends = np.array([part.row_lower[part.rows] - most, part.row_upper[part.rows] - least]) / part.coefficients
    used = part.coefficients != 0
    np.maximum.at(lower, part.columns[used], ends.min(axis=0)[used])
    np.minimum.at(upper, part.columns[used], ends.max(axis=0)[used])
    lower[matrix.integer], upper[matrix.integer] = (
        np.ceil(lower[matrix.integer] - 1e-6),
        np.floor(upper[matrix.integer] + 1e-6),
    )
    crossed = lower > upper  # By rounding, or in a problem without a solution: the rows themselves will tell.
    lower[crossed], upper[crossed] = matrix.lower[crossed], matrix.upper[crossed]
    return replace(matrix, lower=lower, upper=upper)


def without_fixed(matrix: Matrix) -> Matrix:
    """The entries of fixed columns move to the limits of their rows."""
    is_free = (matrix.lower < matrix.upper)[matrix.columns]
    taken = np.bincount(
        matrix.rows[~is_free], (matrix.coefficients * matrix.lower[matrix.columns])[~is_free], len(matrix.row_lower)
    )
    return replace(
        matrix,
        row_lower=matrix.row_lower - taken,
        row_upper=matrix.row_upper - taken,
        row_starts=np.append(0, is_free.cumsum())[matrix.row_starts],
        columns=matrix.columns[is_free],
        coefficients=matrix.coefficients[is_free],
    )


def reduced(matrix: Matrix) -> tuple[Matrix, Indices, Vector] | None:
    """Without fixed columns, and with rows of one column as bounds. None if that shows it to have no solution.

    Returns the columns that are left, too, and values for the others.
    """
    part = without_fixed(matrix)
    is_short = np.diff(part.row_starts) <= 1
    part = with_bounds_from(part, np.flatnonzero(is_short))
    values, columns = np.clip(0, part.lower, part.upper), np.flatnonzero(part.lower < part.upper)
    if (part.missed_rows(values, 1e-7) & is_short).any():
        return None
    return part.with_rows(np.flatnonzero(~is_short)).with_columns(columns, values), columns, values


def _with_needless_values_cut(matrix: Matrix) -> Matrix:
    """A column that costs something need never exceed what its rows can ask of it, as a start need never exceed 1."""
    is_open = np.isinf(matrix.upper) & (matrix.cost >= 0) & ~matrix.integer
    part = matrix.with_rows(np.flatnonzero(matrix.rows_with(is_open)))
    least, most = _rest_of_row(part)
    limit = np.where(part.coefficients > 0, part.row_lower[part.rows], part.row_upper[part.rows])
    asking = np.isfinite(limit) & (part.coefficients != 0)
    rest = np.where(part.coefficients > 0, least, most)[asking]
    enough = matrix.lower.copy()
    np.maximum.at(enough, part.columns[asking], (limit[asking] - rest) / part.coefficients[asking])
    return replace(matrix, upper=np.where(is_open & np.isfinite(enough), enough, matrix.upper))


def _rest_of_row(matrix: Matrix) -> tuple[Vector, Vector]:
    """By entry, the least and the most that the other entries of its row add up to."""
    bounds = np.array([matrix.lower[matrix.columns], matrix.upper[matrix.columns]])
    terms = np.where(matrix.coefficients == 0, 0.0, bounds) * matrix.coefficients
    rests = []
    for own, endless in ((terms.min(axis=0), -np.inf), (terms.max(axis=0), np.inf)):
        is_endless = np.isinf(own)
        finite = np.where(is_endless, 0.0, own)
        others_endless = np.bincount(matrix.rows, is_endless)[matrix.rows] > is_endless
        rests.append(np.where(others_endless, endless, np.bincount(matrix.rows, finite)[matrix.rows] - finite))
    return rests[0], rests[1]
