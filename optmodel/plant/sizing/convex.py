"""A bound from few trials, for one open size in a plant without on/off decisions.

The optimum of an LP is convex in its right-hand side. So between two sizes the cost lies above the lines through
their neighbours, and with a concave price the NPV is greatest at an end or where those lines cross.
"""

from __future__ import annotations

import math
from contextlib import suppress

from optmodel.plant.model import state_plant
from optmodel.plant.sizing.instance import Sizes
from optmodel.plant.sizing.trials import Trials, moved
from optmodel.solvers.control import OutOfTime

_MOST_SPLITS = 30


def convex_axis(trials: Trials) -> int | None:
    """The one open size, if the cost is convex in it and its price concave."""
    plant, dimensions, control = trials.sizing.plant, trials.sizing.dimensions, trials.runner.control
    axes = [axis for axis, dimension in enumerate(dimensions) if not dimension.is_fixed]
    if trials.runner.by_rule or trials.best is None or len(axes) != 1:
        return None
    dimension = dimensions[axes[0]]
    store = plant.spec.stores.get(dimension.name)
    if (
        dimension.curve is None
        or dimension.curve.exponent > 1
        or (store and not store.is_linear_in_size)
        or any(unit.is_committable or (unit.standby and not store) for unit in plant.producers.values())
        or state_plant(plant, control).matrix().integer.any()
    ):
        return None
    return axes[0]


def convex_bound(trials: Trials, axis: int) -> float:
    """Split the interval of the greatest bound until it is within the gap."""
    assert trials.best
    dimension, bound = trials.sizing.dimensions[axis], math.inf
    with suppress(OutOfTime):
        for _ in range(_MOST_SPLITS):
            tried = [sizes for sizes in trials.along(axis, trials.best) if sizes[axis]]
            if len(tried) < 2:
                return max(trials.best_npv, _most_npv(trials, axis, tried * 2, 0))
            bound, k = max((_most_npv(trials, axis, tried, k), k) for k in range(len(tried) - 1))
            middle = dimension.between(tried[k][axis], tried[k + 1][axis])
            if middle is None or bound - trials.best_npv <= 0.99 * trials.runner.control.gap * abs(trials.best_npv):
                break
            trials.attempt([moved(trials.best, axis, middle)])
    return max(bound, trials.best_npv)


def _most_npv(trials: Trials, axis: int, tried: list[Sizes], k: int) -> float:
    """Of any size from tried[k] to tried[k + 1]."""
    low, high, floor = tried[k][axis], tried[k + 1][axis], trials.runs[tried[k + 1]].bound
    if math.isinf(floor):
        return -floor
    lines = [(high, floor, 0.0)]  # A size, the cost there, and the slope.
    for near, far in ((k, k - 1), (k + 1, k + 2)):
        if 0 <= far < len(tried) and trials.runs[tried[near]].meets_limits and trials.runs[tried[far]].meets_limits:
            size, cost = tried[near][axis], trials.runs[tried[near]].bound
            lines.append((size, cost, (trials.runs[tried[far]].cost - cost) / (tried[far][axis] - size)))
    lines = [line for line in lines if math.isfinite(line[1])]
    crossings = [(d - c + m * a - n * b) / (m - n) for a, c, m in lines for b, d, n in lines if m < n]

    def npv(size: float) -> float:
        cost = max(cost + slope * (size - at) for at, cost, slope in lines)
        return trials.npv_of(cost, trials.sizing.investment(moved(tried[k], axis, size)))

    return max(npv(size) for size in (low, high, *crossings) if low <= size <= high)
