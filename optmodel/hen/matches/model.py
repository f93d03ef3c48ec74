"""The transshipment model (Papoulias and Grossmann, 1983), and the count of matches on top of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.core as pyo

from optmodel.hen.matches.instance import Match
from optmodel.hen.matches.intervals import Intervals
from optmodel.solvers.compiler import building
from optmodel.solvers.control import Control


def build_model(intervals: Intervals, control: Control) -> pyo.ConcreteModel:
    """The fewest matches, for intervals whose utilities are at their loads."""
    model = pyo.ConcreteModel()
    with building():
        add_transshipment(model, intervals, intervals.routes, {}, control)
        for (_, k), passed_kw in model.passed_kw.items():
            passed_kw.setub(float(intervals.passing_kw[k]))
        model.match = pyo.Var(model.pairs, within=pyo.Binary)
        _add_commitmentes(model, intervals, control)
        _add_fewest_partners(model, intervals)
        model.objective = pyo.Objective(expr=sum(model.match.values()))
    return model


def add_transshipment(
    model: pyo.ConcreteModel,
    intervals: Intervals,
    routes: Mapping[Match, list[int]],
    loads_kw: Mapping[str, Any],
    control: Control,
) -> None:
    """In interval k, a hot stream h gives heat to cold streams c or passes it down, and each c gets what it needs.

        heat[h, k] - skipped[h, k] + passed[h, k - 1] = sum(transfer[h, c, k] for c) + passed[h, k]
        heat[c, k] - skipped[c, k]                    = sum(transfer[h, c, k] for h)

    Only soft streams skip heat. `loads_kw` are variables that scale the heat of utilities.
    """
    heat_kw = {name: own_kw.tolist() for name, own_kw in intervals.heat_kw.items()}
    present = [(name, k) for name, own_kw in heat_kw.items() for k, kw in enumerate(own_kw) if kw > 0]
    ahead = [(h, k) for h in intervals.hot for k in np.flatnonzero(np.cumsum(heat_kw[h])).tolist()]

    model.pairs = pyo.Set(initialize=list(dict.fromkeys([*routes, *intervals.required_kw])), dimen=2)
    model.routes = pyo.Set(initialize=[(h, c, k) for (h, c), places in routes.items() for k in places], dimen=3)
    control.check()
    model.transfer_kw = pyo.Var(model.routes, within=pyo.NonNegativeReals)
    model.passed_kw = pyo.Var([(h, k) for h, k in ahead if k < len(intervals) - 1], within=pyo.NonNegativeReals)
    model.skipped_kw = pyo.Var(present, bounds=lambda _, name, k: (0, heat_kw[name][k] * (name in intervals.soft)))
    control.check()

    transfers_kw, duties_kw = defaultdict(list), defaultdict(list)
    for (h, c, k), transfer_kw in model.transfer_kw.items():
        transfers_kw[h, k].append(transfer_kw)
        transfers_kw[c, k].append(transfer_kw)
        duties_kw[h, c].append(transfer_kw)
    model.duty_kw = pyo.Expression(model.pairs, rule=lambda _, h, c: sum(duties_kw[h, c]))

    def own_kw(name: str, k: int) -> Any:
        return heat_kw[name][k] * loads_kw.get(name, 1) - model.skipped_kw[name, k] if heat_kw[name][k] else 0

    def passed_kw(h: str, k: int) -> Any:
        return model.passed_kw[h, k] if (h, k) in model.passed_kw else 0  # noqa: SIM401 (Pyomo's get differs)

    @model.Constraint(ahead)
    def hot_balance(model: pyo.ConcreteModel, h: str, k: int) -> Any:
        return own_kw(h, k) + passed_kw(h, k - 1) == sum(transfers_kw[h, k]) + passed_kw(h, k)

    @model.Constraint([(name, k) for name, k in present if name in intervals.cold])
    def cold_balance(model: pyo.ConcreteModel, c: str, k: int) -> Any:
        return own_kw(c, k) == sum(transfers_kw[c, k])

    @model.Constraint(list(intervals.required_kw))
    def required(model: pyo.ConcreteModel, h: str, c: str) -> Any:
        return model.duty_kw[h, c] >= intervals.required_kw[h, c]


def _add_commitmentes(model: pyo.ConcreteModel, intervals: Intervals, control: Control) -> None:
    """Heat needs a match. A limit for each part between pinches is tighter than one for all.

    sum(transfer[h, c, k] for k in part) <= most[h, c, part] * match[h, c]
    """

    @model.Constraint(
        [(*pair, p) for pair, most_kw in intervals.most_kw.items() for p in most_kw.nonzero()[0].tolist()]
    )
    def switch(model: pyo.ConcreteModel, h: str, c: str, p: int) -> Any:
        control.check()
        duty_kw = sum(model.transfer_kw[h, c, k] for k in intervals.meetings((h, c), intervals.parts[p]))
        return duty_kw <= float(intervals.most_kw[h, c][p]) * model.match[h, c]


def _add_fewest_partners(model: pyo.ConcreteModel, intervals: Intervals) -> None:
    """In each part, a stream has at least as many matches as it would need of its largest ones."""
    options: dict[tuple[str, int], list[Match]] = defaultdict(list)
    for pair, most_kw in intervals.most_kw.items():
        for name in pair:
            for p in most_kw.nonzero()[0].tolist() if name not in intervals.soft else ():
                options[name, p].append(pair)

    @model.Constraint(list(options))
    def fewest_partners(model: pyo.ConcreteModel, name: str, p: int) -> Any:
        largest_kw = sorted((intervals.most_kw[pair][p] for pair in options[name, p]), reverse=True)
        duty_kw = intervals.heat_kw[name][intervals.parts[p]].sum()
        fewest = int(np.count_nonzero(np.cumsum([0, *largest_kw]) < duty_kw - intervals.noise_kw))
        return sum(model.match[pair] for pair in options[name, p]) >= fewest
