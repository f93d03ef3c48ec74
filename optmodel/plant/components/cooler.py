"""A cooler: the only way to dump heat."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

import pyomo.core as pyo
from pydantic import Field

from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import MOST_MW, Connected, Decisions, weighted_sum
from optmodel.plant.varying import Varies
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant


class Cooler(Connected):
    """A cooler or a steam blow-off, which dumps surplus heat.

    0 <= dumped[t] <= max_mw
    cost = sum(price[t] * dumped[t] * hours)
    """

    type: Literal["cooler", "blow_off"]
    max_mw: float | None = Field(None, ge=0, le=MOST_MW, description="The most it can dump. By default no limit.")
    price_per_mwh: Annotated[float | str, Varies("energy_price", 0)] = Field(
        0.0, description="Cost of dumping heat, such as fan power."
    )

    def add_to(self, block: pyo.Block, plant: Plant, balance: Balance) -> None:
        block.dumped = pyo.Var(plant.timeline.steps, bounds=(0.0, self.max_mw))
        costs = plant.values(self.price_per_mwh) * plant.timeline.step_h
        block.cost = pyo.Expression(expr=weighted_sum(costs, block.dumped))
        balance.draw(plant.bus_of(self), block.dumped)

    def columns(self, decisions: Decisions, plant: Plant) -> dict[str, Vector]:
        return {"dumped_mw": decisions["dumped"]}
