"""A heat load that the plant must meet."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import Connected, Decisions, Port
from optmodel.plant.components.context import Context
from optmodel.plant.varying import EnergyPrice, Load, Varies
from optmodel.solvers.algebra import Block
from optmodel.solvers.outcome import Vector


class Demand(Connected):
    """A load of heat, cooling or power, by its bus. It is met exactly, unless leaving it unmet has a price.

    0 <= unmet[t] <= load[t]
    cost = sum((unmet_price[t] * unmet[t] - price[t] * (load[t] - unmet[t])) * hours)
    """

    load_mw: Load = Field(description="The load.")
    unmet_price_per_mwh: Annotated[float | str | None, Varies("energy_price", 0)] = Field(
        None, description="Allows load to go unmet, at this price."
    )
    price_per_mwh: EnergyPrice = Field(0.0, description="What its customers pay for each MWh that they get.")

    @property
    def output(self) -> str:
        """Without a `bus`, it is on the first of all."""
        return ""

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        load_mw, price, hours = plant.values(self.load_mw), plant.values(self.price_per_mwh), plant.timeline.step_h
        balance.draw(plant.bus_of(self), load_mw)
        revenue = float(load_mw @ price) * hours
        if self.unmet_price_per_mwh is None:
            block.expression("cost", 0.0 - revenue)
            return
        unmet = block.variable("unmet", upper=load_mw)
        block.expression("cost", (unmet * (plant.values(self.unmet_price_per_mwh) + price)).sum() * hours - revenue)
        balance.supply(plant.bus_of(self), unmet)

    def ports(self, plant: Context) -> list[Port]:
        bus = plant.bus_of(self)
        return [Port("load_mw", bus, -1), *[Port("unmet_mw", bus, 1)] * (self.unmet_price_per_mwh is not None)]

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        unmet_mw, hours = columns.get("unmet_mw", plant.values(0)), plant.timeline.step_h
        return {
            "unmet": unmet_mw * plant.values(self.unmet_price_per_mwh or 0) * hours,
            "sales": (unmet_mw - columns["load_mw"]) * plant.values(self.price_per_mwh) * hours,
        }

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        unmet = {} if self.unmet_price_per_mwh is None else {"unmet_mw": decisions["unmet"]}
        return {"load_mw": plant.values(self.load_mw), **unmet}
