"""Price what binds over months, from an LP of sample days.

The horizon is cut into periods, and the first day of each stands for all its days. A coupling row counts each
sample that often. A seasonal store has one level and one balance for each period.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.multistage.windows import Linear, solve_linear
from optmodel.solvers.outcome import Vector

_DAYS_PER_WINDOW = 3
_MOST_ROWS = 70_000
_WEEK = 7  # Samples a whole number of weeks apart would all be of one weekday.


def coarse_optimum(problem: Multistage, seasonal: Sequence[Store], control: Control) -> Linear | None:
    """Spread out over all steps. Only the coupling rows and the seasonal stores have prices."""
    matrix, day = problem.matrix, max(problem.window_steps // _DAYS_PER_WINDOW, 1)
    days = math.ceil(len(matrix.row_lower) / _MOST_ROWS)
    period = day * (days + (days % _WEEK == 0))
    steps = np.arange(problem.step_count)
    sampled = steps - steps % period + steps % day
    stand_in = _same_family_at(problem, sampled)
    row_of = np.arange(len(matrix.row_lower))
    weight = (problem.is_coupling | (problem.last < 0) | (sampled == steps)[problem.last]).astype(float)
    is_slow = problem.is_coupling.copy()
    for store in seasonal:
        ends = np.minimum(steps - steps % period + period, len(steps)) - 1
        kept = np.log(store.retention).cumsum()
        stand_in[store.levels], row_of[store.rows] = store.levels[ends], store.rows[ends]
        weight[store.rows], is_slow[store.rows] = np.exp(kept[ends] - kept) / store.scale, True

    rows = np.flatnonzero(weight)
    columns, column_places = np.unique(stand_in, return_inverse=True)
    row_places = np.unique(row_of[rows], return_inverse=True)[1]
    coarse = _summed(matrix.with_rows(rows), weight[rows], row_places, column_places, columns)
    if (found := solve_linear(coarse, control)) is None:
        return None
    prices = np.zeros(len(weight))
    prices[rows] = found.prices[row_places] * weight[rows] * is_slow[rows]
    return Linear(found.values[column_places], prices)


def _same_family_at(problem: Multistage, steps: Indices) -> Indices:
    """By column, that of its family in the step that stands for its own, or else itself."""
    own = np.arange(len(problem.step))
    keys = problem.family.astype(np.int64) * (problem.step_count + 1) + problem.step
    wanted = np.where(problem.is_global, keys, keys - problem.step + steps[problem.step])
    order = np.argsort(keys, kind="stable")
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(own) - 1)]
    return np.where((keys[found] == wanted) & (wanted != keys), found, own)


def _summed(part: Matrix, weight: Vector, row_places: Indices, column_places: Indices, columns: Indices) -> Matrix:
    """The weighted sums of rows, over the columns that stand in for the others."""
    keys = row_places[part.rows].astype(np.int64) * len(columns) + column_places[part.columns]
    keys, entries = np.unique(keys, return_inverse=True)
    coefficients = np.bincount(entries, part.coefficients * weight[part.rows])
    return Matrix(
        cost=part.cost[columns] * np.bincount(column_places),
        offset=part.offset,
        lower=part.lower[columns],
        upper=part.upper[columns],
        integer=part.integer[columns],
        row_lower=np.bincount(row_places, part.row_lower * weight),
        row_upper=np.bincount(row_places, part.row_upper * weight),
        row_starts=np.searchsorted(keys // len(columns), np.arange(row_places.max() + 2)).astype(np.int32),
        columns=(keys % len(columns)).astype(np.int32),
        coefficients=coefficients,
    )
