"""A model's form in Pyomo. Only what asks for that form imports this module, and with it Pyomo."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData, declare_custom_block
from pyomo.core.expr import (
    EqualityExpression,
    InequalityExpression,
    LinearExpression,
    MonomialTermExpression,
    RangedExpression,
    SumExpression,
)

from optmodel.solvers.algebra.block import Block
from optmodel.solvers.algebra.expression import Expression
from optmodel.solvers.algebra.model import Model
from optmodel.solvers.algebra.parts import Address, Constraint, Index, Named, Path, Variable
from optmodel.solvers.compiler import building
from optmodel.solvers.outcome import Vector


@declare_custom_block("ComponentBlock")
class ComponentBlockData(BlockData):
    """A Pyomo block that gets a part which was put off, or is not yet written, when someone asks for it."""

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and "_path" in self.__dict__:
            mirror = getattr(self.model(), "_mirror", None)  # A block that was cloned alone has none.
            if mirror and mirror.provide(Address(self._path, name)):
                return getattr(self, name)
        return super().__getattr__(name)


if TYPE_CHECKING:
    ComponentBlock = pyo.Block  # The decorator above defines it.


class Mirror:
    """The Pyomo model, with its object for each column, named entry and row: None until that is written."""

    def __init__(self, model: Model) -> None:
        self.model, self.pyomo = model, pyo.ConcreteModel(name=model.name)
        self.variables: list[Any] = []
        self.named: list[Any] = []
        self.constraints: list[Any] = []
        self._written: set[Address] = set()
        self.pyomo._mirror = self
        self.pyomo.steps = pyo.RangeSet(0, model.step_count - 1)
        for name, value in model.parameters.items():
            self.pyomo.add_component(name, pyo.Param(initialize=value, within=pyo.Reals))

    @classmethod
    def of(cls, model: Model) -> Mirror:
        if model.mirror is None:
            with building():
                model.mirror = cls(model)
        return model.mirror

    def completed(self) -> pyo.ConcreteModel:
        """The whole model, with its objective."""
        with building():
            self._write_parts()
            (objective,) = self._expressions(self.model.objective)
            sense = pyo.minimize if self.model.sign == 1 else pyo.maximize
            self.pyomo.objective = pyo.Objective(expr=objective, sense=sense)
        return self.pyomo

    def block_at(self, path: Path) -> pyo.Block:
        """It may still be empty."""
        self._write_groups()
        return self._find(path)

    def provide(self, address: Address) -> bool:
        """Whether there was such a part left to write."""
        block = Block(self.model, address.path)
        if address in self.model.put_off:
            block[address.name]
        if address.name not in block or address in self._written:
            return False
        with building():
            self._write_parts()
        return True

    def pair(self, address: Address, part: Variable | Named | Constraint, objects: Iterable[Any]) -> None:
        """Note the Pyomo objects that stand for a part."""
        if isinstance(part, Variable):
            known, first = self.variables, int(part.columns[0]) if part.size else 0
        elif isinstance(part, Named):
            known, first = self.named, part.first
        else:
            known, first = self.constraints, part.first_row
        objects = list(objects)
        known += [None] * (first - len(known))
        known[first : first + len(objects)] = objects
        self._written.add(address)

    def load(self, values: Vector) -> None:
        for variable, value in zip(self.variables, values.tolist(), strict=False):
            if variable is not None:
                variable.set_value(value, skip_validation=True)

    def _find(self, path: Path) -> pyo.Block:
        block = self.pyomo
        for name, key in path:
            block = block.component(name)[key]
        return block

    def _write_groups(self) -> None:
        for address, keys in self.model.groups.items():
            if address not in self._written:
                group = ComponentBlock() if keys == [None] else ComponentBlock(keys)
                self._find(address.path).add_component(address.name, group)
                for key in keys:
                    group[key]._path = (*address.path, (address.name, key))
                self._written.add(address)

    def _write_parts(self) -> None:
        self._write_groups()
        model = self.model
        parts: dict[Address, Variable | Named | Constraint] = {**model.variables, **model.expressions}
        for address, part in (parts | model.constraints).items():
            if address not in self._written:
                component = self._component(part)
                self._find(address.path).add_component(address.name, component)
                self.pair(address, part, component.values())

    def _component(self, part: Variable | Named | Constraint) -> Any:
        if isinstance(part, Variable):
            lower, upper = (
                np.where(np.isinf(side), np.array(None), side).tolist() for side in (part.lower, part.upper)
            )
            bounds = list(zip(lower, upper, strict=True))
            domain = pyo.Binary if part.integer.any() else pyo.Reals
            rule = bounds[0] if len(set(bounds)) == 1 else _rule(part.index, bounds)
            return pyo.Var(*part.index, domain=domain, bounds=rule)
        if isinstance(part, Named):
            index = tuple(map(range, part.definition.shape))
            return pyo.Expression(*index, rule=_rule(index, self._expressions(part.definition)))
        lower, upper = (side.ravel().tolist() for side in (part.relation.lower, part.relation.upper))
        relations = map(_relation, lower, self._expressions(part.relation.body), upper)
        return pyo.Constraint(*part.index, rule=_rule(part.index, relations))

    def _expressions(self, expression: Expression) -> Iterator[Any]:
        expression, variables, named = expression.merged(), self.variables, self.named
        terms = [
            (variables[symbol] if factor == 1 else MonomialTermExpression((factor, variables[symbol])))
            if symbol >= 0
            else factor * named[~symbol]
            for symbol, factor in zip(expression.symbols.tolist(), expression.coefficients.tolist(), strict=True)
        ]
        sum_of = SumExpression if (expression.symbols < 0).any() else LinearExpression
        spans = pairwise(expression.term_starts().tolist())
        for (first, end), offset in zip(spans, expression.offset.ravel().tolist(), strict=True):
            own = [*terms[first:end], offset] if offset or first == end else terms[first:end]
            yield own[0] if len(own) == end - first == 1 else sum_of(own)


def _rule(index: Index, values: Iterable[Any]) -> Any:
    by_key = dict(zip(product(*index), values, strict=True))
    return lambda _, *key: by_key[key if index else ()]


def _relation(lower: float, body: Any, upper: float) -> Any:
    if lower == upper:
        return EqualityExpression((body, upper))
    if lower == -math.inf:
        return InequalityExpression((body, upper), False)
    if upper == math.inf:
        return InequalityExpression((lower, body), False)
    return RangedExpression((lower, body, upper), False)
