"""Branch and bound over a few global columns, such as a peak.

Within a box, each step may take the values that suit it, and only the cheapest are paid for. That is a relaxation,
which becomes exact as the box shrinks.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, Shared
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

MOST_GLOBALS, _MOST_SPLITS = 3, 40
_SPLITS_PER_HALVING = 8  # Of the gap. At a slower pace, the other methods put the time to better use.


def branch_on_globals(
    shared: Shared, bound_of: Callable[[Multistage], float], bound: float, control: Control, columns: Indices
) -> None:
    """`bound` is that of the whole problem."""
    problem, matrix = shared.problem, shared.problem.matrix
    if not 0 < len(columns) <= MOST_GLOBALS:
        return
    # Where a coupling row holds a column, the bounds are of its cost at that row's price, which may be none.
    cost = np.where(np.isin(columns, problem.coupling.columns), 0.0, matrix.cost[columns])
    is_integer, order = matrix.integer[columns], count()
    whole = _affordable(np.array([matrix.lower, matrix.upper])[:, columns], cost, shared.best.objective - bound)
    if not np.isfinite(whole).all():
        return

    def bound_in(box: Vector) -> float:
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        lower[columns], upper[columns] = box
        return bound_of(problem.with_matrix(replace(matrix, lower=lower, upper=upper)))

    boxes = [(bound, next(order), whole)]
    gap = math.inf
    for done in range(_MOST_SPLITS):
        if done % _SPLITS_PER_HALVING == 0:
            before, gap = gap, shared.best.objective - boxes[0][0]
            if gap > before / 2:
                return
        bound, _, box = heapq.heappop(boxes)
        lower, upper = _affordable(box, cost, shared.best.objective - bound)
        lower, upper = np.where(is_integer, [np.ceil(lower - 1e-9), np.floor(upper + 1e-9)], [lower, upper])
        if (lower >= upper).all():
            halves = [np.array([lower, lower])]
        else:
            axis = np.arange(len(columns)) == np.argmax((upper - lower) / np.maximum(whole[1] - whole[0], 1e-9))
            middle = np.where(is_integer, (lower + upper) // 2, (lower + upper) / 2)
            halves = [
                np.array([lower, np.where(axis, middle, upper)]),
                np.array([np.where(axis, middle + is_integer, lower), upper]),
            ]
        found = in_parallel(lambda side: bound_in(halves[side]), range(len(halves)))  # noqa: B023
        control.check()
        for side, own in found.items():
            heapq.heappush(boxes, (max(bound, own), next(order), halves[side]))
        shared.prove(min(boxes[0][0], shared.best.objective), DYNAMIC_PROGRAMMING)
        if boxes[0][0] == bound and len(halves) == 1:
            return


def _affordable(box: Vector, cost: Vector, room: float) -> Vector:
    """Further from its cheap end, a column alone would cost more than there is room for below the best solution."""
    (lower, upper), reach = box, np.full(len(cost), np.inf)
    if np.isfinite(room):
        reach[cost != 0] = max(room, 0) / np.abs(cost[cost != 0])
    with np.errstate(invalid="ignore"):
        least, most = np.fmax(lower, upper - reach), np.fmin(upper, lower + reach)
    return np.array([np.where(cost < 0, least, lower), np.where(cost > 0, most, upper)])
