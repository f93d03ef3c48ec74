"""A plant's model as a matrix, and the way from its columns to the plant's decisions and back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from optmodel.plant.instance import Plant
from optmodel.plant.model import component_blocks, state_plant
from optmodel.plant.schedule import Operation
from optmodel.solvers.algebra import Block, Model
from optmodel.solvers.changes import Changes
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.presolve import with_bounds_from
from optmodel.solvers.outcome import Outcome, Vector
from optmodel.solvers.sense import reporting_with_sign

if TYPE_CHECKING:
    import pyomo.core as pyo

    from optmodel.solvers.algebra.held import Held


_SET_BY_OTHERS = ("peak_of_year", "peak_of_month", "warm_start", "cold_start", "given")
"""Variables that only their cost holds down. A schedule does not show them, so they must be as low as they can."""


@dataclass(frozen=True)
class Problem:
    plant: Plant
    stated: Model
    """As the components state it."""
    matrix: Matrix
    """With whatever a user has changed."""
    sign: int
    """-1 where the model maximises: the matrix always minimises."""
    steps: Indices
    """The step of each column; -1 for none."""
    families: Indices
    """An id for each column. Those of one variable over the steps share it, and one without a step has its own."""
    changes: Changes
    held: Held | None = None

    @classmethod
    def of(cls, plant: Plant, model: pyo.ConcreteModel | None, control: Control) -> Problem:
        """For a model that a user has held, or else straight from the plant."""
        control.report("Building the model")
        if model is None:
            return cls.from_statement(plant, state_plant(plant, control))
        from optmodel.solvers.algebra.held import Held

        held = Held.of(model, control)
        matrix, sign = held.compiled.matrix, held.compiled.sign
        return cls(plant, held.stated, matrix, sign, *held.steps_and_families(), held.changes(), held)

    @classmethod
    def from_statement(cls, plant: Plant, stated: Model) -> Problem:
        matrix = stated.matrix()
        return cls(plant, stated, matrix, stated.sign, *stated.steps_and_families(), Changes.none(matrix))

    @property
    def model(self) -> pyo.ConcreteModel | None:
        """The one that a user holds."""
        return self.held.model if self.held else None

    @property
    def blocks(self) -> dict[str, Block]:
        return component_blocks(self.stated)

    @property
    def has_own_objective(self) -> bool:
        return self.held is not None and not self.changes.keeps_objective

    @property
    def is_bounded_by_instance(self) -> bool:
        """Whether a bound that was proven for the instance holds for the model."""
        return self.held is None or (self.changes.keeps_objective and self.changes.only_tightens)

    def columns_of(self, block: Block, name: str) -> Indices:
        """Of one of the block's variables, in the matrix."""
        return self.matrix_columns(block.get_variable(name).columns)

    def matrix_columns(self, stated_columns: Indices) -> Indices:
        """-1 for one that a user has deleted."""
        return self.held.columns[stated_columns] if self.held else stated_columns

    def rows_of(self, block: Block, name: str) -> Indices:
        """Of one of the block's constraints, in the matrix; -1 for a row that a user has switched off."""
        rows = block.get_constraint(name).rows
        return self.held.rows[rows] if self.held else rows

    def without_limits(self) -> Problem:
        """With the rows of [limits] lifted."""
        rows = self.rows_of(Block(self.stated), "limits")
        upper = self.matrix.row_upper.copy()
        upper[rows[rows >= 0]] = np.inf
        return replace(self, plant=self.plant.without_limits(), matrix=replace(self.matrix, row_upper=upper))

    def reporting(self, control: Control) -> Control:
        return reporting_with_sign(control, self.sign)

    def load(self, values: Vector) -> None:
        """Put a solution into what there is in Pyomo: a held model, or the blocks of a user's own units."""
        if self.held:
            self.held.compiled.load(values)
        elif self.stated.mirror:
            self.stated.mirror.load(self.matrix.rounded(values))

    def operation(self, values: Vector) -> Operation:
        """A user's own units are read in Pyomo, so where there are any, this loads the values too."""
        if self.plant.has_own_units:
            self.load(values)
        blocks, stated = self.blocks, self._by_stated_column(values)
        return {name: component.read(blocks[name], stated) for name, component in self.plant.components.items()}

    def values_of(self, operation: Operation) -> Vector:
        """NaN where the operation says nothing."""
        values, components = np.full(len(self.matrix.cost) + 1, np.nan), self.plant.components
        for name, block in self.blocks.items():
            decisions = components[name].completed(operation.get(name, {}), self.plant)
            for key, variable in block.variables().items():
                values[self.matrix_columns(variable.columns)] = decisions.get(key, np.nan)
        for fuel, block in Block(self.stated).blocks("fuels").items():
            burners = {name: unit for name, unit in components.items() if unit.burns == fuel}
            if burners.keys() <= operation.keys():
                use_mw = sum(unit.columns(operation[name], self.plant)["fuel_mw"] for name, unit in burners.items())
                peaks = self.plant.spec.fuels[fuel].peak_values(use_mw + self.plant.values(0), self.plant.timeline)
                for key, variable in block.variables().items():
                    values[self.matrix_columns(variable.columns)] = peaks[key]
        return values[:-1]  # The spare place took those of deleted variables.

    def objective_as_built(self, values: Vector) -> float:
        built = self.changes.built
        return built.objective(self._by_stated_column(values)[: len(built.cost)])

    def netted(self, outcome: Outcome) -> Outcome:
        """Without waste that a search may leave, such as buying and selling in one step, where that is no worse."""
        values, matrix = outcome.values, self.matrix
        if values is None:
            return outcome
        rounding = 1e-12 * np.abs(matrix.cost * values).sum()
        ways: list[Callable[[Vector], Vector]] = [partial(self._without_opposed, name) for name in self.blocks]
        for tidy in (*ways, self._lowered):
            tidied = tidy(values)
            is_no_worse = tidied is not values and matrix.objective(tidied) <= matrix.objective(values) + rounding
            values = tidied if is_no_worse and matrix.admits(tidied) else values
        if values is outcome.values:
            return outcome
        objective = matrix.objective(values)
        return replace(outcome, values=values, objective=objective, bound=min(outcome.bound, objective))

    def _without_opposed(self, name: str, values: Vector) -> Vector:
        if not (pair := self.plant.components[name].opposed):
            return values
        flows = np.array([self.columns_of(self.blocks[name], each) for each in pair])
        if not (both := values[flows].min(axis=0).clip(0)).any():
            return values
        values = values.copy()
        values[flows] -= both
        return values

    def _lowered(self, values: Vector) -> Vector:
        stated = [each.columns for (_, name), each in self.stated.variables.items() if name in _SET_BY_OTHERS]
        if not stated:
            return values
        is_free, matrix = np.zeros(len(values) + 1, dtype=bool), self.matrix
        is_free[self.matrix_columns(np.concatenate(stated))] = True
        is_free = is_free[:-1]
        rest = replace(matrix, lower=np.where(is_free, matrix.lower, values), upper=np.where(is_free, np.inf, values))
        return np.where(is_free, with_bounds_from(rest, np.flatnonzero(matrix.rows_with(is_free))).lower, values)

    def _by_stated_column(self, values: Vector) -> Vector:
        values = self.matrix.rounded(values)
        return np.append(values, 0.0)[self.held.columns] if self.held else values
