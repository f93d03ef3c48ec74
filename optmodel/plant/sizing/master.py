"""The master problem of Benders decomposition: choose sizes, with each scenario's cost replaced by its cuts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from optmodel.plant.sizing.dimension import Box, Sizes
from optmodel.plant.sizing.trials import Trials
from optmodel.solvers.algebra import Expression, Relation, total
from optmodel.solvers.algebra.rows import with_relations
from optmodel.solvers.highs import Options, solve_each
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Outcome
from optmodel.solvers.parametric import Cut, Parametric

_OPTIONS: Options = {
    "mip_max_nodes": 2000,
    "mip_feasibility_tolerance": 1e-8,
    "mip_heuristic_run_feasibility_jump": False,  # It takes longer than most of these problems.
    "mip_allow_restart": False,
}
_GRACE_S = 2.0  # Cuts that came in at the deadline still count.
_UNITS = 1e4  # The largest sum of money, in the master's own unit.


class Master:
    """Maximise (1 - aversion) * mean(gain) + aversion * CVaR(gain) - present cost, where no gain exceeds its cuts.

    CVaR = threshold - mean(shortfall) / worst_share,    shortfall >= threshold - gain    (Rockafellar and Uryasev)
    """

    def __init__(self, trials: Trials, box: Box, cuts: Sequence[Sequence[Cut]]) -> None:
        """Without a cut or an operation for each scenario, it is unbounded."""
        self._trials, self._box, count = trials, box, len(cuts)
        sizes = trials.size_problem(box)
        self._columns, matrix = sizes.columns, sizes.columns.within(sizes.matrix, box)
        self._is_empty = any(cut.constant == math.inf for own in cuts for cut in own)
        self._is_empty |= bool((matrix.lower > matrix.upper).any())
        self._unit = max(float(np.abs(matrix.cost).max()), abs(trials.best_value) if trials.best else 0, 1.0) / _UNITS

        first, lower = len(matrix.cost), np.append(np.full(count + 1, -np.inf), np.zeros(count))
        gain, threshold, shortfall = (
            _each(first + np.arange(count)),
            _each(first + count),
            _each(first + count + 1 + np.arange(count)),
        )
        weights, risk = np.array(trials.weights), trials.risk
        cost = np.concatenate(
            [(risk.aversion - 1) * weights, [-risk.aversion], risk.aversion / risk.worst_share * weights]
        )
        matrix = replace(matrix, cost=matrix.cost / self._unit)
        matrix = matrix.with_new_columns(cost, lower, np.full(len(cost), np.inf), np.zeros(len(cost), dtype=bool))
        rows = [shortfall >= threshold - gain]
        rows += [] if self._is_empty else [self._under(gain[k], k, own) for k, own in enumerate(cuts) if own]
        if trials.has_nothing:  # What it earns is known.
            rows.append(_each(self._columns.of_variable("built")).sum() >= 1)
        self._matrix = with_relations(matrix, rows)

    def best(self) -> tuple[float, Sizes | None]:
        """A bound on the value within the box, and the sizes that promise most."""
        if self._is_empty:
            return -math.inf, None
        (found,) = self._solved([self._matrix])
        return -found.bound * self._unit, self._sizes_in(self._matrix, found)

    def with_operations(self, operations: Sequence[Parametric]) -> Master:
        """With each scenario's own rows beside its cuts: the extensive form, which only a short horizon can afford."""
        whole, matrix, first_gain = copy(self), self._matrix, len(self._columns.all)
        for k, (runner, operation) in enumerate(zip(self._trials.runners, operations, strict=True)):
            own, places = operation.matrix, len(matrix.cost) + np.arange(len(operation.matrix.cost))
            places[operation.columns] = [self._columns.by_name[name] for name in operation.names]
            rows = Expression(np.zeros(len(own.row_lower)), own.rows, places[own.columns], own.coefficients)
            cost = (_each(places) * own.cost).sum() * (runner.sizing.worth_of_cost / self._unit)
            gain = _each(first_gain + k) + cost <= runner.gain(own.offset) / self._unit
            matrix = matrix.with_new_columns(0 * own.cost, own.lower, own.upper, own.integer)
            matrix = with_relations(matrix, [rows.between(own.row_lower, own.row_upper), gain])
        whole._matrix = matrix
        return whole

    def nearest(self, centre: Sizes, levels: Sequence[float]) -> list[Sizes]:
        """For each level, the sizes nearest to `centre` that promise that value: the level method's next steps."""
        count, first = len(centre), len(self._matrix.cost)
        scales = [(each.cost_spread or self._unit) / (each.largest - each.lowest or 1) for each in self._box]
        moves = (_each(self._columns.of_variable("size")) - np.array(centre)) * (np.array(scales) / self._unit)
        distance, farthest = _each(first + np.arange(count)), _each(first + count)
        cost, nothing = np.append(np.ones(count), count), np.zeros(count + 1)
        matrices = []
        for level in levels:
            matrix = self._promising(level).with_new_columns(cost, nothing, nothing + np.inf, nothing > 0)
            matrices.append(with_relations(matrix, [distance >= moves, distance >= -moves, distance <= farthest]))
        found = (self._sizes_in(*pair) for pair in zip(matrices, self._solved(matrices, gap=0.1), strict=True))
        return [sizes for sizes in found if sizes]

    def narrowed(self, level: float) -> Box | None:
        """The part of the box outside which no sizes reach that value; None if none do."""
        matrix, columns = self._promising(level), self._columns.of_variable("size")
        axes = [axis for axis, each in enumerate(self._box) if not each.is_fixed]
        aims = [sign * (np.arange(len(matrix.cost)) == columns[axis]) for axis in axes for sign in (1.0, -1.0)]
        found, box = self._solved([replace(matrix, cost=aim) for aim in aims], gap=1e-4), list(self._box)
        for axis, least, most in zip(axes, found[::2], found[1::2], strict=True):
            if least.infeasible or most.infeasible or not (part := box[axis].narrowed(least.bound, -most.bound)):
                return None
            box[axis] = part
        return tuple(box)

    def _under(self, gain: Expression, scenario: int, cuts: Sequence[Cut]) -> Relation:
        runner, names = self._trials.runners[scenario], self._columns.by_name
        terms = [(k, names[name], slope) for k, cut in enumerate(cuts) for name, slope in cut.slopes.items() if slope]
        entries, symbols, slopes = np.array(terms).reshape(-1, 3).T
        rise = Expression(np.zeros(len(cuts)), entries.astype(int), symbols.astype(int), slopes)
        most = np.array([runner.gain(cut.constant) for cut in cuts]) / self._unit
        # A cut from sizes that miss a balance is steep, and is scaled down to spare the tolerances.
        scale = 1 / np.maximum(np.abs(most) / _UNITS, 1)
        return total([gain, rise * (runner.sizing.worth_of_cost / self._unit)]) * scale <= most * scale

    def _promising(self, level: float) -> Matrix:
        """Without an objective, and with the value at that level or above."""
        matrix = self._matrix
        loss = (_each(np.arange(len(matrix.cost))) * matrix.cost).sum()
        return with_relations(replace(matrix, cost=0 * matrix.cost), [loss <= -level / self._unit])

    def _sizes_in(self, matrix: Matrix, found: Outcome) -> Sizes | None:
        values = found.values
        if values is not None and self._trials.runners[0].held:
            values = self._columns.exactly_priced(matrix, values, lambda again: self._solved([again])[0].values)
        if values is None:
            return None
        sizes = self._columns.sizes_in(values)
        return tuple(size and each.nearest(size) for each, size in zip(self._box, sizes, strict=True))

    def _solved(self, matrices: list[Matrix], gap: float = 0.0) -> list[Outcome]:
        options = _OPTIONS | {"mip_abs_gap": 1e-8 if gap else max(self._trials.tolerance / self._unit / 50, 1e-8)}
        return solve_each(matrices, replace(self._trials.control.with_grace(_GRACE_S), gap=gap), options)


def _each(columns: Indices | int) -> Expression:
    return Expression.of_symbols(np.atleast_1d(columns), np.shape(columns))
