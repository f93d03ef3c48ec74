"""The schedule that comes closest to balancing every bus, if load may go unmet and energy be thrown away."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.component import variable_up_to, weighted_sum
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.infeasibility.costless import can_be_repriced, free_to_run, minimise, without_curves
from optmodel.plant.instance import Plant
from optmodel.plant.search.solve import best_operation
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector

NOTICEABLE_MW = 1e-6
_SURPLUS = "(surplus)"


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
    return _by_prices(plant, control) if can_be_repriced(plant) else _on_the_model(plant, control)


def _by_prices(plant: Plant, control: Control) -> Mismatch:
    (bus,), step_h = plant.spec.buses, plant.timeline.step_h
    firm = [name for name, d in plant.spec.demands.items() if d.unmet_price_per_mwh is None and d.bus != ELECTRICITY]
    elastic = without_curves(free_to_run(plant))
    for name in firm:
        elastic = elastic.with_keys("demands", name, unmet_price_per_mwh=1.0)
    elastic = elastic.with_sections(units={**elastic.spec.units, _SURPLUS: Cooler(type="cooler", price_per_mwh=1)})
    found = best_operation(elastic, control)
    if (operation := found.operation) is None:
        return Mismatch(step_h, found.bound)
    short_mw = sum((operation[name]["unmet"] for name in firm), plant.values(0))
    return Mismatch(step_h, found.bound, {bus: short_mw}, {bus: operation[_SURPLUS]["dumped"]})


def _on_the_model(plant: Plant, control: Control) -> Mismatch:
    solved, bound_mwh = minimise(plant, partial(_loosen_balances, plant), control)
    if solved is None:
        return Mismatch(plant.timeline.step_h, bound_mwh)

    def read(fault: str) -> dict[str, Vector]:
        buses = solved.model.buses.items()
        return {name: np.array([entry.value for entry in bus.component(fault).values()]) for name, bus in buses}

    return Mismatch(plant.timeline.step_h, bound_mwh, read("short"), read("surplus"))


def _loosen_balances(plant: Plant, model: pyo.ConcreteModel) -> Any:
    """Only load can be short, so that a shortage shows where it is felt and not on a header upstream."""
    hours, mismatches_mwh = plant.values(plant.timeline.step_h), []
    for name, bus in model.buses.items():
        bus.short = variable_up_to(plant.load_on_mw(name))
        bus.surplus = pyo.Var(plant.timeline.steps, bounds=(0.0, None))
        for t, balance in bus.balance.items():
            balance.set_value(balance.body + bus.short[t] - bus.surplus[t] == balance.upper)
        mismatches_mwh += [weighted_sum(hours, bus.short), weighted_sum(hours, bus.surplus)]
    return sum(mismatches_mwh)
