"""What a model consists of: variables, named expressions and constraints, each under an address."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.algebra.expression import Expression, Operand, Relation
from optmodel.solvers.matrix import Indices
from optmodel.solvers.outcome import Vector

Path: TypeAlias = tuple[tuple[str, Hashable], ...]
"""The name and the key of each block on the way down. A block that stands alone has the key None."""
Index: TypeAlias = tuple[Sequence[Any], ...]
"""A part has an entry for each element of the product of these sets, and a single one if there are none."""


class Address(NamedTuple):
    path: Path
    name: str


class Variable(Expression):
    """Adjacent columns. Their bounds may be changed in place."""

    def __init__(
        self,
        first_column: int,
        index: Index,
        lower: Vector,
        upper: Vector,
        integer: NDArray[np.bool_],
        steps: Indices,
        families: Indices,
    ) -> None:
        count = len(lower)
        self.columns: Indices = first_column + np.arange(count)
        self.index, self.lower, self.upper, self.integer = index, lower, upper, integer
        self.steps, self.families = steps, families
        super().__init__(np.zeros(count if index else ()), np.arange(count), self.columns, np.ones(count))


@dataclass(frozen=True, eq=False)
class Named:
    """Other expressions refer to it by its entries' numbers, so that they follow if a user changes it in Pyomo."""

    first: int
    definition: Expression

    @property
    def reference(self) -> Expression:
        return Expression.of_symbols(~(self.first + np.arange(self.definition.size)), self.definition.shape)


@dataclass(eq=False)
class Constraint:
    """Adjacent rows."""

    first_row: int
    index: Index
    relation: Relation

    @property
    def rows(self) -> Indices:
        return self.first_row + np.arange(self.relation.body.size)

    def add_to_body(self, term: Operand) -> None:
        self.relation = replace(self.relation, body=self.relation.body + term)
