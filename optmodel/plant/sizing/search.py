"""Find the best sizes: scan each dimension, close in on the best, then prove a bound.

The bound rests on larger equipment being able to do all that smaller can. So no sizes within a box earn more
than its largest would at the price of its cheapest. A larger hot-water tank keeps a larger share of its heat,
but loses more when full, and so always has room for the difference. Where that fails, each size stands alone.
"""

from __future__ import annotations

import heapq
import math
from contextlib import suppress
from itertools import pairwise, product, zip_longest
from typing import Any

from optmodel.plant.components.vessel import Vessel
from optmodel.plant.instance import Plant
from optmodel.plant.sizing.convex import convex_axis, convex_bound
from optmodel.plant.sizing.dimension import Interval
from optmodel.plant.sizing.instance import Sizes, Sizing
from optmodel.plant.sizing.trials import Trials, moved
from optmodel.solvers.control import OutOfTime
from optmodel.solvers.parallel import in_parallel

Box = tuple[Interval, ...]

METHOD = "size-search"

_ROUNDS = 3
_RESOLUTION = 0.01  # Of the best size.
_MOST_COMBINATIONS = 60  # Catalogues with no more are tried in full.
_MOST_QUICK_SPLITS, _MOST_SLOW_SPLITS = 150, 10


def search_sizes(trials: Trials) -> float:
    """Try sizes until the gap, the effort or the time is used up, and return an upper bound on the NPV."""
    proof, bound = _Proof(trials), math.inf
    with suppress(OutOfTime):
        _climb(trials)
        if (axis := convex_axis(trials)) is not None:
            bound = convex_bound(trials, axis)
        elif not trials.runner.by_rule:
            proof.tighten()
        _climb(trials)  # The curves must pass through the best, which the proof may have moved.
        _find_first_within_limits(trials)
    return min(bound, proof.bound)


