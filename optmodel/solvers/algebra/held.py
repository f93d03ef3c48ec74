"""A model in a user's hands: its Pyomo form, which they may change, set against the arrays that it came from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo

from optmodel.solvers.algebra.mirror import Mirror
from optmodel.solvers.algebra.model import Model
from optmodel.solvers.changes import Changes
from optmodel.solvers.compiler import Compiled, compile_linear
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices
from optmodel.solvers.steps import steps_and_families


def hand_over(stated: Model) -> pyo.ConcreteModel:
    """Any part that is added on first use from now on counts as the user's."""
    model = Mirror.of(stated).completed()
    model._matrix_as_built = stated.matrix()
    return model


@dataclass(frozen=True)
class Held:
    model: pyo.ConcreteModel
    stated: Model
    compiled: Compiled
    columns: Indices
    """Where each column of `stated` is in the compiled model; -1 if it is gone."""
    rows: Indices
    """The same for each row."""

    @classmethod
    def of(cls, model: pyo.ConcreteModel, control: Control) -> Held:
        """For a model from `hand_over`, or a clone of one."""
        mirror, compiled = model._mirror, compile_linear(model, control)
        columns, rows = compiled.columns_of(mirror.variables), compiled.rows_of(mirror.constraints)
        return cls(model, mirror.model, compiled, columns, rows)

    def changes(self) -> Changes:
        built = self.model._matrix_as_built
        columns, rows = self.columns[: len(built.cost)], self.rows[: len(built.row_lower)]
        return Changes(self.compiled.matrix, built, columns, rows, self.compiled.sign == self.stated.sign)

    def steps_and_families(self) -> tuple[Indices, Indices]:
        """Only those of the user's variables need to be found."""
        stated, variables, kept = self.stated, self.compiled.variables, self.columns >= 0
        found = np.full((2, len(variables)), -1)
        found[:, self.columns[kept]] = np.array(stated.steps_and_families())[:, kept]
        added = np.flatnonzero(found[1] < 0)
        steps, families = steps_and_families([variables[column] for column in added], stated.step_count)
        found[:, added] = steps, families + stated.family_count
        return found[0], found[1]
