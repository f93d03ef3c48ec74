"""A model's parts, and the matrix that they make."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np

from optmodel.solvers.algebra.expression import Expression, Relation, constant, total
from optmodel.solvers.algebra.parts import Address, Constraint, Index, Named, Variable
from optmodel.solvers.algebra.rows import with_relations, without_rows
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Vector


class Model:
    """State it through `Block(model)`. Columns and rows are numbered in the order in which they are stated."""

    def __init__(self, name: str, step_count: int, **parameters: float) -> None:
        self.name, self.step_count, self.parameters = name, step_count, parameters
        self.groups: dict[Address, list[Hashable]] = {}
        self.variables: dict[Address, Variable] = {}
        self.expressions: dict[Address, Named] = {}
        self.constraints: dict[Address, Constraint] = {}
        self.put_off: dict[Address, Callable[[Any], object]] = {}
        self.column_count = self.family_count = self.named_count = self.row_count = 0
        self.objective, self.sign = constant(0.0), 1
        self.mirror: Any = None
        """Its form in Pyomo, once something has needed that."""

    def minimise(self, objective: Expression) -> None:
        self.objective, self.sign = objective, 1

    def maximise(self, objective: Expression) -> None:
        self.objective, self.sign = objective, -1

    def add_variable(self, address: Address, variable: Variable) -> Variable:
        self.variables[address] = variable
        self.column_count += variable.size
        self.family_count = max(self.family_count, int(variable.families.max(initial=-1)) + 1)
        return variable

    def add_expression(self, address: Address, definition: Expression) -> Named:
        named = self.expressions[address] = Named(self.named_count, definition.merged())
        self.named_count += definition.size
        return named

    def add_constraint(self, address: Address, index: Index, relation: Relation) -> None:
        self.constraints[address] = Constraint(self.row_count, index, relation)
        self.row_count += relation.body.size

    def matrix(self) -> Matrix:
        objective = self.in_columns(self.objective) * self.sign
        matrix = without_rows(objective, self._by_column("lower"), self._by_column("upper"), self._by_column("integer"))
        relations = (constraint.relation for constraint in self.constraints.values())
        return with_relations(matrix, (Relation(self.in_columns(r.body), r.lower, r.upper) for r in relations))

    def steps_and_families(self) -> tuple[Indices, Indices]:
        return self._by_column("steps"), self._by_column("families")

    def in_columns(self, expression: Expression) -> Expression:
        """With each named expression replaced by its definition."""
        if not (is_named := expression.symbols < 0).any():
            return expression
        entries, symbols, factors = expression.entries, expression.symbols, expression.coefficients
        parts = [Expression(expression.offset, entries[~is_named], symbols[~is_named], factors[~is_named])]
        entries, numbers, factors = entries[is_named], ~symbols[is_named], factors[is_named]
        for named in self.expressions.values():
            if (uses := (numbers >= named.first) & (numbers < named.first + named.definition.size)).any():
                terms = self.in_columns(named.definition)[numbers[uses] - named.first] * factors[uses]
                offset = np.bincount(entries[uses], terms.offset, expression.size).astype(float)
                users = entries[uses][terms.entries]
                parts.append(Expression(offset.reshape(expression.shape), users, terms.symbols, terms.coefficients))
        return total(parts)

    def range_of(self, expression: Expression, far: float) -> tuple[Vector, Vector]:
        """Its least and its most, by the bounds. A named expression or a variable without a bound reaches `far`."""
        bounds = np.array([self._by_column("lower"), self._by_column("upper")])
        is_column = expression.symbols >= 0
        ends = np.repeat([[-far], [far]], len(is_column), axis=1)
        ends[:, is_column] = np.nan_to_num(bounds[:, expression.symbols[is_column]], neginf=-far, posinf=far)
        least, most = (
            expression.offset + np.bincount(expression.entries, terms, expression.size)
            for terms in np.sort(ends * expression.coefficients, axis=0)
        )
        return least, most

    def namesakes_in(self, other: Model) -> tuple[Indices, Indices]:
        """For each column and each row, the one of the same name and index in `other`; -1 for none."""
        return _namesakes(self.variables, other.variables), _namesakes(self.constraints, other.constraints)

    def _by_column(self, field: str) -> Any:
        return np.concatenate([getattr(variable, field) for variable in self.variables.values()] or [np.zeros(0)])


def _namesakes(
    parts: Mapping[Address, Variable | Constraint], among: Mapping[Address, Variable | Constraint]
) -> Indices:
    places: dict[Address, dict[Any, int]] = {}
    first = 0
    for address, part in among.items():
        places[address] = {key: place for place, key in enumerate(product(*part.index), first)}
        first += len(places[address])
    found = (places.get(address, {}).get(key, -1) for address, part in parts.items() for key in product(*part.index))
    return np.fromiter(found, dtype=np.int64)
