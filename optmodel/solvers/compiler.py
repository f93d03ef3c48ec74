"""From a linear Pyomo model to arrays, and from a solution back into the model.

Pyomo's standard-form compiler drops fixed variables and constant rows, so two states of one model could not
be compared, and it loads SciPy, which takes longer than the solve.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from optmodel.errors import InputError
from optmodel.solvers.algebra import Relation
from optmodel.solvers.algebra.rows import with_relations, without_rows
from optmodel.solvers.changes import Changes
from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Vector
from optmodel.solvers.reader import Reader, domains_of, places_by_id
from optmodel.solvers.sense import reporting_with_sign

_PASSIVE = {pyo.Block, pyo.Var, pyo.Param, pyo.Expression, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Suffix}
_ROWS_BETWEEN_CHECKS = 20_000
_PYOMO = threading.RLock()


@contextmanager
def building() -> Iterator[None]:
    """For making millions of Pyomo objects: in one thread at a time, and without the garbage collector."""
    with _PYOMO, PauseGC():
        yield


@dataclass(frozen=True)
class Compiled:
    """A model's matrix, with the variable of each column and the constraint of each row."""

    matrix: Matrix
    variables: list[Any]
    constraints: list[Any]
    sign: int
    """-1 where the model maximises: the matrix always minimises."""

    def columns_of(self, variables: Iterable[Any]) -> Indices:
        """-1 for a variable that the model does not have."""
        return np.array([self.column_by_id.get(id(variable), -1) for variable in variables], dtype=np.int32)

    def rows_of(self, constraints: Iterable[Any]) -> Indices:
        """-1 for a constraint that the model does not have."""
        row_by_id = places_by_id(self.constraints)
        return np.array([row_by_id.get(id(constraint), -1) for constraint in constraints], dtype=np.int32)

    @cached_property
    def column_by_id(self) -> dict[int, int]:
        return places_by_id(self.variables)

    def __getstate__(self) -> dict[str, Any]:
        """A copy has other variables, with other ids."""
        return {key: value for key, value in vars(self).items() if key != "column_by_id"}

    def values(self) -> Vector:
        return np.array([variable.value for variable in self.variables], dtype=float)

    def load(self, values: Vector) -> None:
        for variable, value in zip(self.variables, self.matrix.rounded(values).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def reporting(self, control: Control) -> Control:
        return reporting_with_sign(control, self.sign)

    def changes_since(self, earlier: Compiled) -> Changes:
        columns, rows = self.columns_of(earlier.variables), self.rows_of(earlier.constraints)
        return Changes(self.matrix, earlier.matrix, columns, rows, self.sign == earlier.sign)


def compile_linear(model: pyo.Block, control: Control) -> Compiled:
    refuse_what_is_not_linear(model)
    objective = only_objective(model)
    sign = 1 if objective.sense == pyo.minimize else -1
    with building():
        variables = list({id(v): v for v in model.component_data_objects(pyo.Var)}.values())
        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        reader = Reader(variables)

        def relations() -> Iterator[Relation]:
            for first in range(0, len(constraints), _ROWS_BETWEEN_CHECKS):
                control.check()
                yield reader.relation(constraints[first : first + _ROWS_BETWEEN_CHECKS])

        cost = reader.expression([(objective.expr, objective)]) * sign
        matrix = with_relations(without_rows(cost, *domains_of(variables)), relations())
    return Compiled(matrix, variables, constraints, sign)


def only_objective(model: pyo.Block) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        names = ", ".join(objective.name for objective in objectives) or "none"
        raise InputError(
            f"The model needs exactly one active objective, and has: {names}. "
            "To use your own, call model.objective.deactivate() and add it."
        )
    return objectives[0]


def refuse_what_is_not_linear(model: pyo.Block) -> None:
    refuse_other_components(model, "HiGHS", "Transform it into linear constraints and binary variables first.")


def refuse_other_components(model: pyo.Block, solver: str, cure: str) -> None:
    for kind in model.collect_ctypes(active=True) - _PASSIVE - {pyo.Constraint, pyo.Objective}:
        for component in model.component_objects(kind, active=True):
            if hasattr(component, "deactivate"):  # Whatever can be switched off restricts the model.
                raise InputError(f"{component.name} is a {kind.__name__}, which {solver} does not take. {cure}")
