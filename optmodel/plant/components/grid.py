"""The connection to the electricity grid."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from pydantic import Field

from optmodel.plant.components.bus import ELECTRICITY, Balance
from optmodel.plant.components.component import MOST_MW, Component, Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.varying import EnergyPrice, Varies
from optmodel.solvers.algebra import Block, constant
from optmodel.solvers.outcome import Vector

GRID = "grid"
"""Its name in the model and in the schedule."""


class Grid(Component):
    """Electricity balances on site first. A surplus earns the sell price; a deficit pays the buy price plus the fee.

    cost = sum(((buy_price[t] + fee[t]) * bought[t] - sell_price[t] * sold[t]) * hours)

    Where selling pays more than buying costs, a binary keeps the site from doing both at once.
    """

    buy_price_per_mwh: EnergyPrice = Field(description="The price of what is bought. It may be negative.")
    sell_price_per_mwh: EnergyPrice = Field(0.0, description="The price of what is sold. It may be negative.")
    buy_fee_per_mwh: EnergyPrice = Field(0.0, description="Taxes and network fees on what is bought.")
    max_buy_mw: float | None = Field(None, ge=0, le=MOST_MW, description="The most that can be bought.")
    max_sell_mw: float | None = Field(None, ge=0, le=MOST_MW, description="The most that can be sold.")
    co2_kg_per_mwh: Annotated[float | str, Varies("co2_factor", 0)] = Field(
        0.0, description="CO2 of what is bought. What is sold earns no credit."
    )

    def prices_per_mwh(self, plant: Context) -> tuple[Vector, Vector]:
        """Of a surplus and of a deficit."""
        paid = plant.values(self.buy_price_per_mwh) + plant.values(self.buy_fee_per_mwh)
        return plant.values(self.sell_price_per_mwh), paid

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        """It comes last, so that the balance tells how much the site can make and use."""
        (earned, paid), hours = self.prices_per_mwh(plant), plant.timeline.step_h
        least_mw, most_mw = block.model.range_of(balance.surplus_mw(ELECTRICITY), far=MOST_MW)
        bought = block.variable("bought", upper=np.clip(-least_mw, 0, self.max_buy_mw))
        sold = block.variable("sold", upper=np.clip(most_mw, 0, self.max_sell_mw))
        balance.supply(ELECTRICITY, bought - sold)
        block.expression("cost", (bought * paid - sold * earned).sum() * hours)
        tempting = (earned > paid) & (bought.upper > 0) & (sold.upper > 0)
        selling = block.binary("selling") if tempting.any() else constant(0)
        block.constraint("buys_or", bought <= (1 - selling) * bought.upper, where=tempting)
        block.constraint("sells", sold <= selling * sold.upper, where=tempting)

    def decisions_for(self, surplus_mw: Vector) -> Decisions:
        return {"bought": np.maximum(-surplus_mw, 0), "sold": np.maximum(surplus_mw, 0)}

    def completed(self, decisions: Decisions) -> Decisions:
        return {"selling": (decisions["sold"] > 0).astype(float)} | decisions if decisions else {}

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        net = self.decisions_for(decisions["sold"] - decisions["bought"])
        earned, paid = self.prices_per_mwh(plant)
        return {
            "bought_mw": net["bought"],
            "sold_mw": net["sold"],
            "buy_price_per_mwh": paid,
            "sell_price_per_mwh": earned,
        }
