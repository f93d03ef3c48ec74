"""Find the best sizes and prove a bound, by the methods that suit the plant's structure.

- A horizon of a few days is solved as one MILP.
- Without on/off rules, Benders decomposition gives both.
- With them, the slopes at the trials lead to good sizes, and Lagrangian cuts prove a bound.
  Where those would take too long, the LP relaxation gives the bound.
- One size that costs little needs no slopes: no size in an interval saves more than its largest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import product

from optmodel.plant.sizing.benders import Benders
from optmodel.plant.sizing.boxes import Boxes
from optmodel.plant.sizing.cuts import Cuts
from optmodel.plant.sizing.dimension import Box, Dimension
from optmodel.plant.sizing.lagrangian import LagrangianProof
from optmodel.plant.sizing.master import Master
from optmodel.plant.sizing.model import why_no_bound
from optmodel.plant.sizing.scan import climb
from optmodel.plant.sizing.trials import Trials
from optmodel.solvers.control import OutOfTime

METHOD = "size-search"

_ROUGH_GAP = 0.02  # For a relaxation that only shows where to begin.
_ROUGH_RESOLUTION = 0.1
_WORTH_A_ROUND = 0.01  # With few sizes, the proof goes on to find the rest.
_SHARE_FOR_RELAXATION, _SHARE_FOR_SLOPES, _SHARE_FOR_POLISH = 0.25, 0.6, 0.7  # Of the time that is left.
_SHARE_FOR_LAST_RELAXATION = 0.8
_MOST_TOLERANCES = 400  # A size that costs more than this many would need too many intervals without slopes.
_FEW_STEPS, _FEW_ROUNDS, _SHARE_FOR_ONE_MODEL = 100, 40, 0.5
_MOST_STEPS_TO_COVER = 15
_WIDE = 0.3  # An interval wider than this share of its top may hide better sizes, so it is split.
_MOST_ROUNDS, _ROUNDS_TO_JUDGE_PACE, _SLOW_PACE = 300, 24, 0.8


def search_sizes(trials: Trials, cuts: Sequence[Cuts]) -> float:
    """Try sizes until the gap is proven, progress stalls or the time is up, and return a bound on the value."""
    if trials.runners[0].by_rule or why_no_bound(trials.sizing):
        with suppress(OutOfTime):
            climb(trials)
        return math.inf
    search = _Search(trials, cuts)
    with suppress(OutOfTime):
        search.run()
    trials.aim = 0.0
    return search.boxes.bound


class _Search:
    def __init__(self, trials: Trials, cuts: Sequence[Cuts]) -> None:
        self._trials, self._cuts, self._benders = trials, cuts, Benders(trials, cuts)
        self.boxes, self._whole = Boxes(trials, self._benders), trials.sizing.dimensions
        self._axes = [axis for axis, each in enumerate(self._whole) if not each.is_fixed]

    def run(self) -> None:
        if self._axes and sum(len(each.runner.sizing.plant.timeline) for each in self._cuts) <= _FEW_STEPS:
            with self._trials.for_share_of_time(_SHARE_FOR_ONE_MODEL):
                self._branch(self._solve_extensive_form, _FEW_ROUNDS)
        if self._axes and all(each.is_linear for each in self._cuts):
            self._branch(self._decompose, _MOST_ROUNDS)
            return
        if len(self._axes) == 1 and self.boxes.open:
            self._cover_with_intervals()
        if self.boxes.open and self._axes:
            self._find_good_sizes()
            self._narrow()
        proof = LagrangianProof(self._trials, self._cuts, self._benders, self.boxes)
        self._prove(proof)
        if self.boxes.open and not proof.has_begun:  # No round was worth its time.
            self._close_in_by_relaxation()
            self._prove(proof)
        self._trials.aim = 0.0
        self._polish()

    def _prove(self, proof: LagrangianProof) -> None:
        while self.boxes.open:
            self._polish()
            if not (proof.run_round() or self._polish_rivals()):
                return

    def _polish_rivals(self) -> bool:
        """Sizes that stay open only because they were run roughly. Returns whether there were any."""
        trials, boxes = self._trials, self.boxes
        points = {tuple(each.largest for each in box): box for box in boxes.open if all(each.is_fixed for each in box)}
        rivals = [sizes for sizes in points if sizes in trials.tried and sizes not in trials.polished][: trials.batch]
        trials.aim = 0.0
        trials.attempt(rivals, thorough=True)
        for sizes in rivals:
            for cuts in self._cuts:
                cuts.add_largest(points[sizes])
            boxes.update(points[sizes])
        return bool(rivals) and all(sizes in trials.polished for sizes in rivals)

    def _close_in_by_relaxation(self) -> None:
        """Where on/off rules matter little, the LP relaxation bounds well and points to better sizes."""
        trials, benders = self._trials, self._benders
        for box in self.boxes.open:
            self._relax(box, trials.control.gap / 2, _SHARE_FOR_LAST_RELAXATION)
            with trials.for_share_of_time(_SHARE_FOR_SLOPES):
                for sizes in benders.best_of_relaxation[-1:]:
                    benders.follow_slopes([sizes], trials.control.gap)
                    benders.try_rounded(sizes, self.boxes.bounds[box])
        self._narrow()

    def _narrow(self) -> None:
        for box in self.boxes.open:
            if self._trials.best is None:
                self._rule_out_if_infeasible(box)
            else:
                self.boxes.narrow(box)

    def _branch(self, solve_in: Callable[[Box], None], most_rounds: int) -> None:
        """One box settles it, unless the model is loose in it, as it is for a tank's surface."""
        trials, boxes, gaps = self._trials, self.boxes, list[float]()
        while boxes.open and len(gaps) < most_rounds:
            solve_in(box := boxes.open[0])
            if box in boxes.open and (narrowed := boxes.narrow(box)):
                boxes.split(narrowed, _looseness_of_lp)
            gaps.append(boxes.gap)
            trials.report("Proving a bound", boxes.bound)
            if len(gaps) >= _ROUNDS_TO_JUDGE_PACE and not gaps[-1] < _SLOW_PACE * gaps[len(gaps) // 2]:
                return

    def _solve_extensive_form(self, box: Box) -> None:
        trials, boxes = self._trials, self.boxes
        operations = [each.split_for(box, trials.control).operation for each in self._cuts]
        bound, sizes = Master(trials, box, [[] for _ in operations]).with_operations(operations).best()
        boxes.bounds[box] = min(boxes.bounds[box], bound)
        if sizes:
            self._benders.try_rounded(sizes, bound)
        trials.control.check()

    def _decompose(self, box: Box) -> None:
        trials, boxes = self._trials, self.boxes
        try:
            found = self._benders.solve_relaxation(box, trials.control.gap / 2)
        finally:
            boxes.update(box)
            if trials.control.expired:
                self._benders.secure()
        for sizes in found:
            self._benders.try_rounded(sizes, boxes.bounds[box])
        if trials.best is None:
            self._rule_out_if_infeasible(box)

    def _rule_out_if_infeasible(self, box: Box) -> None:
        """An LP at a penalty cannot show that there is no solution."""
        for cuts in self._cuts:
            cuts.add_lagrangian(box, self._trials.for_dispatch(cuts.runner))
        self.boxes.update(box)

    def _cover_with_intervals(self) -> None:
        """Each trial rules out the sizes just under it. Once the best is near, no fewer trials can cover the range."""
        trials, boxes, (axis,) = self._trials, self.boxes, self._axes
        for box in (box for box in boxes.open if box[axis].largest and not box[axis].required):
            parts = [(*box[:axis], part, *box[axis + 1 :]) for part in box[axis].without_zero()]
            boxes.replace(box, parts)
            boxes.update(parts[0])
        for _ in range(_MOST_ROUNDS):
            ready = [box for box in boxes.open if self._needs_no_slopes(box)]
            if 0 < len(ready) < trials.batch and ready[0][axis].relative_width > _WIDE / 10:
                boxes.split(ready[0], _looseness_of_lp)  # So that no core is idle.
                ready = [box for box in boxes.open if self._needs_no_slopes(box)]
            if not (ready := ready[: trials.batch]):
                return
            trials.attempt(tuple(each.largest for each in box) for box in ready)
            for box, cuts in product(ready, self._cuts):
                cuts.add_largest(box)
            for box in ready:
                boxes.update(box)
                narrowed = boxes.narrow(box) if box in boxes.open else None
                if narrowed and (
                    trials.best == tuple(each.largest for each in box) or _is_long(box[axis], narrowed[axis])
                ):
                    boxes.split(narrowed, _looseness_of_lp)
            trials.report("Proving a bound", boxes.bound)
            if self._is_loosely_run():  # No interval can close before that is mended.
                return

    def _needs_no_slopes(self, box: Box) -> bool:
        dimension = box[self._axes[0]]
        is_cheap = dimension.present_cost(dimension.largest) <= _MOST_TOLERANCES * self._trials.tolerance
        is_worth_it = is_cheap or dimension.relative_width > _WIDE or bool(dimension.catalogue)
        # Where a limit sets the size, halving closes in on it quickly.
        is_worth_it |= (
            not all(self._trials.meets_limits(sizes) for sizes in self._trials.tried)
            and len(self._trials.tried) < _FEW_ROUNDS
        )
        return is_worth_it and all(each.is_settled_by_largest(box) for each in self._cuts)

    def _find_good_sizes(self) -> None:
        trials, benders, is_many = self._trials, self._benders, len(self._axes) > 2
        starts = [tuple(each.centre for each in self._whole)]
        trials.aim = math.inf
        if len(self._axes) == 1:
            with trials.for_share_of_time(_SHARE_FOR_SLOPES):
                climb(trials, resolution=_ROUGH_RESOLUTION)
            return
        if is_many or not trials.has_nothing:  # The relaxation also shows which sizes are too small.
            self._relax(self._whole, _ROUGH_GAP, _SHARE_FOR_RELAXATION)
            starts = [*benders.best_of_relaxation[-1:], *starts]
        with trials.for_share_of_time(_SHARE_FOR_SLOPES):
            benders.follow_slopes(starts, max(trials.control.gap, 0 if is_many else _WORTH_A_ROUND))
            if is_many or benders.has_been_misled:  # Branching would take too long to find what the slopes missed.
                climb(trials, trials.best_built, _ROUGH_RESOLUTION)

    def _relax(self, box: Box, gap: float, share_of_time: float) -> None:
        with self._trials.for_share_of_time(share_of_time):
            self._benders.solve_relaxation(box, gap)
        for each in self.boxes.open:
            self.boxes.update(each)

    def _is_loosely_run(self) -> bool:
        """Whether a better schedule for the best sizes that build something could matter."""
        trials, sizes = self._trials, self._trials.best_built
        return bool(
            sizes
            and trials.value(sizes) + trials.doubt(sizes)
            > trials.best_value
            + max(trials.tolerance, _WORTH_A_ROUND * abs(trials.value(sizes)) if trials.aim else 0) / 2
        )

    def _polish(self) -> None:
        """The trials of a large plant are run roughly."""
        trials, sizes = self._trials, self._trials.best_built
        if sizes and self._is_loosely_run() and sizes not in trials.polished:
            trials.report("Improving the schedule", self.boxes.bound)
            with trials.for_share_of_time(_SHARE_FOR_POLISH):
                trials.attempt([sizes], thorough=True)


def _is_long(interval: Dimension, narrowed: Dimension) -> bool:
    step, width = interval.largest - narrowed.largest, narrowed.largest - narrowed.smallest
    return narrowed.relative_width > _WIDE or width >= _MOST_STEPS_TO_COVER * step


def _looseness_of_lp(dimension: Dimension) -> float:
    return dimension.cost_spread * (1e-3 if dimension.purchase.is_better_when_larger else 1.0)
