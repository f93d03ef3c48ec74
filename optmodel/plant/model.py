"""The Pyomo model of a plant: the one statement of the dispatch problem."""

from __future__ import annotations

from collections.abc import Iterator

import pyomo.core as pyo

from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import Component, ComponentBlock, Relation
from optmodel.plant.components.grid import GRID
from optmodel.plant.instance import Plant
from optmodel.plant.schedule import Operation
from optmodel.solvers.compiler import building
from optmodel.solvers.control import Control

_GROUPS = ("demands", "units", "stores")


def build_model(plant: Plant, control: Control) -> pyo.ConcreteModel:
    """Minimise the cost of all components, with what is supplied to each bus equal to what is drawn in every step."""
    with building():
        model = pyo.ConcreteModel(name=plant.name)
        model.steps = pyo.RangeSet(0, len(plant.timeline) - 1)
        model.step_h = pyo.Param(initialize=plant.timeline.step_h, within=pyo.PositiveReals)
        for group in _GROUPS:
            model.add_component(group, ComponentBlock(list(getattr(plant.spec, group))))
        if plant.spec.grid:
            model.grid = ComponentBlock()
        balance = Balance(len(plant.timeline))
        for _, component, block in blocks(model, plant):
            control.check()
            component.add_to(block, plant, balance)
        model.buses = pyo.Block(list(dict.fromkeys([*plant.spec.buses, *balance.terms])))
        for name, bus in model.buses.items():
            _add_balance(bus, name, balance, plant)
        plant.spec.limits.add_to(model, plant)
        model.cost = pyo.Expression(expr=sum(block.cost for _, _, block in blocks(model, plant)))
        model.objective = pyo.Objective(expr=model.cost)
    return model


def _add_balance(bus: pyo.Block, name: str, terms: Balance, plant: Plant) -> None:
    if all(isinstance(flow, list) for _, flow in terms.terms[name]):  # Pyomo takes no equation without a variable.
        bus.nothing = pyo.Var(plant.timeline.steps, bounds=(0, 0))
        terms.supply(name, bus.nothing)

    @bus.Constraint(plant.timeline.steps)
    def balance(_: pyo.Block, t: int) -> Relation:
        return terms.surplus_mw(name, t) == 0


def blocks(model: pyo.ConcreteModel, plant: Plant) -> Iterator[tuple[str, Component, pyo.Block]]:
    for group in _GROUPS:
        for name, component in getattr(plant.spec, group).items():
            yield name, component, model.component(group)[name]
    if plant.spec.grid:
        yield GRID, plant.spec.grid, model.grid


def read_operation(model: pyo.ConcreteModel, plant: Plant) -> Operation:
    """The values of a solved model."""
    return {name: component.read(block) for name, component, block in blocks(model, plant)}
