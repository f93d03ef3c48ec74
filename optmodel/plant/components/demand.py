"""A heat load that the plant must meet."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import pyomo.core as pyo
from pydantic import Field

from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import Connected, Decisions, variable_up_to, weighted_sum
from optmodel.plant.varying import Load, Varies
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant


class Demand(Connected):
    """A load of heat or, with `bus = "electricity"`, of power. It is met exactly, unless leaving it unmet has a price.

    0 <= unmet[t] <= load[t]
    cost = sum(unmet_price[t] * unmet[t] * hours)
    """

    load_mw: Load = Field(description="The load.")
    unmet_price_per_mwh: Annotated[float | str | None, Varies("energy_price", 0)] = Field(
        None, description="Allows load to go unmet, at this price."
    )

    def add_to(self, block: pyo.Block, plant: Plant, balance: Balance) -> None:
        load_mw = plant.values(self.load_mw)
        balance.draw(plant.bus_of(self), load_mw.tolist())
        block.cost = pyo.Expression(expr=0.0)
        if self.unmet_price_per_mwh is not None:
            block.unmet = variable_up_to(load_mw)
            block.cost = weighted_sum(plant.values(self.unmet_price_per_mwh) * plant.timeline.step_h, block.unmet)
            balance.supply(plant.bus_of(self), block.unmet)

    def columns(self, decisions: Decisions, plant: Plant) -> dict[str, Vector]:
        unmet = {} if self.unmet_price_per_mwh is None else {"unmet_mw": decisions["unmet"]}
        return {"load_mw": plant.values(self.load_mw), **unmet}
