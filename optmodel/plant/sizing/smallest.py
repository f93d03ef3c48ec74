"""The smallest size that meets the limits: by Newton's method in an LP plant, and by bisection in any other."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from optmodel.plant.sizing.dimension import Dimension, rounded_up
from optmodel.plant.sizing.excess import Excess, ExcessModel
from optmodel.plant.sizing.instance import Sizing
from optmodel.plant.sizing.runner import Runner
from optmodel.solvers.control import Control

_RESOLUTION = 0.002
_DIGITS = 4
_NOISE = 1e-7


def with_smallest_sizes(sizing: Sizing, control: Control) -> Sizing:
    """Fix each size under `smallest` in turn, for every scenario, with those that are still open at their largest."""
    for name in sizing.spec.smallest:
        control.report(f"Finding the smallest {name}")
        dimension = next(each for each in sizing.dimensions if each.name == name)
        fixed = dimension.fixed_at(max(_smallest_size(future, dimension, control) for future in sizing.futures))
        sizing = _with_dimension(sizing, fixed)
    return sizing


def _with_dimension(sizing: Sizing, fixed: Dimension) -> Sizing:
    return replace(
        sizing,
        plant=sizing.plant.resized({fixed.name: fixed.largest}),
        dimensions=tuple(fixed if each.name == fixed.name else each for each in sizing.dimensions),
        scenarios={name: _with_dimension(future, fixed) for name, future in sizing.scenarios.items()},
    )


def _smallest_size(sizing: Sizing, dimension: Dimension, control: Control) -> float:
    """The largest where none will do, so that the search goes on to explain why."""

    def by_dispatch(size: float) -> Excess:
        run = Runner(sizing).run(sizing.plant.resized({dimension.name: size}), control)
        return Excess(0.0 if run.meets_limits else math.inf)

    model = ExcessModel(sizing.plant, dimension, control)
    is_lp = model.is_lp and not any(unit.standby for unit in sizing.plant.producers.values())
    excess_at = model.at if is_lp else by_dispatch
    if dimension.catalogue:
        size = next((size for size in dimension.catalogue if excess_at(size).amount <= _NOISE), dimension.largest)
    else:
        size = _first_root(excess_at, dimension)
    needless = size == dimension.smallest and not dimension.required and by_dispatch(0).amount <= _NOISE
    return 0.0 if needless else size


def _first_root(excess_at: Callable[[float], Excess], dimension: Dimension) -> float:
    """No size below `low` meets the limits. `high` does, unless it is the largest."""
    smallest = dimension.smallest
    low, high, size = smallest, dimension.largest, dimension.middle
    while low < high / (1 + _RESOLUTION):
        excess = excess_at(size)
        low, high = (low, size) if excess.amount <= _NOISE else (size, high)
        aim = math.nan
        if excess.slope < 0:
            step = -excess.amount / excess.slope / size
            if abs(step) < 0.1:  # Near the root the tangent can be trusted, and a convex excess lies above it.
                aim = size * (1 + step)
                low = max(low, aim)
            else:  # Each doubling of a store gains about as much as the last.
                aim = size * math.exp(min(step, 2))
        size = rounded_up(aim * (1 + _RESOLUTION / 10) if low <= aim < high else math.sqrt(low * high), _DIGITS)
        if size >= high:
            break
    return smallest if low == smallest < high and excess_at(smallest).amount <= _NOISE else high
