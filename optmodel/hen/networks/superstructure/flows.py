"""Duties, the heat balances of the streams, and their branches.

A stream's state is the heat that it has exchanged since its supply. Unlike a temperature, that also tells how far
a stream has condensed, and it keeps every balance linear.
"""

from __future__ import annotations

import pyomo.core as pyo

from optmodel.hen.networks.superstructure.layout import Branch, Layout, Node, Relation, Slot


def add_flows(model: pyo.Block, layout: Layout) -> None:
    model.places = pyo.Set(initialize=layout.places, dimen=3)
    model.periods = pyo.Set(initialize=[period.name for period in layout.site.periods])
    model.slots = pyo.Set(initialize=layout.slots, dimen=4)
    model.branches = pyo.Set(initialize=list(layout.mixer), dimen=5)
    model.mixers = pyo.Set(initialize=list(layout.before), dimen=3)
    _add_duties(model, layout)
    _add_balances(model, layout)
    _add_branches(model, layout)


def _add_duties(model: pyo.Block, layout: Layout) -> None:
    """Only a unit that works has a duty.

    duty <= most * works
    """
    model.works = pyo.Var(model.slots, domain=pyo.Binary, initialize=0)
    model.duty = pyo.Var(model.slots, bounds=lambda _, *slot: (0, layout.most_kw(Slot._make(slot))), initialize=0)

    @model.Constraint(model.slots)
    def duty_needs_work(model: pyo.Block, *slot: str) -> Relation:
        return model.duty[slot] <= model.duty[slot].ub * model.works[slot]


def _add_balances(model: pyo.Block, layout: Layout) -> None:
    """Each rank adds its duties, and the last one ends at the target. A soft stream may stop short.

    heat[node] = heat[node before] + sum(duty of the branches into it)
    heat[last node] = the stream's duty
    """

    def reach_kw(_: pyo.Block, stream: str, rank: int, period: str) -> tuple[float, float]:
        return 0, layout.total_kw(Node(stream, rank, period)) if rank else 0

    model.heat = pyo.Var([*layout.supplies, *layout.before], bounds=reach_kw, initialize=0)

    @model.Constraint(model.mixers)
    def heat_balance(model: pyo.Block, stream: str, rank: int, period: str) -> Relation:
        node = Node(stream, rank, period)
        duty_kw = sum(model.duty[branch.slot] for branch in layout.branches_into[node])
        return model.heat[node] == model.heat[layout.before[node]] + duty_kw

    @model.Constraint([key for key, stream in layout.streams.items() if not stream.soft])
    def reaches_target(model: pyo.Block, stream: str, period: str) -> Relation:
        last = layout.last[stream, period]
        return model.heat[last] == layout.total_kw(last)


def _add_branches(model: pyo.Block, layout: Layout) -> None:
    """A branch with a small share of the flow runs further along the stream's curve, but not past its target.

    duty = share * (outlet_heat - heat[node before])
    sum(share) + bypass = 1
    outlet_heat <= the stream's duty
    """
    model.share = pyo.Var(model.branches, bounds=(0, 1), initialize=0)
    model.bypass = pyo.Var(model.mixers, bounds=(0, 1), initialize=1)
    model.outlet_heat = pyo.Var(model.branches, bounds=(0, None), initialize=0)

    @model.Constraint(model.branches)
    def branch_balance(model: pyo.Block, *index: str) -> Relation:
        branch = Branch._make(index)
        inlet_kw = model.heat[layout.before[layout.mixer[branch]]]
        return model.duty[branch.slot] == model.share[branch] * (model.outlet_heat[branch] - inlet_kw)

    @model.Constraint(model.mixers)
    def flow_balance(model: pyo.Block, *node: str) -> Relation:
        return sum(model.share[branch] for branch in layout.branches_into[Node._make(node)]) + model.bypass[node] == 1

    @model.Constraint(model.branches)
    def within_target(model: pyo.Block, *branch: str) -> Relation:
        return model.outlet_heat[branch] <= layout.total_kw(Branch._make(branch))
