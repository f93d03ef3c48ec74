"""Prove a bound for a plant with on/off rules, by a Lagrangian cut in each box of sizes.

A cut costs as much as a dispatch, and is loose in a wide box. So each round first plans its boxes on a forecast of
their bounds, as many as there is time for, and only then proves them. The forecast never enters a bound.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from itertools import count, product
from statistics import median
from typing import NamedTuple

from optmodel.plant.sizing.benders import Benders
from optmodel.plant.sizing.boxes import Boxes, halves
from optmodel.plant.sizing.cuts import Cuts
from optmodel.plant.sizing.dimension import Box, Dimension, Sizes, moved
from optmodel.plant.sizing.trials import Trials
from optmodel.solvers.parallel import in_parallel

_FIRST_BOXES, _MOST_BOXES = 64, 1000
_SHARE_OF_TIME = 0.75  # For one round.
_GOOD_PACE, _SLOW_PACE = 0.5, 0.85  # The share of the gap that a round leaves.
_NEAR = 1.2  # A trial tells of sizes that differ from its own by up to this factor.
_BOXES_PER_TRIAL, _MOST_WEIGHED = 4, 100
_MOST_PLANS = 6
_MARGIN = 0.7  # Of the tolerance: a forecast errs.


class _Plan(NamedTuple):
    parts: dict[Box, list[Box]]
    """Of each open box."""
    level: float
    """The bound that they should prove."""


class LagrangianProof:
    def __init__(self, trials: Trials, cuts: Sequence[Cuts], benders: Benders, boxes: Boxes) -> None:
        self._trials, self._cuts, self._benders, self._boxes = trials, cuts, benders, boxes
        self._proven: set[Box] = set()
        self._surprises = [1.0]
        """How loose each cut has been, over how loose it was expected to be."""

    @property
    def has_begun(self) -> bool:
        return bool(self._proven)

    def run_round(self) -> bool:
        """Returns whether another could help."""
        trials, boxes = self._trials, self._boxes
        for box in self._proven.intersection(boxes.open):
            trials.control.check()
            boxes.narrow(box)
        if (plan := self._plan()) is None:  # The estimates may be blind where the bound is highest.
            self._try_inside(boxes.open)
            plan = self._plan()
        for _ in range(_MOST_PLANS):
            if not (plan and self._learns_from_trials(plan)):
                break
            plan = self._plan()
        if plan is None:
            return False
        for box, parts in plan.parts.items():
            boxes.replace(box, parts)
        fresh = [box for parts in plan.parts.values() for box in parts if box not in self._proven]
        for box in fresh:
            trials.control.check()
            boxes.update(box)
        trials.report("Proving a bound", boxes.bound)
        is_wanted = {
            box: boxes.bounds[box] > (max(plan.level, trials.level) if halves(box, self._looseness) else trials.level)
            for box in fresh
        }
        wanted = sorted((box for box in fresh if is_wanted[box]), key=lambda box: -boxes.bounds[box])
        gap = boxes.gap
        self._prove(wanted, plan.level)
        if wanted and boxes.gap > _SLOW_PACE * gap:  # The bound may be right, and the estimates blind to better sizes.
            self._try_inside(boxes.open)
        trials.report("Proving a bound", boxes.bound)
        return bool(wanted)

    def _plan(self) -> _Plan | None:
        """Split where the forecast is worst. None if all that there is time for would gain too little."""
        trials, boxes, numbers = self._trials, self._boxes, count()
        seconds = median(cuts.runner.seconds for cuts in self._cuts) * len(self._cuts) / trials.threads
        most = min(_SHARE_OF_TIME * trials.control.seconds_left / (seconds or 1e-3), _MOST_BOXES - len(self._proven))
        usual, gap = min(max(_FIRST_BOXES, 2 * len(self._proven)), most), boxes.gap
        heap = [(-self._forecast(box, boxes.bounds[box]), next(numbers), box, box) for box in boxes.open]
        heapq.heapify(heap)
        parts: dict[Box, list[Box]] = {box: [] for box in boxes.open}
        fresh = len(parts.keys() - self._proven)
        while heap and (left := -heap[0][0] - trials.best_value) > _MARGIN * trials.tolerance:
            trials.control.check()
            if fresh >= (usual if left <= _GOOD_PACE * gap else most):
                if left > _SLOW_PACE * gap:
                    return None
                break
            _, _, box, whole = heapq.heappop(heap)
            if not (split := halves(box, self._looseness)):
                parts[whole].append(box)
            fresh += len(split) - (bool(split) and box not in self._proven)
            for part in split:
                heapq.heappush(heap, (-self._forecast(part, boxes.bounds[whole]), next(numbers), part, whole))
        for _, _, box, whole in heap:
            parts[whole].append(box)
        level = -heap[0][0] if heap and trials.best else -math.inf
        return _Plan(parts, trials.level if level == math.inf else max(level, trials.level))

    def _forecast(self, box: Box, bound: float) -> float:
        """Of its bound once it has a cut of its own."""
        if box in self._proven or not (self._cuts[0].estimates or self._trials.best):
            return bound
        looseness = median(self._surprises) * sum(map(self._looseness, box))
        return max(min(self._hope(self._with_stores_full_size(box)), bound) + looseness, min(self._hope(box), bound))

    def _with_stores_full_size(self, box: Box) -> Box:
        """In a cut, a store is nearly free to take its largest size."""
        stores = self._trials.sizing.plant.spec.stores
        return tuple(each.fixed_at(each.largest) if each.name in stores else each for each in box)

    def _hope(self, box: Box) -> float:
        """The best value in it, by the estimates at its centre and on its faces."""
        centre = tuple(each.centre for each in box)
        at_centre = self._estimate(centre)
        if not math.isfinite(at_centre):
            return self._estimate(tuple(each.largest for each in box))
        faces = ([moved(centre, axis, size) for size in (each.lowest, each.largest)] for axis, each in enumerate(box))
        return at_centre + sum(max(0, *(self._estimate(sizes) - at_centre for sizes in ends)) for ends in faces)

    def _estimate(self, sizes: Sizes) -> float:
        """Sizes that are smaller than some which missed the limits are taken to miss them too."""
        trials = self._trials
        failed = (tried for tried in trials.tried if not trials.meets_limits(tried) and any(tried))
        if any(all(size <= other for size, other in zip(sizes, tried, strict=True)) for tried in failed):
            return -math.inf
        return trials.value_at_costs(sizes, [cuts.estimated_cost(sizes) for cuts in self._cuts])

    def _looseness(self, dimension: Dimension) -> float:
        """A unit's size is priced in every step that it runs flat out, but a store's only where it is full."""
        is_store = dimension.name in self._trials.sizing.plant.spec.stores
        spread = max(dimension.cost_spread, self._trials.tolerance * 10 * dimension.relative_width)
        return spread * (0.55 if is_store else 0.05 + 0.1 * dimension.relative_width)

    def _learns_from_trials(self, plan: _Plan) -> bool:
        """Try sizes where better ones are likeliest, and where many boxes rest on estimates from far away.

        Returns whether they change the picture enough to plan again.
        """
        trials, level = self._trials, plan.level
        trials.aim = level - trials.best_value if trials.best else 0.0
        planned = [box for parts in plan.parts.values() for box in parts if box not in self._proven]
        wide = {box: tuple(each.centre for each in box) for box in planned if not all(each.is_fixed for each in box)}
        likeliest = sorted(wide, key=lambda box: -self._estimate(wide[box]))[:1]
        least_gain = trials.best_value + (level - trials.best_value) / 4
        wanted = [box for box in likeliest if not self._estimate(wide[box]) <= least_gain or trials.best is None]
        known = [*self._cuts[0].prices, *(wide[box] for box in wanted)]
        while len(wanted) < trials.batch:
            unknown = [box for box in wide if not any(_is_near(box, sizes) for sizes in known)]
            served = {box: sum(_is_near(other, wide[box]) for other in unknown) for box in unknown[:_MOST_WEIGHED]}
            if max(served.values(), default=0) < (_BOXES_PER_TRIAL if known else 1):
                break
            wanted.append(max(served, key=lambda box: served[box]))
            known.append(wide[wanted[-1]])
        new = [sizes for sizes in map(self._inside, wanted) if sizes and sizes not in trials.tried]
        expected, best = {sizes: self._estimate(sizes) for sizes in new}, trials.best_value
        self._benders.try_with_slopes(new)
        changes = [trials.best_value - best, *(abs(self._estimate(sizes) - expected[sizes]) for sizes in new)]
        return any(change > (level - best) / 2 for change in changes) or (best == -math.inf and bool(trials.best))

    def _try_inside(self, boxes: list[Box]) -> None:
        self._benders.try_with_slopes(list(filter(None, map(self._inside, boxes[: self._trials.batch]))))

    def _inside(self, box: Box) -> Sizes | None:
        """Its centre or, where that has failed or a user's rows forbid it, other sizes."""
        trials, centre = self._trials, tuple(each.centre for each in box)
        if (held := trials.runners[0].held) and not held.sizes.admits(centre):
            return master.best()[1] if (master := self._benders.master(box)) else None
        return tuple(each.largest for each in box) if centre in trials.tried else centre

    def _prove(self, planned: list[Box], level: float) -> None:
        trials, boxes = self._trials, self._boxes
        points = [box for box in planned if all(each.is_fixed for each in box)]
        trials.attempt(tuple(each.largest for each in box) for box in points)
        for box, cuts in product(points, self._cuts):
            cuts.add_largest(box)
        wide = [box for box in planned if box not in points]
        expected = {box: (self._hope(self._with_stores_full_size(box)), sum(map(self._looseness, box))) for box in wide}
        aims = {box: level - hope if math.isfinite(level - hope) else 0.0 for box, (hope, _) in expected.items()}
        done = in_parallel(
            lambda task: task[1].add_lagrangian(task[0], trials.for_dispatch(task[1].runner, aims[task[0]])),
            product(wide, self._cuts),
            trials.threads,
        )
        self._proven.update(planned)
        for box in dict.fromkeys([*points, *(box for box, _ in done)]):
            boxes.update(box)
        excesses = ((boxes.bounds[box] - hope) / looseness for box, (hope, looseness) in expected.items() if looseness)
        self._surprises = [max(excess, 0.02) for excess in excesses if math.isfinite(excess)] or self._surprises
        trials.control.check()


def _is_near(box: Box, sizes: Sizes) -> bool:
    pairs = zip(box, sizes, strict=True)
    return all(each.lowest / _NEAR <= size <= each.largest * _NEAR for each, size in pairs)
