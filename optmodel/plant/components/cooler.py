"""A cooler: the only way to dump heat."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import MOST_MW, Connected, Decisions, Port
from optmodel.plant.components.context import Context
from optmodel.plant.varying import Varies
from optmodel.solvers.algebra import Block
from optmodel.solvers.outcome import Vector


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

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        dumped = block.variable("dumped", upper=self.max_mw)
        block.expression("cost", (dumped * plant.values(self.price_per_mwh)).sum() * plant.timeline.step_h)
        balance.draw(plant.bus_of(self), dumped)

    def ports(self, plant: Context) -> list[Port]:
        return [Port("dumped_mw", plant.bus_of(self), -1)]

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        return {"cooling": columns["dumped_mw"] * plant.values(self.price_per_mwh) * plant.timeline.step_h}

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        return {"dumped_mw": decisions["dumped"]}
