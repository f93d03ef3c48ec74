"""From a problem to a dynamic programme that is a relaxation of it, and from its path back to the columns.

It keeps the rows within a step, those of some automata, and the balance of one store or of a sum of stores. Every
other row is priced: a price of 0 drops it, and any price leaves a lower bound. A column that a stage holds but does
not own, such as a peak, gets a copy there, which pays what the prices of its rows say it is worth.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.automaton import Automaton, letters_of
from optmodel.solvers.multistage.dp.arrays import Stages
from optmodel.solvers.multistage.dp.automata import side_by_side
from optmodel.solvers.multistage.dp.store_sum import StoreSum
from optmodel.solvers.multistage.dp.surcharge import Surcharge
from optmodel.solvers.multistage.presolve import with_bounds_from, without_fixed
from optmodel.solvers.multistage.problem import Multistage, row_spans
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.outcome import Vector
from optmodel.solvers.steps import GLOBAL

_WIDEST_RANGE = 1e8


class Relaxation:
    def __init__(
        self,
        problem: Multistage,
        stores: Sequence[Store],
        automata: Sequence[Automaton],
        prices: Vector,
        with_surcharge: bool = True,
    ) -> None:
        self._problem, self._automata = problem, automata
        self._stores = StoreSum(problem.matrix, stores, problem.step_count)
        is_state = np.zeros(len(problem.step), dtype=bool)
        for columns in (self._stores.columns, *(automaton.columns for automaton in automata)):
            is_state[columns[columns >= 0]] = True
        self._owner = np.where(is_state, GLOBAL, problem.step)

        # A sum of stores is kept on top of the prices of their own rows, which it does not imply.
        prices, is_of_state = prices.copy(), np.zeros(len(prices), dtype=bool)
        for automaton in automata:
            is_of_state[automaton.rows], prices[automaton.rows] = True, 0
        for store in stores:
            is_of_state[store.rows] = True
            prices[store.rows] *= len(stores) > 1
        self._surcharge = Surcharge(problem, stores[0]) if len(stores) == 1 and with_surcharge else None
        if self._surcharge:
            is_of_state[self._surcharge.rows], prices[self._surcharge.rows] = True, 0
            is_state[self._surcharge.columns] = True
        rows, part, bounded = self._rows_within_a_step(problem.near_rows[~is_of_state[problem.near_rows]], prices)
        of_stages, prices[rows] = prices[rows], 0
        self.stages, self._matrix = self._stages(bounded.priced(prices), part, of_stages)
        """The matrix has what is left of each column's cost once its copies have paid."""

        level = self._stores.columns[:, 0] if len(stores) == 1 else np.full(problem.step_count, -1)
        self.levels = self._stores.levels(self._matrix.cost, self._variables_of(level))
        if self._surcharge:
            self.levels = self._surcharge.added_to(self.levels, self._matrix)
        self.automata = side_by_side(automata, self._matrix, problem.step_count, self._variables_of)
        is_loose = ~is_state
        is_loose[self._column[self._is_own]] = False
        self._values = np.where(is_loose, self._matrix.cheapest_values(), 0.0)
        self.constant = self._matrix.objective(self._values)
        """What the columns cost that no kept row holds, and the prices times the limits of their rows."""

    @property
    def is_well_scaled(self) -> bool:
        """Whether the stages' simplex method, which does not scale them, can tell all their factors from noise."""
        factors = np.abs(self.stages.coefficients)
        return bool(factors.max() <= _WIDEST_RANGE and factors[factors > 0].min() >= 1 / _WIDEST_RANGE)

    def copies_of(self, column: int) -> Indices:
        """The variables of the stages that stand for it."""
        return np.flatnonzero(self._column == column)

    def values(self, of_variables: Vector, letters: Indices, path: Vector) -> Vector:
        values, matrix = self._values.copy(), self._matrix
        values[self._column[self._is_own]] = of_variables[self._is_own]
        for automaton, own in zip(self._automata, letters.T, strict=True):
            columns = automaton.columns
            values[columns[columns >= 0]] = letters_of(columns.shape[1])[own][columns >= 0]
        self._stores.share_out(path, matrix.cost, values)
        if self._surcharge:
            self._surcharge.fill(values, matrix)
        return np.clip(values.round(9), matrix.lower, matrix.upper) + 0.0

    def _rows_within_a_step(self, rows: Indices, prices: Vector) -> tuple[Indices, Matrix, Matrix]:
        """Which they are, their free columns, and the matrix with bounds in place of those that hold only one.

        The prices of the latter are set to 0.
        """
        matrix, step = self._problem.matrix, self._problem.step
        rows = rows[np.isfinite(matrix.row_lower[rows]) | np.isfinite(matrix.row_upper[rows])]
        part = without_fixed(matrix.with_rows(rows))
        is_alone = (np.diff(part.row_starts) == 1) & part.rows_with(self._owner != GLOBAL)
        bounded = with_bounds_from(part, np.flatnonzero(is_alone))
        # Where the bounds would cross, the row stays, for its stage to find it impossible.
        is_alone &= ~bounded.missed_rows(np.clip(0, bounded.lower, bounded.upper))
        prices[rows[is_alone]] = 0
        first, last = row_spans(part, step)
        within = np.flatnonzero((first == last) & (last != GLOBAL) & ~is_alone)
        return rows[within], part.with_rows(within), replace(matrix, lower=bounded.lower, upper=bounded.upper)

    def _stages(self, matrix: Matrix, part: Matrix, prices: Vector) -> tuple[Stages, Matrix]:
        """Each has the flow as its first row, and the rest of the flow as its first variable."""
        step_count, width = self._problem.step_count, len(matrix.cost) + 1
        flow_steps, flow_columns, flow_factors = self._stores.flow_entries()
        steps = row_spans(part, self._problem.step)[1]
        row_steps = np.append(np.arange(step_count), steps)
        order = np.argsort(row_steps, kind="stable")
        entry_rows = np.concatenate([np.arange(step_count), flow_steps, step_count + part.rows])
        columns = np.concatenate([np.full(step_count, -1), flow_columns, part.columns])
        coefficients = np.concatenate([np.ones(step_count), flow_factors, part.coefficients])

        entry_steps = row_steps[entry_rows]
        self._keys, variables = np.unique(entry_steps * width + columns + 1, return_inverse=True)
        variable_steps, self._column = self._keys // width, self._keys % width - 1
        self._first_variable = np.searchsorted(variable_steps, np.arange(step_count + 1))
        is_rest = self._column < 0
        self._is_own = (self._owner[self._column] == variable_steps) & ~is_rest
        worth = np.bincount(variables, np.append(np.zeros(step_count), prices)[entry_rows] * coefficients)
        cost = np.where(self._is_own, matrix.cost[self._column], worth)
        paid = np.bincount(self._column + 1, np.where(self._is_own, 0.0, worth), width)[1:]
        lower, upper = matrix.lower[self._column], matrix.upper[self._column]
        lower[is_rest], upper[is_rest] = self._stores.rest_range

        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        entries = np.argsort(places[entry_rows], kind="stable")
        stages = Stages(
            first_variable=self._first_variable,
            cost=cost,
            lower=lower,
            upper=upper,
            integer=matrix.integer[self._column] & ~is_rest,
            first_row=np.append(0, np.bincount(row_steps).cumsum()),
            row_lower=np.append(self._stores.flow_range[0], part.row_lower)[order],
            row_upper=np.append(self._stores.flow_range[1], part.row_upper)[order],
            first_entry=np.append(0, np.bincount(entry_rows, minlength=len(order))[order].cumsum()),
            variables=(variables - self._first_variable[entry_steps])[entries],
            coefficients=coefficients[entries],
        )
        return stages, replace(matrix, cost=matrix.cost - paid)

    def _variables_of(self, columns: Indices) -> Indices:
        """The variable of a column in each step's stage, or -1."""
        keys = np.arange(len(columns)) * (len(self._owner) + 1) + columns + 1
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where((self._keys[places] == keys) & (columns >= 0), places - self._first_variable[:-1], -1)
