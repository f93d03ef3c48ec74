"""The cheapest mix of utilities: the transshipment LP of Papoulias and Grossmann (1983).

Intervals run from hot to cold, and latent heat has intervals of its own. The heat of utilities cascades apart
from that of the process, so that no utility heats another.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from optmodel.hen.pinch.problem_table import ROUNDING, Span, first_heat, heat_above_kw, levels_of, spans_of
from optmodel.hen.pinch.utilities import Mix, is_priced, span_of
from optmodel.hen.streams import Stream, Utility
from optmodel.solvers.compiler import Compiled, compile_linear
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.outcome import Outcome

_GRADE_WEIGHT = 0.01


def build_model(streams: Sequence[Stream], utilities: Sequence[Utility]) -> pyo.ConcreteModel:
    """`duty[name]` is a utility's kW. The objective is their cost a year or, without prices, the hot ones' kW."""
    levels_c = levels_of([*spans_of(streams), *map(span_of, utilities)])

    def by_interval(spans: Sequence[Span]) -> list[float]:
        return np.diff(heat_above_kw(spans, levels_c)).clip(min=0).tolist()

    hard, soft = ([stream for stream in streams if stream.soft == is_soft] for is_soft in (False, True))
    given_kw, needed_kw = by_interval(spans_of(hard, "hot")), by_interval(spans_of(hard, "cold"))
    offered_kw, wanted_kw = by_interval(spans_of(soft, "hot")), by_interval(spans_of(soft, "cold"))
    shares = {utility.name: by_interval([span_of(utility)]) for utility in utilities}
    last = len(given_kw) - 1

    model = pyo.ConcreteModel("pinch")
    model.utilities = pyo.Set(initialize=list(shares))
    model.intervals = pyo.RangeSet(0, last)
    model.duty = pyo.Var(model.utilities, bounds=(0, None))
    model.heated = pyo.Var(model.intervals, bounds=lambda _, k: (0, needed_kw[k]))
    model.soft_given = pyo.Var(model.intervals, bounds=lambda _, k: (0, offered_kw[k]))
    model.soft_taken = pyo.Var(model.intervals, bounds=lambda _, k: (0, wanted_kw[k]))
    model.utility_residual = pyo.Var(model.intervals, bounds=lambda _, k: (0, 0 if k == last else None))
    model.process_residual = pyo.Var(model.intervals, bounds=lambda _, k: (0, 0 if k == last else None))

    def utility_kw(side: str, k: int) -> Any:
        return sum(shares[u.name][k] * model.duty[u.name] for u in utilities if u.side == side and shares[u.name][k])

    def from_above(residual: pyo.Var, k: int) -> Any:
        return residual[k - 1] if k else 0

    @model.Constraint(model.intervals)
    def utility_balance(model: pyo.ConcreteModel, k: int) -> Any:
        """A hot utility heats cold streams, here or further down."""
        arriving = from_above(model.utility_residual, k) + utility_kw("hot", k)
        return arriving == model.heated[k] + model.utility_residual[k]

    @model.Constraint(model.intervals)
    def process_balance(model: pyo.ConcreteModel, k: int) -> Any:
        """Hot streams meet the rest of the demand, and give what is left to cold utilities."""
        arriving = from_above(model.process_residual, k) + given_kw[k] + model.soft_given[k]
        taken = needed_kw[k] - model.heated[k] + model.soft_taken[k] + utility_kw("cold", k)
        return arriving == taken + model.process_residual[k]

    weights = {u.name: u.price_per_kw_year if is_priced(utilities) else float(u.side == "hot") for u in utilities}
    model.objective = pyo.Objective(expr=sum(weight * model.duty[name] for name, weight in weights.items()))
    return model


def solve_model(model: pyo.ConcreteModel, utilities: Sequence[Utility], control: Control) -> Outcome:
    """Leaves the solution in the model. The outcome is in the sense of the model's objective."""
    compiled = compile_linear(model, control)
    outcome = solve_matrix(compiled.matrix, control.quiet())
    if outcome.values is None:
        return outcome
    plainest = _plainest(compiled, outcome, model, utilities, control)
    values = outcome.values if plainest.values is None else plainest.values
    compiled.load(values)
    return Outcome("lp", values, compiled.sign * compiled.matrix.objective(values), compiled.sign * outcome.bound)


def mix_in(model: pyo.ConcreteModel, streams: Sequence[Stream], utilities: Sequence[Utility]) -> Mix:
    noise_kw = ROUNDING * sum(stream.duty_kw for stream in streams)
    used = [stream for stream in streams if not stream.soft]
    for side, heat in (("hot", model.soft_given), ("cold", model.soft_taken)):
        soft = [stream for stream in streams if stream.soft and stream.side == side]
        used += first_heat(soft, sum(part.value for part in heat.values()), noise_kw)
    duties_kw = {utility: model.duty[utility.name].value for utility in utilities}
    return Mix({utility: kw if kw > noise_kw else 0.0 for utility, kw in duties_kw.items()}, tuple(used))


def _plainest(
    compiled: Compiled, best: Outcome, model: pyo.ConcreteModel, utilities: Sequence[Utility], control: Control
) -> Outcome:
    """Of equally good mixes, the one with the least utility, and that as near to the pinch as may be."""
    matrix = compiled.matrix
    by_grade = sorted(utilities, key=lambda u: u.supply_c if u.side == "hot" else -u.supply_c)
    preference = np.zeros_like(matrix.cost)
    preference[compiled.columns_of(model.soft_given.values())] = _GRADE_WEIGHT
    preference[compiled.columns_of(model.duty[u.name] for u in by_grade)] = 1 + np.linspace(
        0, _GRADE_WEIGHT, len(by_grade)
    )
    priced = np.flatnonzero(matrix.cost).astype(np.int32)
    scale = np.abs(matrix.cost).max() or 1.0
    as_good = replace(
        matrix,
        cost=preference,
        offset=0.0,
        row_lower=np.append(matrix.row_lower, -np.inf),
        row_upper=np.append(matrix.row_upper, (best.objective - matrix.offset) / scale),
        row_starts=np.append(matrix.row_starts, len(matrix.columns) + len(priced)).astype(np.int32),
        columns=np.append(matrix.columns, priced),
        coefficients=np.append(matrix.coefficients, matrix.cost[priced] / scale),
    )
    return solve_matrix(as_good, control.quiet())
