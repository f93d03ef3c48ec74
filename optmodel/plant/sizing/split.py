"""The one model, split for Benders decomposition: the rows that choose the sizes, and those that run the plant."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optmodel.plant.model import purchase_blocks
from optmodel.plant.problem import Problem
from optmodel.plant.sizing.dimension import Box, Sizes
from optmodel.plant.sizing.instance import Sizing
from optmodel.plant.sizing.model import state_sizing, widest_plant
from optmodel.plant.sizing.prices import SizeColumns, add_size
from optmodel.solvers.algebra import Block, Model, total
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Mask, Matrix
from optmodel.solvers.multistage.presolve import without_fixed
from optmodel.solvers.multistage.problem import row_spans
from optmodel.solvers.parametric import Parametric


@dataclass(frozen=True)
class SizeProblem:
    """The choice of sizes alone, at their present cost."""

    matrix: Matrix
    columns: SizeColumns

    @classmethod
    def stated_for(cls, box: Box) -> SizeProblem:
        model = Model("sizes", 1)
        blocks = Block(model).add_blocks("equipment", [each.name for each in box])
        for each in box:
            add_size(blocks[each.name], each)
        model.minimise(total(block["present_cost"] for block in blocks.values()))
        return cls(model.matrix(), SizeColumns.of(box, blocks, lambda block, name: block.get_variable(name).columns))

    def admits(self, sizes: Sizes) -> bool:
        return self.matrix.admits(self.columns.with_sizes(self.matrix.lower, sizes), 1e-6)


@dataclass(frozen=True)
class Split:
    sizing: Sizing
    problem: Problem
    columns: SizeColumns
    baseline_cost: float
    """The constant in the model's NPV."""

    @classmethod
    def stated_for(cls, sizing: Sizing, box: Box, control: Control) -> Split:
        stated = state_sizing(sizing, box, 0.0, control)
        return cls.of(sizing, box, Problem.from_statement(widest_plant(sizing, box), stated), 0.0)

    @classmethod
    def of(cls, sizing: Sizing, box: Box, problem: Problem, baseline_cost: float) -> Split:
        return cls(
            sizing, problem, SizeColumns.of(box, purchase_blocks(problem.stated), problem.columns_of), baseline_cost
        )

    def within(self, box: Box) -> Split:
        return replace(self, problem=replace(self.problem, matrix=self.columns.within(self.problem.matrix, box)))

    @property
    def prices_sizes_as_built(self) -> bool:
        """Whether the objective still is the present cost of the sizes, plus something of the operation."""
        stated, own = SizeProblem.stated_for(self.columns.dimensions), self.problem.matrix.cost[self.columns.all]
        return bool((self.columns.all >= 0).all() and np.allclose(own, stated.matrix.cost[stated.columns.all], 1e-9))

    @cached_property
    def sizes(self) -> SizeProblem:
        """With any row of a user's that holds nothing else, such as a budget."""
        matrix = self.problem.matrix.with_rows(np.flatnonzero(~self._is_operating_row))
        return SizeProblem(matrix.with_columns(np.sort(self.columns.all), 0 * matrix.cost), self.columns.compacted())

    @cached_property
    def operation(self) -> Parametric:
        """Its objective is the cost over the horizon."""
        return self._parametric(self._is_operating_row)

    @cached_property
    def without_logic(self) -> Parametric:
        """Without the rows of starts and minimum times, which would slow an LP most."""
        return self._parametric(self._is_row_without_logic)

    def relaxation(self, penalty: float) -> Parametric:
        """The same with a solution at any sizes.

        Balances, limits and a user's rows may be missed at the penalty, by columns that come last.
        """
        problem, top, kept = self.problem, Block(self.problem.stated), self.without_logic
        soft = [problem.rows_of(bus, "balance") for bus in top.blocks("buses").values()]
        soft += [problem.rows_of(block, "final_level") for block in problem.blocks.values() if "final_level" in block]
        soft += [problem.rows_of(top, "limits"), np.flatnonzero(problem.changes.added_rows)]
        rows = np.flatnonzero(np.isin(np.flatnonzero(self._is_row_without_logic), np.concatenate(soft)))
        return replace(kept, matrix=kept.matrix.with_soft_rows(rows, np.full(len(rows), penalty)))

    def at(self, sizes: Sizes) -> Problem:
        """The operation at these sizes, without the model's hopeful errors. It does not ask if they are allowed."""
        problem, matrix, hours = self.problem, self.problem.matrix, self.problem.plant.timeline.step_h
        lower, upper = (self.columns.with_sizes(bounds, sizes) for bounds in (matrix.lower, matrix.upper))
        limits = np.where(self._is_operating_row, [matrix.row_lower, matrix.row_upper], [[-np.inf], [np.inf]])
        entries = [(matrix.rows, matrix.columns, matrix.coefficients)]
        for name, store in self.sizing.at(sizes).spec.stores.items():
            if "extra_loss" in (block := problem.blocks[name]):
                upper[problem.columns_of(block, "extra_loss")] = 0
                share = store.size and problem.plant.spec.stores[name].retention(hours) - store.retention(hours)
                rows, levels = problem.rows_of(block, "energy_balance"), problem.columns_of(block, "level")
                entries.append((rows[1:], levels[:-1], np.full(len(levels) - 1, share)))
                limits[:, rows[0]] -= share * store.initial_mwh
                if "initial" in block:
                    entries.append((rows[:1], problem.columns_of(block, "initial"), np.full(1, share)))
        rows, columns, coefficients = map(np.concatenate, zip(*entries, strict=True))
        exact = replace(self._in_cost, lower=lower, upper=upper, integer=matrix.integer & (lower < upper))
        return self.posed(without_fixed(exact.with_entries(rows, columns, coefficients, limits)))

    def posed(self, matrix: Matrix) -> Problem:
        """The plant's problem with a matrix that minimises its cost."""
        return replace(self.problem, matrix=matrix, sign=1)

    @cached_property
    def _is_size(self) -> Mask:
        return np.isin(np.arange(len(self.problem.matrix.cost)), self.columns.all)

    @cached_property
    def _is_operating_row(self) -> Mask:
        return self.problem.matrix.rows_with(~self._is_size)

    @cached_property
    def _is_row_without_logic(self) -> Mask:
        matrix, steps = self.problem.matrix, self.problem.steps
        first, last = row_spans(matrix, steps)
        is_logic = matrix.rows_with(matrix.integer & (steps >= 0)) & (first < last)
        return self._is_operating_row & ~(is_logic & (matrix.row_lower < matrix.row_upper))

    @cached_property
    def _in_cost(self) -> Matrix:
        matrix, worth = self.problem.matrix, self.sizing.worth_of_cost
        cost = np.where(self._is_size, 0.0, matrix.cost / worth)
        return replace(matrix, cost=cost, offset=matrix.offset / worth + self.baseline_cost)

    def _parametric(self, is_kept: Mask) -> Parametric:
        matrix = self._in_cost.with_rows(np.flatnonzero(is_kept))
        is_used = np.bincount(matrix.columns, minlength=len(matrix.cost)) > 0
        used = {name: column for name, column in self.columns.by_name.items() if is_used[column]}
        unused = np.flatnonzero(self._is_size & ~is_used)
        matrix = replace(matrix.with_fixed(unused, np.zeros(len(unused))), integer=matrix.integer & ~self._is_size)
        columns = np.array(list(used.values()), dtype=int)
        return Parametric(matrix, self.problem.steps, self.problem.families, list(used), columns)
