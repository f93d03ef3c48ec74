"""The dynamic programme of one store, with each stage's cost replaced by its convex hull.

Over thousands of steps the hull loses little. The cost of reaching a level is then convex, and only a list of slopes
and widths however large the store. It gives the best prices for the store's balance, and a guide for its level.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.kernels import compiled
from optmodel.solvers.multistage.dp.arrays import Integers, Levels, Stages, Workspace
from optmodel.solvers.multistage.dp.piecewise import LEFT, RIGHT, SLOPE, Function, convex_hull
from optmodel.solvers.multistage.dp.stage import open_root, stage_cost
from optmodel.solvers.outcome import Vector

_BLOCK_STEPS = 256
_MOST_PIECES_PER_STEP = 100


class ConvexPath(NamedTuple):
    levels: Vector
    worth: Vector
    """By step, what one more unit in the store would save."""


def convex_path(stages: Stages, levels: Levels, nodes: int, control: Control) -> ConvexPath | None:
    """None where there is none."""
    steps, work = len(levels.retention), Workspace.for_stages(stages)
    hulls, ends = np.empty((_MOST_PIECES_PER_STEP * steps, 4)), np.zeros(steps + 1, dtype=np.int64)
    try:
        for first in range(0, steps, _BLOCK_STEPS):
            control.check()
            _fill_hulls(stages, work, levels.hair, nodes, first, min(first + _BLOCK_STEPS, steps), hulls, ends)
    except (OverflowError, FloatingPointError):
        return None
    path = ConvexPath(*np.zeros((2, steps)))
    return path if np.diff(ends).all() and _follow(levels, hulls, ends, np.empty((5, ends[-1] + steps)), path) else None


@compiled
def _fill_hulls(
    stages: Stages, work: Workspace, hair: float, nodes: int, first: int, last: int, hulls: Function, ends: Integers
) -> None:
    for t in range(first, last):
        open_root(stages, t, work.nodes)
        size = stage_cost(stages, t, work, hair, 1e3 * hair, nodes, work.spare[3])
        ends[t + 1] = ends[t] + (convex_hull(work.spare[3, :size], hulls[ends[t] :]) if size else 0)


@compiled
def _follow(levels: Levels, hulls: Function, ends: Integers, room: Vector, path: ConvexPath) -> bool:
    """Forward, each hull is merged in by its slopes. Where each of its pieces then lay tells the way back."""
    slopes, widths, merged_slopes, merged_widths, places = room[0], room[1], room[2], room[3], room[4]
    least_worth, most_worth, count, lowest = path.levels, path.worth, 0, 0.0
    for t in range(len(levels.retention)):
        retention, own = levels.retention[t], levels.cost[t, 0]
        level, i, j, size = retention * lowest + hulls[ends[t], LEFT], 0, ends[t], 0
        lowest, least_worth[t], most_worth[t] = max(level, own[LEFT]), -np.inf, np.inf
        while i < count or j < ends[t + 1]:
            if j == ends[t + 1] or (i < count and slopes[i] / retention <= hulls[j, SLOPE]):
                slope, width, i = slopes[i] / retention + own[SLOPE], widths[i] * retention, i + 1
            else:
                slope, width, places[j], j = (
                    hulls[j, SLOPE] + own[SLOPE],
                    hulls[j, RIGHT] - hulls[j, LEFT],
                    level,
                    j + 1,
                )
            if level < own[LEFT]:
                least_worth[t] = slope
            if level <= own[RIGHT] < level + width:
                most_worth[t] = slope
            inside, level = min(level + width, own[RIGHT]) - max(level, own[LEFT]), level + width
            if inside > 0:
                merged_slopes[size], merged_widths[size], size = slope, inside, size + 1
        if not size:
            return False
        slopes, widths, merged_slopes, merged_widths, count = merged_slopes, merged_widths, slopes, widths, size

    level, later = lowest, 0.0
    for i in range(count):
        level += widths[i] * (slopes[i] < 0)
    for t in range(len(levels.retention) - 1, -1, -1):
        path.worth[t] = min(max(later, least_worth[t]), most_worth[t]) - levels.cost[t, 0, SLOPE]
        path.levels[t], flow = level, hulls[ends[t], LEFT]
        for j in range(ends[t], ends[t + 1]):
            flow += min(max(level - places[j], 0.0), hulls[j, RIGHT] - hulls[j, LEFT])
        level, later = (level - flow) / levels.retention[t], levels.retention[t] * path.worth[t]
    return True
