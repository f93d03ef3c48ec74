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
from optmodel.solvers.multistage.dp.arrays import Automata, Levels, Stages
from optmodel.solvers.multistage.presolve import with_bounds_from, without_fixed
from optmodel.solvers.multistage.problem import Multistage, row_spans
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.outcome import Vector
from optmodel.solvers.steps import GLOBAL

_WIDEST_RANGE = 1e8
_HAIR = 1e-12  # Of the highest level.


class Relaxation:
    def __init__(
        self, problem: Multistage, stores: Sequence[Store], automata: Sequence[Automaton], prices: Vector
    ) -> None:
        matrix, steps = problem.matrix, problem.step_count
        self._problem, self._stores, self._automata = problem, stores, automata
        self._level_columns = np.array([store.levels for store in stores], dtype=int).reshape(-1, steps).T
        is_state = np.zeros(len(matrix.cost), dtype=bool)
        for columns in (self._level_columns, *(automaton.columns for automaton in automata)):
            is_state[columns[columns >= 0]] = True
        self._owner = np.where(is_state, GLOBAL, problem.step)

        is_free, prices = np.ones(len(prices), dtype=bool), prices.copy()
        for rows in (*(store.rows for store in stores), *(automaton.rows for automaton in automata)):
            is_free[rows] = False
        for rows in (*(automaton.rows for automaton in automata), *(each.rows for each in stores if len(stores) == 1)):
            prices[rows] = 0
        rows, part, self._matrix = self._rows_within_a_step(problem.near_rows[is_free[problem.near_rows]], prices)
        of_stages, prices[rows] = prices[rows], 0
        priced = matrix.priced(prices)
        self._cost = priced.cost
        self.stages = self._stages(part, of_stages)
        self.levels = self._levels()
        self.automata = self._arrays_of_automata()

        is_loose = ~is_state
        is_loose[self._column[self._is_own]] = False
        self._values = np.where(is_loose, replace(self._matrix, cost=self._cost).cheapest_values(), 0.0)
        self.constant = priced.offset + float(self._cost @ self._values)
        """What the columns cost that no kept row holds, and the prices times the limits of their rows."""

    @property
    def is_well_scaled(self) -> bool:
        """Whether the stages' simplex method, which does not scale them, can tell all their factors from noise."""
        factors = np.abs(self.stages.coefficients)
        return bool(factors.max() <= _WIDEST_RANGE and factors[factors > 0].min() >= 1 / _WIDEST_RANGE)

    def values(self, of_variables: Vector, letters: Indices, path: Vector) -> Vector:
        values, matrix = self._values.copy(), self._matrix
        values[self._column[self._is_own]] = of_variables[self._is_own]
        for automaton, own in zip(self._automata, letters.T, strict=True):
            columns = automaton.columns
            values[columns[columns >= 0]] = letters_of(columns.shape[1])[own][columns >= 0]
        columns = self._levels_by_cost()
        lower, room = matrix.lower[columns], (matrix.upper - matrix.lower)[columns]
        values[columns] = lower + np.clip((path - lower.sum(axis=1))[:, None] - room.cumsum(axis=1) + room, 0, room)
        return np.clip(values.round(9), matrix.lower, matrix.upper) + 0.0

    def _rows_within_a_step(self, rows: Indices, prices: Vector) -> tuple[Indices, Matrix, Matrix]:
        """Which they are, their free columns, and the matrix with bounds in place of those that hold only one."""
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

    def _stages(self, part: Matrix, prices: Vector) -> Stages:
        """Each has the flow as its first row, and as its first variable what the flow holds besides columns."""
        matrix, step_count, width = self._matrix, self._problem.step_count, len(self._cost) + 1
        flows, (least_rest, most_rest), (least_flow, most_flow) = self._flows()
        steps = row_spans(part, self._problem.step)[1]
        row_steps = np.append(np.arange(step_count), steps)
        order = np.argsort(row_steps, kind="stable")
        entry_rows = np.concatenate([np.arange(step_count), flows[0], step_count + part.rows])
        columns = np.concatenate([np.full(step_count, -1), flows[1], part.columns])
        coefficients = np.concatenate([np.ones(step_count), flows[2], part.coefficients])

        entry_steps = row_steps[entry_rows]
        self._keys, variables = np.unique(entry_steps * width + columns + 1, return_inverse=True)
        variable_steps, self._column = self._keys // width, self._keys % width - 1
        self._first_variable = np.searchsorted(variable_steps, np.arange(step_count + 1))
        is_rest = self._column < 0
        self._is_own = (self._owner[self._column] == variable_steps) & ~is_rest
        worth = np.bincount(variables, np.append(np.zeros(step_count), prices)[entry_rows] * coefficients)
        cost = np.where(self._is_own, self._cost[self._column], worth)
        self._cost = self._cost - np.bincount(self._column + 1, np.where(self._is_own, 0.0, worth), width)[1:]
        lower, upper = matrix.lower[self._column], matrix.upper[self._column]
        lower[is_rest], upper[is_rest] = least_rest, most_rest

        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        entries = np.argsort(places[entry_rows], kind="stable")
        return Stages(
            first_variable=self._first_variable,
            cost=cost,
            lower=lower,
            upper=upper,
            integer=matrix.integer[self._column] & ~is_rest,
            first_row=np.append(0, np.bincount(row_steps).cumsum()),
            row_lower=np.append(least_flow, part.row_lower)[order],
            row_upper=np.append(most_flow, part.row_upper)[order],
            first_entry=np.append(0, np.bincount(entry_rows, minlength=len(order))[order].cumsum()),
            variables=(variables - self._first_variable[entry_steps])[entries],
            coefficients=coefficients[entries],
        )

    def _flows(self) -> tuple[tuple[Indices, Indices, Vector], Vector, Vector]:
        """The steps, columns and factors of the flow into the sum of the stores; the range of its rest; its range.

        The sum keeps as much as the tightest store. What the others lose beyond that is part of the rest.
        """
        matrix, steps = self._problem.matrix, self._problem.step_count
        entries = [(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))]
        rest, span = np.zeros((2, 2, steps))
        for store in self._stores:
            part, before = matrix.with_rows(store.rows), np.append(-1, store.levels[:-1])
            is_flow = (part.columns != store.levels[part.rows]) & (part.columns != before[part.rows])
            factors = -part.coefficients / store.scale[part.rows]
            entries.append((part.rows[is_flow], part.columns[is_flow], factors[is_flow]))
            levels = np.array([matrix.lower[store.levels], matrix.upper[store.levels]])
            most_before = np.pad(levels[::-1, :-1], ((0, 0), (1, 0)))
            rest += part.row_lower / store.scale - (self._retention - store.retention) * most_before
            span += levels - self._retention * most_before
        found = tuple(np.concatenate(parts) for parts in zip(*entries, strict=True))
        return (found[0], found[1], found[2]), rest, span

    @property
    def _retention(self) -> Vector:
        return np.max([store.retention for store in self._stores] or [np.ones(self._problem.step_count)], axis=0)

    def _levels_by_cost(self) -> Indices:
        """By step, the order in which the stores are filled."""
        return np.take_along_axis(self._level_columns, self._cost[self._level_columns].argsort(axis=1), axis=1)

    def _levels(self) -> Levels:
        matrix, columns = self._problem.matrix, self._levels_by_cost()
        lower, room, slope = (
            each[columns] if self._stores else np.zeros((len(columns), 1))
            for each in (matrix.lower, matrix.upper - matrix.lower, self._cost)
        )
        edges = np.column_stack([lower.sum(axis=1), room]).cumsum(axis=1)
        value = np.column_stack([(slope * lower).sum(axis=1), slope * room]).cumsum(axis=1)
        hair = _HAIR * max(float(np.abs(edges).max()), 10.0)
        edges[:, 0], edges[:, -1], value[:, 0] = (
            edges[:, 0] - hair,
            edges[:, -1] + hair,
            value[:, 0] - hair * slope[:, 0],
        )
        cost = np.stack([edges[:, :-1], edges[:, 1:], value[:, :-1], slope], axis=2)
        copies = self._variables_of(columns[:, 0] if len(self._stores) == 1 else np.full(len(columns), -1))
        return Levels(self._retention, cost, copies.astype(np.int64), hair)

    def _variables_of(self, columns: Indices) -> Indices:
        """The variable of a column in each step's stage, or -1."""
        keys = np.arange(len(columns)) * (len(self._cost) + 1) + columns + 1
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where((self._keys[places] == keys) & (columns >= 0), places - self._first_variable[:-1], -1)

    def _arrays_of_automata(self) -> Automata:
        matrix, steps, automata = self._problem.matrix, self._problem.step_count, self._automata
        bits = max((each.columns.shape[1] for each in automata), default=0)
        states = np.array([each.states for each in automata], dtype=np.int64)
        starts = np.cumsum([0, *(len(each.mode) for each in automata)])
        successor = np.full((starts[-1], states.max(initial=0), 2**bits), -1)
        mode, table = np.zeros(successor.shape[:2], dtype=np.int64), np.zeros((steps, len(automata)), dtype=np.int64)
        letter_cost, variable = np.full((*table.shape, 2**bits), np.inf), np.full((*table.shape, bits), -1)
        for k, automaton in enumerate(automata):
            own, letters = slice(*starts[k : k + 2]), letters_of(automaton.columns.shape[1])
            successor[own, : states[k], : len(letters)], mode[own, : states[k]] = automaton.successor, automaton.mode
            table[:, k] = automaton.table + starts[k]
            lower, upper, cost = (
                np.where(automaton.columns < 0, 0.0, each[automaton.columns])
                for each in (matrix.lower, matrix.upper, self._cost)
            )
            misses = (lower > 0) @ (letters.T == 0) | (upper < 1) @ (letters.T == 1)
            letter_cost[:, k, : len(letters)] = np.where(misses, np.inf, cost @ letters.T)
            for bit in np.flatnonzero(automaton.in_stage):
                variable[:, k, bit] = self._variables_of(automaton.columns[:, bit])
        return Automata(states, table, successor, mode, letter_cost, variable)
