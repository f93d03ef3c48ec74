"""A heat load that the plant must meet."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import Connected, Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.varying import Load, Varies
from optmodel.solvers.algebra import Block
from optmodel.solvers.outcome import Vector


class Demand(Connected):
    """A load of heat or, with `bus = "electricity"`, of power. It is met exactly, unless leaving it unmet has a price.

    0 <= unmet[t] <= load[t]
    cost = sum(unmet_price[t] * unmet[t] * hours)
    """

    load_mw: Load = Field(description="The load.")
    unmet_price_per_mwh: Annotated[float | str | None, Varies("energy_price", 0)] = Field(
        None, description="Allows load to go unmet, at this price."
    )

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        load_mw = plant.values(self.load_mw)
        balance.draw(plant.bus_of(self), load_mw)
        if self.unmet_price_per_mwh is None:
            block.expression("cost", 0.0)
            return
        unmet = block.variable("unmet", upper=load_mw)
        block.expression("cost", (unmet * plant.values(self.unmet_price_per_mwh)).sum() * plant.timeline.step_h)
        balance.supply(plant.bus_of(self), unmet)

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        unmet = {} if self.unmet_price_per_mwh is None else {"unmet_mw": decisions["unmet"]}
        return {"load_mw": plant.values(self.load_mw), **unmet}
