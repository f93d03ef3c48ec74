"""The cheapest utility loads, by the transshipment LP: unlike the problem table, it knows who may meet whom."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyomo.core as pyo

from optmodel.hen.matches.instance import Match
from optmodel.hen.matches.intervals import Intervals
from optmodel.hen.matches.model import add_transshipment
from optmodel.hen.pinch.problem_table import Values
from optmodel.hen.streams import Utility
from optmodel.solvers.compiler import building, compile_linear
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix

_DEAREST, _TIE_BREAK = 1e4, 1e-4  # Prices as the LP sees them: both are far above HiGHS's tolerance.


@dataclass(frozen=True)
class Loads:
    utilities_kw: dict[str, float]
    reserved_kw: dict[Match, Values] = field(default_factory=dict)
    """One way to give each required match its least duty, by interval."""


def cheapest_loads(intervals: Intervals, utilities: Sequence[Utility], control: Control) -> Loads | None:
    """None if no loads will do. Of equally cheap ones: the least heat, from the utilities that reach furthest."""
    model = _lumped_model(intervals, utilities, control)[0]
    dearest = max((abs(utility.price_per_kw_year) for utility in utilities), default=0) or 1
    by_reach = sorted(utilities, key=lambda utility: utility.supply_c * (-1 if utility.side == "hot" else 1))
    prices = {u.name: _DEAREST * u.price_per_kw_year / dearest + _TIE_BREAK * n for n, u in enumerate(by_reach, 1)}
    model.objective = pyo.Objective(expr=sum(price * model.load_kw[name] for name, price in prices.items()))
    if not _solve(model, control):
        return None
    reserved_kw = {match: np.zeros(len(intervals)) for match in intervals.required_kw}
    for (h, c, k), transfer_kw in model.transfer_kw.items():
        if (h, c) in reserved_kw:
            reserved_kw[h, c][k] = transfer_kw.value * intervals.required_kw[h, c] / pyo.value(model.duty_kw[h, c])
    loads_kw = {name: load.value if load.value > intervals.noise_kw else 0.0 for name, load in model.load_kw.items()}
    return Loads(loads_kw, reserved_kw)


def least_shortfalls_kw(
    intervals: Intervals, utilities: Sequence[Utility], control: Control
) -> dict[tuple[str, ...], Values]:
    """The heat that each group of like streams cannot give or get, by interval, were no match required."""
    model, groups = _lumped_model(replace(intervals, required_kw={}), utilities, control)
    weights = {}
    for name, k in model.skipped_kw:
        if name not in model.load_kw and name not in intervals.soft:
            model.skipped_kw[name, k].setub(float(intervals.total_kw(groups[name])[k]))
            # A stream falls short at its far end: the coldest of a hot one, the hottest of a cold one.
            weights[name, k] = 1 + 0.01 * k / len(intervals) * (-1 if name in intervals.hot else 1)
    model.objective = pyo.Objective(expr=sum(weight * model.skipped_kw[key] for key, weight in weights.items()))
    _solve(model, control)
    shortfalls_kw: dict[tuple[str, ...], Values] = defaultdict(lambda: np.zeros(len(intervals)))
    for name, k in weights:
        if (skipped_kw := model.skipped_kw[name, k].value) > intervals.noise_kw:
            shortfalls_kw[groups[name]][k] = skipped_kw
    return dict(shortfalls_kw)


def _lumped_model(
    intervals: Intervals, utilities: Sequence[Utility], control: Control
) -> tuple[pyo.ConcreteModel, Mapping[str, tuple[str, ...]]]:
    """Streams that may meet the same partners are as one, under the name of the first."""
    groups = _groups(intervals, {utility.name for utility in utilities})
    lumped = replace(
        intervals,
        hot=tuple(name for name in intervals.hot if name in groups),
        cold=tuple(name for name in intervals.cold if name in groups),
        heat_kw={name: intervals.total_kw(members) for name, members in groups.items()},
        allowed=tuple(match for match in intervals.allowed if set(match) <= groups.keys()),
    )
    model = pyo.ConcreteModel()
    with building():
        model.load_kw = pyo.Var([utility.name for utility in utilities], within=pyo.NonNegativeReals)
        routes = {match: lumped.meetings(match, range(len(lumped))) for match in lumped.allowed}
        add_transshipment(model, lumped, routes, dict(model.load_kw.items()), control)
    return model, groups


def _groups(intervals: Intervals, utilities: set[str]) -> dict[str, tuple[str, ...]]:
    partners = defaultdict(set)
    for hot, cold in intervals.allowed:
        partners[hot].add(cold)
        partners[cold].add(hot)
    apart = utilities.union(*intervals.required_kw)
    alike = defaultdict(list)
    for name in intervals.heat_kw:
        kind = name in intervals.hot, name in intervals.soft, frozenset(partners[name])
        alike[name if name in apart else kind].append(name)
    return {members[0]: tuple(members) for members in alike.values()}


def _solve(model: pyo.ConcreteModel, control: Control) -> bool:
    compiled = compile_linear(model, control)
    outcome = solve_matrix(compiled.matrix, control.quiet())
    if not outcome.is_settled(0):
        raise OutOfTime
    if outcome.values is not None:
        compiled.load(outcome.values)
    return outcome.values is not None
