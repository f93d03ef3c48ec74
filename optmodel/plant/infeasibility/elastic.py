"""The schedule that comes closest to balancing every bus, if load may go unmet and energy be thrown away."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from optmodel.plant.components.pipe import Pipe
from optmodel.plant.infeasibility.costless import minimise
from optmodel.plant.instance import Plant
from optmodel.solvers.algebra import Block, Expression, Model, total
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector

NOTICEABLE_MW = 1e-6


@dataclass(frozen=True)
class Mismatch:
    """By bus. Where no schedule was found there are no buses."""

    step_h: float
    bound_mwh: float
    """No schedule has less. Infinite where even an elastic plant cannot run."""
    short_mw: dict[str, Vector] = field(default_factory=dict)
    surplus_mw: dict[str, Vector] = field(default_factory=dict)

    @property
    def total_mwh(self) -> float:
        return float(np.sum(self._faults_mw) * self.step_h) if self.short_mw else np.inf

    @property
    def is_nil(self) -> bool:
        return bool(self.short_mw and np.max(self._faults_mw) < NOTICEABLE_MW)

    @property
    def is_proven(self) -> bool:
        """Whether no schedule at all can do without a mismatch."""
        return self.bound_mwh > NOTICEABLE_MW * self.step_h / 2

    @property
    def is_least(self) -> bool:
        return self.bound_mwh >= 0.99 * self.total_mwh

    @property
    def _faults_mw(self) -> list[Vector]:
        return [*self.short_mw.values(), *self.surplus_mw.values()]


def least_mismatch(plant: Plant, control: Control) -> Mismatch:
    solved, bound_mwh = minimise(plant, partial(_loosen_balances, plant), control)
    if solved is None:
        return Mismatch(plant.timeline.step_h, bound_mwh)
    problem, values = solved
    buses = Block(problem.stated).blocks("buses")
    short_mw, surplus_mw = (
        {name: values[problem.columns_of(bus, fault)] for name, bus in buses.items()} for fault in ("short", "surplus")
    )
    return Mismatch(plant.timeline.step_h, bound_mwh, short_mw, surplus_mw)


def standing_losses_mw(plant: Plant, bus: str) -> dict[str, float]:
    """Of the stores that the bus must keep warm."""
    stores = {name: store for name, store in plant.stores.items() if (store.from_bus or plant.bus_of(store)) == bus}
    return {name: store.standing_loss_mw for name, store in stores.items() if store.standing_loss_mw}


def _loosen_balances(plant: Plant, model: Model) -> Expression:
    """Only load and standing losses can be short, so that a shortage shows where it is felt and not upstream."""
    mismatches_mw = []
    for name, bus in Block(model).blocks("buses").items():
        pipes = (unit for unit in plant.spec.units.values() if isinstance(unit, Pipe) and unit.from_bus == name)
        needed_mw = plant.load_on_mw(name) + sum(standing_losses_mw(plant, name).values())
        needed_mw += sum(pipe.fixed_loss_mw(plant) for pipe in pipes)
        short, surplus = bus.variable("short", upper=needed_mw), bus.variable("surplus")
        bus.get_constraint("balance").add_to_body(short - surplus)
        mismatches_mw.append(short + surplus)
    return total(mismatches_mw).sum() * plant.timeline.step_h
