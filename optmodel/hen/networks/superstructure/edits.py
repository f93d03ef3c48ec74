"""Changes to a model that last for one solve."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

_ROUNDING = 5e-7


class Conflict(Exception):
    """The model rules out what was asked of it."""


class Edits(ExitStack):
    """Leaving the `with` block undoes them all. Only the values of free variables stay."""

    def fix(self, variable: Any, value: float) -> None:
        lower, upper = range_of(variable)
        within = min(max(value, lower), upper)
        if lower > upper or abs(within - value) > _ROUNDING * max(abs(value), 1):
            raise Conflict
        if not variable.fixed:
            variable.fix(within, skip_validation=True)
            self.callback(variable.unfix)

    def narrow(self, variable: Any, lower: float, upper: float) -> None:
        """Bounds that meet fix the variable."""
        least, most = range_of(variable)
        lower, upper = max(lower, least), min(upper, most)
        if upper - lower <= 1e-9:
            if lower - upper > _ROUNDING * max(abs(lower), 1):
                raise Conflict
            self.fix(variable, min(lower, most))
        elif (lower, upper) != (least, most):
            self.set(variable, "lower", lower if math.isfinite(lower) else None)
            self.set(variable, "upper", upper if math.isfinite(upper) else None)

    def set(self, component: Any, attribute: str, value: Any) -> None:
        # Pyomo reports a variable's bounds together with its domain's, which must not be left behind.
        stored = {"lower": "_lb", "upper": "_ub"}.get(attribute, attribute)
        self.callback(setattr, component, attribute, getattr(component, stored))
        setattr(component, attribute, value)

    def restate(self, constraint: Any, relation: Any) -> None:
        self.callback(constraint.set_value, constraint.expr)
        constraint.set_value(relation)

    def deactivate(self, component: Any) -> None:
        if component.active:
            component.deactivate()
            self.callback(component.activate)

    def add(self, model: pyo.Block, name: str, component: Any) -> Any:
        model.add_component(name, component)
        self.callback(model.del_component, name)
        return component

    def presolve(self, constraints: Iterable[Any]) -> None:
        """Turn linear rows with one free variable into bounds, for as long as that fixes others.

        An interior-point method needs room on both sides of a variable, which such rows often leave none of.
        """
        forms = ((row, generate_standard_repn(row.body, quadratic=False)) for row in constraints)
        rows = [(row, form) for row, form in forms if form.is_linear()]
        while len(rest := [(row, form) for row, form in rows if not self._absorb(row, form)]) < len(rows):
            rows = rest[::-1]  # Values travel both up and down a stream.

    def _absorb(self, row: Any, form: Any) -> bool:
        terms = list(zip(form.linear_vars, form.linear_coefs, strict=True))
        free = [(variable, factor) for variable, factor in terms if not variable.fixed]
        if len(free) > 1:
            return False
        known = [form.constant, *(factor * variable.value for variable, factor in terms if variable.fixed)]
        lower, upper = (limit - sum(known) for limit in _closed(row.lb, row.ub))
        if free:
            variable, factor = free[0]
            self.narrow(variable, *sorted((lower / factor, upper / factor)))
        elif max(lower, -upper) > _ROUNDING * max(1, *map(abs, known)):
            raise Conflict
        self.deactivate(row)
        return True


def range_of(variable: Any) -> tuple[float, float]:
    return (variable.value, variable.value) if variable.fixed else _closed(*variable.bounds)


def _closed(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
