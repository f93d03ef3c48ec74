"""A nonlinear Pyomo model as it stands at one moment: its terms, bounds and values."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyomo.core as pyo

from optmodel.errors import InputError
from optmodel.solvers.compiler import only_objective, refuse_other_components
from optmodel.solvers.graph import Graph, Term
from optmodel.solvers.outcome import Vector


@dataclass(frozen=True)
class Row:
    """An objective or a constraint, translated."""

    component: Any
    source: Any
    """Its expression at the time, by which a new one is noticed."""
    body: Any
    term: Term
    constant_limits: tuple[float, float] | None


@dataclass(frozen=True)
class Snapshot:
    """Minimise `sign * objective`. `lower`, `upper` and `start` have an entry for each leaf of the graph."""

    objective: Row
    sign: int
    rows: list[Row]
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    start: Vector
    free: tuple[int, ...]
    """The leaves that are used and can move."""
    evaluate: Callable[[Vector], Vector]
    """From a point to the objective, followed by the rows."""

    def violations(self, point: Vector) -> Vector:
        """How far each row is off, as a share of its limit where that is above 1. An undefined row is off by inf."""
        activity = self.evaluate(point)[1:]
        defined = np.isfinite(activity)
        activity = np.where(defined, activity, 0.0)
        nearest = np.clip(activity, self.row_lower, self.row_upper)
        return np.where(defined, np.abs(activity - nearest) / np.maximum(np.abs(nearest), 1), np.inf)


class Reader:
    """Takes snapshots of one model, and translates only what it has not met before."""

    def __init__(self, model: pyo.Block) -> None:
        self.graph = Graph()
        self._model = model
        self._rows: dict[int, Row] = {}
        self._evaluator = lru_cache(maxsize=8)(self.graph.evaluator)

    def snapshot(self) -> Snapshot:
        refuse_other_components(self._model, "Ipopt", "Restate it as constraints on continuous variables.")
        if self.graph.drop_if_redefined():
            self._rows.clear()
        objective = self._row(only_objective(self._model))
        rows = [self._row(each) for each in self._model.component_data_objects(pyo.Constraint, active=True)]
        terms = (objective.term, *(row.term for row in rows))
        used = sorted(frozenset().union(*(term.leaves for term in terms)))
        state = np.full((len(self.graph.leaves), 3), np.nan)
        state[used] = np.reshape([_bounds_and_start(self.graph.leaves[leaf]) for leaf in used], (-1, 3))
        lower, upper, start = state.T.copy()
        free = tuple(np.flatnonzero(lower < upper).tolist())
        self._refuse_integers(free, [objective, *rows])
        limits = np.reshape([row.constant_limits or _limits(row.component) for row in rows], (-1, 2))
        return Snapshot(
            objective=objective,
            sign=1 if objective.component.sense == pyo.minimize else -1,
            rows=rows,
            row_lower=limits[:, 0],
            row_upper=limits[:, 1],
            lower=lower,
            upper=upper,
            start=start,
            free=free,
            evaluate=self._evaluator(terms),
        )

    def _row(self, component: Any) -> Row:
        known, source = self._rows.get(id(component)), component.expr
        if known and known.source is source:
            return known
        body, limits = source, None
        if component.ctype is pyo.Constraint:
            lower, body, upper = _sides(component, evaluated=False)
            limits = (
                _limits(component) if all(side is None or pyo.is_constant(side) for side in (lower, upper)) else None
            )
        term = known.term if known and known.body is body else self._translate(body, component)
        row = self._rows[id(component)] = Row(component, source, body, term, limits)
        return row

    def _translate(self, body: Any, owner: Any) -> Term:
        term = self.graph.translate(body, owner)
        for leaf in map(self.graph.leaves.__getitem__, term.leaves):
            if leaf.is_variable_type() and leaf.model() is not self._model.model():
                raise InputError(f"{owner.name} uses a variable that is not part of this model.")
        return term

    def _refuse_integers(self, free: tuple[int, ...], rows: list[Row]) -> None:
        for leaf in free:
            if not self.graph.leaves[leaf].is_continuous():
                user = next(row.component for row in rows if leaf in row.term.leaves)
                raise InputError(
                    f"{self.graph.leaves[leaf].name} is a free integer variable, in {user.name}, and Ipopt moves "
                    "continuous ones only. Fix it, or give it the domain Reals."
                )


def _sides(constraint: Any, evaluated: bool) -> tuple[Any, Any, Any]:
    try:
        return constraint.to_bounded_expression(evaluate_bounds=evaluated)
    except ValueError as error:
        raise InputError(f"The limits of {constraint.name} cannot be used: {error}") from None


def _limits(constraint: Any) -> tuple[float, float]:
    lower, _, upper = _sides(constraint, evaluated=True)
    return _closed(lower, upper)


def _closed(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


def _bounds_and_start(leaf: Any) -> tuple[float, float, float]:
    if not leaf.is_variable_type() or leaf.fixed:
        value = leaf(exception=False)
        if value is None or math.isnan(value):
            raise InputError(f"{leaf.name} is fixed, or a parameter, but has no value. Give it one.")
        return value, value, value
    lower, upper = _closed(*leaf.bounds)
    start = leaf.value
    if start is None:  # 1 rather than 0, at which logarithms, roots and quotients fail.
        start = (lower + upper) / 2 if math.isfinite(upper - lower) else 1.0
    return lower, upper, min(max(start, lower), upper)