def _climb(trials: Trials) -> None:
    dimensions = trials.sizing.dimensions
    scans = [dimension.scan() for dimension in dimensions]
    if all(dimension.catalogue for dimension in dimensions) and math.prod(map(len, scans)) <= _MOST_COMBINATIONS:
        trials.attempt(product(*scans))
    # Begin with the others built, since one piece of equipment may pay only beside another.
    centre = trials.best if len(trials.runs) > 1 else tuple(scan[len(scan) // 2] for scan in scans)
    for _ in range(_ROUNDS):
        before = centre = centre or tuple(scan[-1] for scan in scans)
        for axis, scan in enumerate(scans):
            _report(trials, "Trying sizes")
            trials.attempt(moved(centre, axis, size) for size in _coarse_to_fine(scan))
            centre = _close_in(trials, axis, centre)
        if (centre := trials.best) == before:
            break


def _coarse_to_fine(sizes: list[float]) -> list[float]:
    """The middle first, then the quarters, and so on: a scan that is cut short has still seen the whole range."""
    if not sizes:
        return []
    middle = len(sizes) // 2
    pairs = zip_longest(_coarse_to_fine(sizes[:middle]), _coarse_to_fine(sizes[middle + 1 :]))
    return [sizes[middle], *(size for pair in pairs for size in pair if size is not None)]


def _close_in(trials: Trials, axis: int, centre: Sizes) -> Sizes:
    """Halve the gaps beside the best size along one axis."""
    while True:
        tried = trials.along(axis, centre)
        best = max(tried, key=lambda sizes: (trials.runs[sizes].meets_limits, trials.npv(sizes)))
        if not trials.runs[best].meets_limits:
            return tried[-1]
        halfway = [_halfway(trials, axis, *pair) for pair in pairwise(tried) if best in pair]
        if not any(halfway):
            return best
        trials.attempt(filter(None, halfway))


def _halfway(trials: Trials, axis: int, low: Sizes, high: Sizes) -> Sizes | None:
    middle = trials.sizing.dimensions[axis].between(low[axis], high[axis])
    return moved(low, axis, middle) if middle and high[axis] - low[axis] > _RESOLUTION * high[axis] else None


def _find_first_within_limits(trials: Trials) -> None:
    for axis in range(len(trials.sizing.dimensions)):
        while trials.best:
            tried = trials.along(axis, trials.best)
            first = next(index for index, sizes in enumerate(tried) if trials.runs[sizes].meets_limits)
            halfway = _halfway(trials, axis, tried[first - 1], tried[first]) if first else None
            if halfway is None:
                break
            trials.attempt([halfway])


def _report(trials: Trials, stage: str, bound: float = math.inf) -> None:
    trials.runner.control.report(stage, trials.best_npv, bound, measure="NPV")


class _Proof:
    """Branch and bound over boxes of sizes."""

    def __init__(self, trials: Trials) -> None:
        self.trials, self.dimensions = trials, trials.sizing.dimensions
        self.open: list[tuple[float, Box]] = []  # A heap, with the greatest bound first.
        self.closed_bound = math.inf

    @property
    def bound(self) -> float:
        return max(-self.open[0][0] if self.open else -math.inf, self.closed_bound, self.trials.best_npv)

    def tighten(self) -> None:
        sizing = self.trials.sizing
        alone = {each.name for each in self.dimensions if _larger_may_be_worse(sizing.plant, each.name)}
        if any(each.name in alone and not (each.catalogue or each.is_fixed) for each in self.dimensions):
            return
        intervals = [
            [(size, size) for size in each.scan()] if each.name in alone else each.intervals()
            for each in self.dimensions
        ]
        self.open = self._bounded(list(product(*intervals)), math.inf)
        heapq.heapify(self.open)
        self.closed_bound = -math.inf
        for _ in range((_MOST_QUICK_SPLITS if self.trials.baseline.is_proven else _MOST_SLOW_SPLITS) // 2):
            _report(self.trials, "Proving a bound", self.bound)
            # Two boxes at a time on any machine, so that the answer does not depend on its cores.
            worst = [entry for entry in heapq.nsmallest(2, self.open) if self._matters(-entry[0])]
            if not worst:
                break
            halves = {box: self._halves(box) for _, box in worst}
            entries = self._bounded([half for parts in halves.values() for half in parts], -worst[0][0])
            for _ in worst:
                negated, box = heapq.heappop(self.open)
                if not halves[box]:
                    self.closed_bound = max(self.closed_bound, -negated)
            for entry in entries:
                heapq.heappush(self.open, entry)

    def _matters(self, bound: float) -> bool:
        best = self.trials.best_npv
        margin = 0.99 * self.trials.runner.control.gap * max(abs(best), 1) if math.isfinite(best) else 0
        return bound > best + margin

    def _halves(self, box: Box) -> list[Box]:
        """Split where the price varies most."""
        splits = [
            (each.price(interval[1]) - each.least_price(interval), axis, each.halves(interval))
            for axis, (each, interval) in enumerate(zip(self.dimensions, box, strict=True))
        ]
        _, axis, halves = max(splits, key=lambda split: (bool(split[2]), split[0]))
        return [(*box[:axis], half, *box[axis + 1 :]) for half in halves]

    def _bounded(self, boxes: list[Box], known: float) -> list[tuple[float, Box]]:
        trials, sizing = self.trials, self.trials.sizing
        trials.attempt(map(_largest, boxes))
        costs = {box: trials.runs[_largest(box)].bound for box in boxes}
        if trials.baseline.meets_limits:  # Building nothing earns nothing, by definition.
            costs |= {box: trials.baseline.cost for box in boxes if not any(_largest(box))}
        looser = {box: keys for box in boxes if (keys := _loosening(sizing, box))}
        costs |= in_parallel(lambda box: self._loosened_cost(box, looser[box]), looser)
        trials.runner.control.check()
        least = {
            box: sum(each.least_price(part) for each, part in zip(self.dimensions, box, strict=True)) for box in boxes
        }
        return [(-min(trials.npv_of(costs[box], least[box]), known), box) for box in boxes]

    def _loosened_cost(self, box: Box, loosening: dict[str, dict[str, Any]]) -> float:
        plant = self.trials.sizing.at(_largest(box))
        for name, keys in loosening.items():
            plant = plant.with_keys("units", name, **keys)
        return self.trials.runner.run(plant).bound


def _larger_may_be_worse(plant: Plant, name: str) -> bool:
    """A larger vessel loses more when empty, and a larger boiler with a curve is less efficient at some loads.

    A derating that would stop a small constant boiler holds a larger one down all year.
    """
    if unit := plant.producers.get(name):
        return unit.has_curve or bool(unit.constant and unit.min_mw and isinstance(unit.availability, str))
    return isinstance(plant.spec.stores[name], Vessel)


def _largest(box: Box) -> Sizes:
    return tuple(high for _, high in box)


def _loosening(sizing: Sizing, box: Box) -> dict[str, dict[str, Any]]:
    """The keys to lift on the largest boilers in a box, so that they can do all that the smaller ones can."""
    boilers, lifted = sizing.plant.producers, dict[str, dict[str, Any]]()
    for name, (low, high) in zip(sizing.named(_largest(box)), box, strict=True):
        if name not in boilers or low == high:
            continue
        if share := boilers[name].min_share:  # The load to which a boiler starts follows its minimum.
            lifted[name] = {"min_mw": share * low, "ramp_up_mw_per_h": None, "ramp_down_mw_per_h": None}
        for spare in (other for other in boilers if boilers[other].standby and not boilers[name].standby):
            lifted[spare] = lifted.get(spare, {}) | {"standby": False}
    return lifted
