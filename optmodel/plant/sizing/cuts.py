"""What is known of one scenario's cost as a function of the sizes: lines under it, and its slopes at the trials."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from optmodel.plant.sizing.dimension import Box, Sizes
from optmodel.plant.sizing.model import standbys_of
from optmodel.plant.sizing.prices import features
from optmodel.plant.sizing.runner import Run, Runner
from optmodel.plant.sizing.split import Split
from optmodel.plant.solve import FIRST_BOUND, QUICK, solve_problem
from optmodel.solvers.control import Control
from optmodel.solvers.parametric import Basis, Cut, Parametric, Prices

_FIRST_PENALTY, _PENALTY_GROWTH = 3, 30  # Times the most that a MW for one step could be worth.
_TIGHT = 0.2  # Where trials leave less than this share of their gap, a first bound is nearly the best.
_TRIALS_MIXED = 3  # The prices of one alone are easier to dodge.
_MOST_SCALING = 5.0
_NOISE = 1e-7


@dataclass(eq=False)
class Cuts:
    runner: Runner
    proven: list[tuple[Box, Cut]] = field(default_factory=list)
    """Each holds within its box."""
    estimates: dict[Sizes, Cut] = field(default_factory=dict)
    """Through a trial, with the slopes of its unit commitment. They prove nothing."""
    prices: dict[Sizes, Prices] = field(default_factory=dict)
    penalty_raises: int = 0
    _bases: dict[Sizes, Basis] = field(default_factory=dict)

    def within(self, box: Box) -> list[Cut]:
        return [cut for held, cut in self.proven if all(a.holds(b) for a, b in zip(held, box, strict=True))]

    @cached_property
    def whole(self) -> Split:
        return self.runner.held or Split.stated_for(self.runner.sizing, self.runner.sizing.dimensions, Control())

    @property
    def is_linear(self) -> bool:
        if any(unit.min_mw or unit.start_cost for unit in self.runner.sizing.plant.producers.values()):
            return False  # That spares stating the model.
        return not self.whole.operation.matrix.integer.any()

    def split_for(self, box: Box, control: Control) -> Split:
        if box == self.runner.sizing.dimensions:
            return self.whole
        return self.runner.held.within(box) if self.runner.held else Split.stated_for(self.runner.sizing, box, control)

    def relaxation_for(self, box: Box, control: Control) -> Parametric:
        sizing, split = self.runner.sizing, self.split_for(box, control)
        slopes = [each.present_cost(each.largest) / each.largest for each in sizing.dimensions if each.largest]
        worth = max(slopes, default=0) / sizing.worth_of_cost + np.abs(split.operation.matrix.cost).max()
        return split.relaxation(_FIRST_PENALTY * _PENALTY_GROWTH**self.penalty_raises * (worth or 1.0))

    def add_tangent(self, box: Box, relaxation: Parametric, sizes: Sizes, control: Control) -> tuple[float, bool]:
        """A Benders cut from the LP. Returns the LP's cost, and whether it misses a row at the penalty."""
        bases = dict(self._bases)
        basis = bases[min(bases, key=lambda other: self._distance(other, sizes))] if bases else None
        tangent = relaxation.tangent_at(self.whole.columns.point(sizes), basis, control)
        if tangent is None:
            return math.inf, False
        self.proven.append((box, relaxation.cut_of(tangent)))
        if tangent.basis:
            self._bases[sizes] = tangent.basis
        return tangent.objective, bool(tangent.values[len(relaxation.steps) :].max(initial=0) > _NOISE)

    def add_estimate(self, sizes: Sizes, run: Run, control: Control) -> None:
        """From the duals of the LP that is left with the run's unit commitment fixed."""
        assert run.operation
        operation, point = self.whole.without_logic, self.whole.columns.point(sizes)
        values = self.whole.problem.values_of(run.operation) if run.values is None else run.values
        fixed = replace(operation, matrix=operation.matrix.with_integers_fixed(values))
        if tangent := fixed.tangent_at(point, None, control):
            cut = fixed.cut_of(tangent)
            self.estimates[sizes] = replace(cut, constant=cut.constant + run.cost - tangent.objective)
            self.prices[sizes] = fixed.prices_of(tangent)

    def has_misleading_estimates(self, margin: float) -> bool:
        """Whether a trial undercuts any of them by that much money.

        A fixed commitment cannot show that a larger store would spare a start.
        """
        named, worth = self.runner.sizing.named, self.runner.sizing.worth_of_cost
        trials = [(defaultdict(float, features(named(sizes))), run.cost) for sizes, run in self.runner.runs.items()]
        lines = self.estimates.values()
        return any(worth * (line.at(point) - cost) > margin for line in lines for point, cost in trials)

    def estimated_cost(self, sizes: Sizes) -> float:
        """Between the trials of one open size, and otherwise the highest of the estimates and of the widest cuts."""
        whole, runs = self.runner.sizing.dimensions, dict(self.runner.runs)
        axes = [axis for axis, each in enumerate(whole) if not each.is_fixed]
        known = (
            sorted((own[axes[0]], run.cost) for own, run in runs.items() if run.meets_limits) if len(axes) == 1 else []
        )
        if known and sizes[axes[0]] <= known[-1][0]:
            return float(np.interp(sizes[axes[0]], *np.transpose(known)))
        everywhere = [cut for box, cut in self.proven if box == whole]
        point = defaultdict(float, features(self.runner.sizing.named(sizes)))
        return max((line.at(point) for line in (*self.estimates.values(), *everywhere)), default=-math.inf)

    def add_lagrangian(self, box: Box, control: Control) -> None:
        """Each step may have its own sizes within the box, at prices from the trials nearby. On/off rules hold."""
        control.check()
        split = self.split_for(box, control)
        copied = split.operation.with_copies(self._prices_in(box, len(split.problem.plant.stores)))
        problem = replace(split.posed(copied.matrix), steps=copied.steps, families=copied.families)
        share = self.runner.share_of_gap_used
        found = solve_problem(problem, control, FIRST_BOUND if share < _TIGHT else QUICK)
        bound, needed = found.bound, control.gap * share
        # It was asked for a wider gap than is needed, as the trials leave little of theirs. A cut may leave it all.
        if found.values is not None and share < _TIGHT and found.objective - bound > needed * abs(bound) / _TIGHT:
            bound = max(bound, solve_problem(problem, replace(control, gap=needed), QUICK).bound)
        if bound > -math.inf:
            self.proven.append((box, Cut(bound, copied.slopes if bound < math.inf else {})))

    def is_settled_by_largest(self, box: Box) -> bool:
        """Whether the largest sizes in the box can do all that any others in it can."""
        plant = self.runner.sizing.plant
        return self.runner.held is None and all(
            each.is_fixed
            or (each.required and plant.purchases[each.name].is_better_when_larger and not standbys_of(plant, each))
            for each in box
        )

    def add_largest(self, box: Box) -> None:
        """From the trial of the box's largest sizes."""
        if (bound := self.runner.runs[tuple(each.largest for each in box)].bound) > -math.inf:
            self.proven.append((box, Cut(bound, {})))

    def _prices_in(self, box: Box, store_count: int) -> Prices:
        """Scaled so that the steps together pay what a larger size costs. The cut is then level with the price."""
        sizing, centre, known = self.runner.sizing, tuple(each.centre for each in box), dict(self.prices)
        nearest = sorted(known, key=lambda sizes: self._distance(sizes, centre))[:_TRIALS_MIXED]
        prices = {
            key: np.mean([known[sizes][key] for sizes in nearest], axis=0)
            for key in (known[nearest[0]] if known else ())
        }
        for each in box:
            keys = [key for key in prices if key[0] == (each.name, "size", 0)]
            total = sum(float(prices[key].sum()) for key in keys)
            rise = (each.present_cost(each.largest) - each.present_cost(each.smallest)) / sizing.worth_of_cost
            factor = rise / (each.largest - each.smallest) / total if total > _NOISE and rise else 1.0
            # The search follows the price of a level only in a plant's one store.
            is_unpriced = each.name in sizing.plant.spec.stores and store_count > 1
            prices |= {key: prices[key] * (0.0 if is_unpriced else min(factor, _MOST_SCALING)) for key in keys}
        return prices

    def _distance(self, these: Sizes, those: Sizes) -> float:
        pairs = zip(self.runner.sizing.dimensions, these, those, strict=True)
        return sum((a - b) ** 2 / ((a + b + each.middle) ** 2 or 1) for each, a, b in pairs)
