"""A plant's model as a matrix, and the way from its columns to the plant's decisions and back."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from optmodel.plant.components.grid import GRID
from optmodel.plant.instance import Plant
from optmodel.plant.model import component_blocks, state_plant
from optmodel.plant.schedule import Operation
from optmodel.solvers.algebra import Block, Model
from optmodel.solvers.changes import Changes
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Outcome, Vector
from optmodel.solvers.sense import reporting_with_sign

if TYPE_CHECKING:
    import pyomo.core as pyo

    from optmodel.solvers.algebra.held import Held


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
            decisions = components[name].completed(operation.get(name, {}))
            for key, variable in block.variables().items():
                values[self.matrix_columns(variable.columns)] = decisions.get(key, np.nan)
        return values[:-1]  # The spare place took those of deleted variables.

    def objective_as_built(self, values: Vector) -> float:
        built = self.changes.built
        return built.objective(self._by_stated_column(values)[: len(built.cost)])

    def netted(self, outcome: Outcome) -> Outcome:
        """Without buying and selling electricity in one step, if the model allows that and it is no worse."""
        if outcome.values is None or self.plant.spec.grid is None:
            return outcome
        flows = np.array([self.columns_of(self.blocks[GRID], name) for name in ("bought", "sold")])
        values = outcome.values.copy()
        values[flows] -= values[flows].min(axis=0).clip(0)
        saving = self.matrix.objective(outcome.values) - self.matrix.objective(values)
        rounding = 1e-12 * np.abs(self.matrix.cost * outcome.values).sum()
        if np.array_equal(values, outcome.values) or saving < -rounding or not self.matrix.admits(values):
            return outcome
        objective = self.matrix.objective(values)
        return replace(outcome, values=values, objective=objective, bound=min(outcome.bound, objective))

    def _by_stated_column(self, values: Vector) -> Vector:
        values = self.matrix.rounded(values)
        return np.append(values, 0.0)[self.held.columns] if self.held else values
