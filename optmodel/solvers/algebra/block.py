"""A place in a model where variables, expressions and constraints are stated."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.algebra.expression import Expression, Numbers, Operand, Relation, stacked, total
from optmodel.solvers.algebra.model import Model
from optmodel.solvers.algebra.parts import Address, Constraint, Index, Path, Variable
from optmodel.solvers.steps import GLOBAL

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Block:
    """`Block(model)` is the top of a model. Names and indices carry over to the Pyomo model."""

    model: Model
    path: Path = ()

    def variable(
        self, name: str, lower: Numbers | None = 0.0, upper: Numbers | None = None, keys: Sequence[Any] | None = None
    ) -> Variable:
        """One for each step, or else for each of the `keys`. None is no bound."""
        return self._add_variable(name, None if keys is None else (keys,), lower, upper, integer=False)

    def binary(
        self, name: str, lower: Numbers = 0.0, upper: Numbers = 1.0, keys: Sequence[Any] | None = None
    ) -> Variable:
        return self._add_variable(name, None if keys is None else (keys,), lower, upper, integer=True)

    def scalar(self, name: str, lower: float | None = 0.0, upper: float | None = None) -> Variable:
        """One variable for the whole horizon."""
        return self._add_variable(name, (), lower, upper, integer=False)

    def expression(self, name: str, definition: Operand) -> Expression:
        return self.model.add_expression(self._at(name), total([definition])).reference

    def constraint(self, name: str, relation: Relation, where: bool | NDArray[np.bool_] = True) -> None:
        """A single row, or one for each entry of the relation `where` it holds."""
        index: Index = tuple(map(range, relation.body.shape))
        if not np.all(where):
            entries = np.flatnonzero(where)
            index, relation = (entries.tolist(),), relation[entries]
        self.model.add_constraint(self._at(name), index, relation)

    def constraints(self, name: str, relations: Mapping[Key, Relation]) -> None:
        """Relations of one shape under one name, indexed by their keys first."""
        shape = next((relation.body.shape for relation in relations.values()), ())
        index = (list(relations), *map(range, shape))
        self.model.add_constraint(self._at(name), index, stacked(list(relations.values())))

    def add_blocks(self, name: str, keys: Iterable[Key]) -> dict[Key, Block]:
        self.model.groups[self._at(name)] = list(keys)
        return self.blocks(name)

    def on_first_use(self, names: Iterable[str], add: Callable[[Block], object]) -> None:
        """Put off parts that most models never use: `add` states them when one of these names is asked for."""
        self.model.put_off.update(dict.fromkeys(map(self._at, names), add))

    def __contains__(self, name: str) -> bool:
        """Whether that part has been stated so far."""
        model, address = self.model, self._at(name)
        return address in model.variables or address in model.expressions or address in model.constraints

    def __getitem__(self, name: str) -> Expression:
        """A variable or a named expression."""
        model, address = self.model, self._at(name)
        if add := model.put_off.get(address):
            model.put_off = {other: step for other, step in model.put_off.items() if step is not add}
            add(self)
        return model.variables[address] if address in model.variables else model.expressions[address].reference

    def get_variable(self, name: str) -> Variable:
        return self.model.variables[self._at(name)]

    def get_constraint(self, name: str) -> Constraint:
        return self.model.constraints[self._at(name)]

    def blocks(self, name: str) -> dict[Any, Block]:
        return {key: Block(self.model, (*self.path, (name, key))) for key in self.model.groups.get(self._at(name), ())}

    def variables(self) -> dict[str, Variable]:
        """Its own and those of the blocks within it, under names such as "heat" and "segment[0].heat"."""
        depth = len(self.path)
        return {
            "".join(f"{group}[{key}]." for group, key in path[depth:]) + name: variable
            for (path, name), variable in self.model.variables.items()
            if path[:depth] == self.path
        }

    def _at(self, name: str) -> Address:
        return Address(self.path, name)

    def _add_variable(
        self, name: str, index: Index | None, lower: Numbers | None, upper: Numbers | None, integer: bool
    ) -> Variable:
        model = self.model
        count = model.step_count if index is None else math.prod(map(len, index))
        numbers = np.arange(count)
        variable = Variable(
            model.column_count,
            (range(count),) if index is None else index,
            lower=np.full(count, -np.inf if lower is None else lower, dtype=float),
            upper=np.full(count, np.inf if upper is None else upper, dtype=float),
            integer=np.full(count, integer),
            steps=numbers if index is None else np.full(count, GLOBAL),
            families=model.family_count + (0 * numbers if index is None else numbers),
        )
        return model.add_variable(self._at(name), variable)
