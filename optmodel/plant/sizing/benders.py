"""Benders decomposition over the sizes, steadied by the level method (Lemaréchal, Nemirovskii and Nesterov, 1995)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product

from optmodel.plant.sizing.cuts import Cuts
from optmodel.plant.sizing.dimension import Box, Dimension, Sizes
from optmodel.plant.sizing.master import Master
from optmodel.plant.sizing.runner import Run, Runner
from optmodel.plant.sizing.trials import Trials
from optmodel.solvers.parallel import in_parallel
from optmodel.solvers.parametric import Parametric

_MOST_ROUNDS = 150
_MOST_PENALTY_RAISES = 3
_FIRST_RADIUS, _LEAST_RADIUS = 0.5, 0.1  # Of the trust region, as a share of each size.
_MISLEADING = 0.02  # Of the value.
_GRACE_S = 10.0
_DIGITS = (3, 4, 7)


class Benders:
    def __init__(self, trials: Trials, cuts: Sequence[Cuts]) -> None:
        self._trials, self._cuts = trials, cuts
        self.has_been_misled = False
        self.best_of_relaxation: list[Sizes] = []
        """Its best sizes so far, and then the best that miss no row."""

    def master(self, box: Box) -> Master | None:
        """None while a scenario has no cut there."""
        cuts = [each.within(box) for each in self._cuts]
        return Master(self._trials, box, cuts) if all(cuts) else None

    def solve_relaxation(self, box: Box, gap: float) -> list[Sizes]:
        """Add cuts until the LP relaxation is solved to that gap. Returns its best sizes."""
        while True:
            if not self._solve_at_penalty(box, gap) or self._cuts[0].penalty_raises >= _MOST_PENALTY_RAISES:
                return self.best_of_relaxation
            for each in self._cuts:
                each.penalty_raises += 1

    def try_rounded(self, sizes: Sizes, bound: float) -> None:
        """With as few digits as keep them within the gap of that bound."""
        trials = self._trials
        for candidate in [*(self._rounded_up(sizes, digits) for digits in _DIGITS), sizes]:
            if trials.level >= bound:
                return
            trials.attempt([candidate])

    def secure(self) -> None:
        """When the time is up, the relaxation's best sizes still get a trial."""
        trials, whole = self._trials, self._trials.control
        trials.control = whole.with_grace(_GRACE_S)
        try:
            trials.attempt(self._allowed(sizes) for sizes in self.best_of_relaxation[-1:] if not trials.best_built)
        finally:
            trials.control = whole

    def add_tangents(
        self, box: Box, candidates: Sequence[Sizes], relaxations: Mapping[Cuts, Parametric] | None = None
    ) -> dict[Sizes, tuple[float, bool]]:
        """By sizes: the relaxation's value, and whether it misses a row at the penalty."""
        trials, control = self._trials, self._trials.control.quiet()
        lps = relaxations or {each: each.relaxation_for(box, control) for each in self._cuts}
        tasks = product(candidates, self._cuts)
        found = in_parallel(
            lambda task: task[1].add_tangent(box, lps[task[1]], task[0], control), tasks, trials.threads
        )
        control.check()
        pairs = {sizes: list(zip(*(found[sizes, each] for each in self._cuts), strict=True)) for sizes in candidates}
        return {sizes: (trials.value_at_costs(sizes, costs), any(missed)) for sizes, (costs, missed) in pairs.items()}

    def try_with_slopes(self, candidates: Sequence[Sizes]) -> None:
        cuts_of = {each.runner: each for each in self._cuts}

        def estimate(runner: Runner, sizes: Sizes, run: Run) -> None:
            cuts_of[runner].add_estimate(sizes, run, self._trials.for_dispatch(runner))

        self._trials.attempt(candidates, estimate)
        if best := self._trials.best_built:
            margin = _MISLEADING * abs(self._trials.value(best))
            self.has_been_misled |= any(each.has_misleading_estimates(margin) for each in self._cuts)

    def follow_slopes(self, starts: Sequence[Sizes], worth_a_round: float) -> None:
        """A heuristic for a plant with on/off rules: steps within a trust region, on estimates in place of cuts.

        It ends where they promise less than that share of the value.
        """
        trials, whole = self._trials, self._trials.sizing.dimensions
        candidates, radius = [*map(self._allowed, starts)], _FIRST_RADIUS
        candidates += [self._allowed(_grown(starts[0], whole))] * (trials.batch > len(starts))
        for _ in range(_MOST_ROUNDS):
            before = trials.best_built
            self.try_with_slopes(candidates)
            trials.report("Trying sizes")
            if (centre := trials.best_built) is None:  # The relaxation may meet limits that the plant cannot.
                candidates = [self._allowed(_grown(candidates[-1], whole))]
                if candidates[0] in trials.tried:
                    return
                continue
            value = trials.value(centre)
            small = worth_a_round * abs(value)
            radius /= 1 if before is None or value > trials.value(before) + small else 2
            lines = [[*each.within(whole), *each.estimates.values()] for each in self._cuts]
            if radius < _LEAST_RADIUS or not all(lines):
                return
            master = Master(trials, tuple(map(partial(_trust_region, radius), whole, centre)), lines)
            if not value + small < (hope := master.best()[0]) < math.inf:
                return
            steps = master.nearest(centre, self._levels(value, hope, 0.9))
            if not (candidates := [sizes for sizes in map(self._allowed, steps) if sizes not in trials.tried]):
                return

    def _solve_at_penalty(self, box: Box, gap: float) -> bool:
        """Returns whether its best sizes miss a row."""
        self.best_of_relaxation = []
        trials, control = self._trials, self._trials.control.quiet()
        relaxations = {each: each.relaxation_for(box, control) for each in self._cuts}
        master = self.master(box)
        bound, promising = master.best() if master else (math.inf, tuple(each.middle for each in box))
        candidates, values, misses = [promising] if promising else [], dict[Sizes, float](), dict[Sizes, bool]()
        known = trials.best_built
        if candidates and known and all(each.lowest <= s <= each.largest for each, s in zip(box, known, strict=True)):
            candidates.append(known)  # The steps then stay near it from the start.
        for _ in range(_MOST_ROUNDS):
            if not candidates or bound <= trials.level:
                break
            for sizes, found in self.add_tangents(box, candidates, relaxations).items():
                values[sizes], misses[sizes] = found
            ranked = sorted(values, key=lambda sizes: -values[sizes])
            centre = ranked[0]
            self.best_of_relaxation = [centre, *[sizes for sizes in ranked if not misses[sizes]][:1]]
            if values[centre] == -math.inf or not (master := self.master(box)):
                return False
            bound, promising = master.best()
            if box == trials.sizing.dimensions:
                trials.report("Following the slopes of the sizes", bound)
            is_close = bound - values[centre] <= gap * max(abs(values[centre]), 1)
            # The last step goes to the master's own optimum, which is often the exact corner.
            if is_close and (promising is None or promising in values or len(candidates) == 1 < len(values)):
                break
            is_few = sum(not each.is_fixed for each in box) <= 2
            steps = (
                [] if is_close else master.nearest(centre, self._levels(values[centre], bound, 1 if is_few else 0.8))
            )
            candidates = [sizes for sizes in dict.fromkeys(steps or [promising or centre]) if sizes not in values]
        return any(misses[sizes] for sizes in self.best_of_relaxation)

    def _levels(self, value: float, bound: float, reach: float) -> list[float]:
        """One for each of the sizes that are tried at a time, up to a share `reach` of the way to the bound."""
        count = self._trials.batch
        shares = [0.5] if count == 1 else [0.3 + (reach - 0.3) * k / (count - 1) for k in range(count)]
        return [value + min(share, 1 - 1e-6) * (bound - value) for share in shares]

    def _rounded_up(self, sizes: Sizes, digits: int) -> Sizes:
        return tuple(
            each.rounded_up(size, digits) for each, size in zip(self._trials.sizing.dimensions, sizes, strict=True)
        )

    def _allowed(self, sizes: Sizes) -> Sizes:
        """Rounded, unless that would break a user's budget."""
        held, rounded = self._trials.runners[0].held, self._rounded_up(sizes, _DIGITS[0])
        return rounded if held is None or held.sizes.admits(rounded) else sizes


def _grown(sizes: Sizes, box: Box) -> Sizes:
    return tuple(each.nearest(max(1.4 * size, each.middle)) for each, size in zip(box, sizes, strict=True))


def _trust_region(radius: float, dimension: Dimension, size: float) -> Dimension:
    """A small size may go to nothing, and nothing to a small size. A catalogue's neighbours are always within reach."""
    reach = radius * max(size, dimension.middle)
    low = min(
        [size - reach, *[choice for choice in (0, *dimension.choices) if dimension.choices and choice < size][-1:]]
    )
    high = max([size + reach, dimension.smallest, *[choice for choice in dimension.choices if choice > size][:1]])
    return dimension.narrowed(low if size > dimension.smallest else 0, high) or dimension
