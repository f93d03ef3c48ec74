"""Find the stores of a problem: levels that an equation carries from each step to the next."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from optmodel.solvers.matrix import Indices
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.outcome import Vector

_RETENTIONS = (1e-3, 2.0)  # The way back divides by it, which magnifies rounding.


@dataclass(frozen=True, eq=False)
class Store:
    """Row t reads scale[t] * (level[t] - retention[t] * level[t - 1] - flow[t]) = 0, where the flow is of step t."""

    levels: Indices
    rows: Indices
    scale: Vector
    retention: Vector


def find_stores(problem: Multistage) -> list[Store]:
    matrix = problem.matrix
    is_equation = matrix.row_lower == matrix.row_upper
    rows = np.flatnonzero(is_equation & (problem.last - problem.first == 1))
    part = matrix.with_rows(rows)
    is_earlier = problem.step[part.columns] == problem.first[rows][part.rows]
    earlier = np.flatnonzero(is_earlier & (np.bincount(part.rows, is_earlier)[part.rows] == 1))
    families, stores = problem.family[part.columns[earlier]], []
    for family in np.flatnonzero(np.bincount(families) == problem.step_count - 1):
        own, levels = earlier[families == family], problem.columns_of_family(int(family))
        own = own[np.argsort(problem.step[part.columns[own]])]
        if (levels < 0).any() or matrix.integer[levels].any() or not np.array_equal(part.columns[own], levels[:-1]):
            continue
        for opening in _rows_with(problem, levels[0], np.flatnonzero(is_equation & (problem.last == 0)))[:1]:
            if store := _store(problem, levels, np.append(opening, rows[part.rows[own]]), part.coefficients[own]):
                stores.append(store)
    return stores


def _rows_with(problem: Multistage, column: int, rows: Indices) -> Indices:
    part = problem.matrix.with_rows(rows)
    return rows[part.rows[part.columns == column]]


def _store(problem: Multistage, levels: Indices, rows: Indices, earlier_factors: Vector) -> Store | None:
    matrix, part = problem.matrix, problem.matrix.with_rows(rows)
    scale = np.bincount(part.rows, part.coefficients * (part.columns == levels[part.rows]))
    if not scale.all() or np.isinf(matrix.upper[levels] - matrix.lower[levels]).any():
        return None
    retention = np.append(1.0, -earlier_factors / scale[1:])
    is_sound = _RETENTIONS[0] <= retention.min() and retention.max() <= _RETENTIONS[1]
    return Store(levels, rows, scale.astype(float), retention) if is_sound else None
