"""Read Pyomo's linear expressions, constraints and variables into arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.core.base.expression import ExpressionData
from pyomo.core.expr import MonomialTermExpression, NegationExpression, ProductExpression, SumExpression
from pyomo.repn.standard_repn import generate_standard_repn

from optmodel.errors import InputError
from optmodel.solvers.algebra import Expression, Relation
from optmodel.solvers.outcome import Vector

_NUMBERS = {float, int}


class Reader:
    """A variable's column is its place in `variables`, which may have None in other places."""

    def __init__(self, variables: Sequence[Any]) -> None:
        self._column_of = places_by_id(variables)
        self._column_of.pop(id(None), None)
        self._columns: list[int] = []
        self._factors: list[float] = []

    def expression(self, entries: Iterable[tuple[Any, Any]]) -> Expression:
        """Each entry is a Pyomo expression, and the component to blame for a fault in it."""
        self._columns, self._factors, offsets, ends = [], [], [], [0]
        for entry, owner in entries:
            try:
                offsets.append(self._add(entry, 1.0, owner))
            except KeyError:
                raise InputError(f"{owner.name} uses a variable that is not part of this model.") from None
            ends.append(len(self._columns))
        factors = np.array(self._factors, dtype=float)
        if not np.isfinite(factors).all():
            raise InputError("The model has a coefficient that is not a finite number. Check what was added to it.")
        numbers = np.repeat(np.arange(len(offsets)), np.diff(ends))
        return Expression(np.array(offsets, dtype=float), numbers, np.array(self._columns, dtype=np.int64), factors)

    def relation(self, constraints: Iterable[Any]) -> Relation:
        bounds = []

        def bodies() -> Iterator[tuple[Any, Any]]:
            for constraint in constraints:
                lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
                bounds.append((lower, upper))
                yield body, constraint

        return self.expression(bodies()).between(*_lower_and_upper(bounds))

    def _add(self, expression: Any, scale: float, owner: Any) -> float:
        """Note the terms, and return the constant.

        Sums and multiples are read directly. That is three times as fast as Pyomo's walk, which would also turn
        a fixed variable into a constant, and so make the same row or objective look changed.
        """
        constant, column_of, columns, factors = 0.0, self._column_of, self._columns, self._factors
        for term in expression.args if isinstance(expression, SumExpression) else (expression,):
            if (column := column_of.get(id(term))) is not None:
                columns.append(column)
                factors.append(scale)
            elif (kind := type(term)) is MonomialTermExpression:
                factor, variable = term.args
                columns.append(column_of[id(variable)])
                factors.append(scale * (factor if type(factor) in _NUMBERS else pyo.value(factor)))
            elif kind in _NUMBERS:
                constant += scale * term
            elif isinstance(term, SumExpression):
                constant += self._add(term, scale, owner)
            elif isinstance(term, ExpressionData):
                constant += self._add(term.expr, scale, owner)
            elif kind is NegationExpression:
                constant += self._add(term.args[0], -scale, owner)
            elif kind is ProductExpression and type(term.args[0]) in _NUMBERS:
                constant += self._add(term.args[1], scale * term.args[0], owner)
            else:
                constant += self._add_any(term, scale, owner)
        return constant

    def _add_any(self, expression: Any, scale: float, owner: Any) -> float:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(
                f"{owner.name} is not linear, and HiGHS solves linear models only. "
                "Restate it with linear terms, or pass the model to another Pyomo solver."
            )
        self._columns += [self._column_of[id(variable)] for variable in form.linear_vars]
        self._factors += [scale * factor for factor in form.linear_coefs]
        return scale * float(form.constant)


def domains_of(variables: Sequence[Any]) -> tuple[Vector, Vector, NDArray[np.bool_]]:
    """The lower and the upper bounds, and which variables are integer."""
    lower, upper = _lower_and_upper([_fixed_bounds(each) if each.fixed else each.bounds for each in variables])
    kinds = [(id(variable.domain), variable.fixed) for variable in variables]
    is_integer = {kind: _is_integer(variable) for kind, variable in dict(zip(kinds, variables, strict=True)).items()}
    return lower, upper, np.array([is_integer[kind] for kind in kinds], dtype=bool)


def places_by_id(items: Sequence[Any]) -> dict[int, int]:
    """Where each item stands, by its id: Pyomo's objects have no hash."""
    return dict(zip(map(id, items), range(len(items)), strict=True))


def _lower_and_upper(bounds: list[tuple[float | None, float | None]]) -> tuple[Vector, Vector]:
    return (
        np.array([-np.inf if lower is None else lower for lower, _ in bounds], dtype=float),
        np.array([np.inf if upper is None else upper for _, upper in bounds], dtype=float),
    )


def _fixed_bounds(variable: Any) -> tuple[float, float]:
    if variable.value is None:
        raise InputError(f"{variable.name} is fixed but has no value. Call fix(value).")
    return variable.value, variable.value


def _is_integer(variable: Any) -> bool:
    """A domain such as {1, 3, 7} is neither continuous nor integer to Pyomo."""
    if variable.is_continuous():
        return False
    if not (variable.is_integer() or variable.fixed):
        raise InputError(
            f"{variable.name} has a domain with holes, which HiGHS does not take. "
            "State it with integer or binary variables."
        )
    return variable.is_integer()
