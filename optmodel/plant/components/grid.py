"""The connection to the electricity grid."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import MOST_MW, Component, Decisions, Port
from optmodel.plant.components.context import Context
from optmodel.plant.components.periods import PeakCharges
from optmodel.plant.varying import EnergyPrice, Varies
from optmodel.solvers.algebra import Block, constant
from optmodel.solvers.outcome import Vector

GRID = "grid"
"""Its name in the model and in the schedule."""


class Grid(PeakCharges, Component):
    """Electricity balances on site first. A surplus earns the sell price; a deficit pays the buy price plus the fee.

    cost = sum((paid[t] * bought[t] - earned[t] * sold[t]) * hours) + the charges on the peaks of bought[t]
    paid[t] = buy_price[t] + buy_fee[t] + co2_cost[t],    earned[t] = sell_price[t] - sell_fee[t]

    Where selling pays more than buying costs, a binary keeps the site from doing both at once.
    """

    buy_price_per_mwh: EnergyPrice = Field(description="The price of what is bought. It may be negative.")
    sell_price_per_mwh: EnergyPrice = Field(0.0, description="The price of what is sold. It may be negative.")
    buy_fee_per_mwh: EnergyPrice = Field(0.0, description="Taxes and network fees on what is bought.")
    sell_fee_per_mwh: EnergyPrice = Field(0.0, description="Fees on what is sold.")
    max_buy_mw: float | None = Field(None, ge=0, le=MOST_MW, description="The most that can be bought.")
    max_sell_mw: float | None = Field(None, ge=0, le=MOST_MW, description="The most that can be sold.")
    co2_kg_per_mwh: Annotated[float | str, Varies("co2_factor", 0)] = Field(
        0.0, description="CO2 of what is bought. What is sold earns no credit."
    )
    co2_price_per_t: Annotated[float | str, Varies("mass_price", 0)] = Field(0.0, description="Price paid on that CO2.")

    def co2_cost_per_mwh(self, plant: Context) -> Vector:
        return plant.values(self.co2_kg_per_mwh) / 1000 * plant.values(self.co2_price_per_t)

    def prices_per_mwh(self, plant: Context) -> tuple[Vector, Vector]:
        """Of a surplus and of a deficit, with all fees and the CO2."""
        paid = plant.values(self.buy_price_per_mwh) + plant.values(self.buy_fee_per_mwh) + self.co2_cost_per_mwh(plant)
        return plant.values(self.sell_price_per_mwh) - plant.values(self.sell_fee_per_mwh), paid

    def bill_for(self, load_mw: Vector, plant: Context) -> float:
        """What that load would cost from this meter alone."""
        energy = load_mw @ self.prices_per_mwh(plant)[1] * plant.timeline.step_h
        return float(energy + self.peak_costs(load_mw, plant.timeline).sum())

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        """It comes last, so that the balance tells how much the site can make and use."""
        (earned, paid), hours = self.prices_per_mwh(plant), plant.timeline.step_h
        least_mw, most_mw = block.model.range_of(balance.surplus_mw(self.electricity_bus), far=MOST_MW)
        bought = block.variable("bought", upper=np.clip(-least_mw, 0, self.max_buy_mw))
        sold = block.variable("sold", upper=np.clip(most_mw, 0, self.max_sell_mw))
        balance.supply(self.electricity_bus, bought - sold)
        block.expression(
            "cost", (bought * paid - sold * earned).sum() * hours + self.add_peaks(block, bought, plant.timeline)
        )
        tempting = (earned > paid) & (bought.upper > 0) & (sold.upper > 0)
        selling = block.binary("selling") if tempting.any() else constant(0)
        block.constraint("buys_or", bought <= (1 - selling) * bought.upper, where=tempting)
        block.constraint("sells", sold <= selling * sold.upper, where=tempting)

    def decisions_for(self, surplus_mw: Vector) -> Decisions:
        return {"bought": np.maximum(-surplus_mw, 0), "sold": np.maximum(surplus_mw, 0)}

    @property
    def opposed(self) -> tuple[str, str]:
        return "bought", "sold"

    def completed(self, decisions: Decisions, plant: Context) -> Decisions:
        if not decisions:
            return {}
        return {
            "selling": (decisions["sold"] > 0).astype(float),
            **self.peak_values(decisions["bought"], plant.timeline),
        } | decisions

    def ports(self, plant: Context) -> list[Port]:
        return [Port("bought_mw", self.electricity_bus, 1), Port("sold_mw", self.electricity_bus, -1)]

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        (earned, paid), bought_mwh = self.prices_per_mwh(plant), columns["bought_mw"] * plant.timeline.step_h
        co2 = bought_mwh * self.co2_cost_per_mwh(plant)
        return {
            "electricity": bought_mwh * paid - co2 - columns["sold_mw"] * plant.timeline.step_h * earned,
            "co2": co2,
            "peak_charges": self.peak_costs(columns["bought_mw"], plant.timeline),
        }

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        net = self.decisions_for(decisions["sold"] - decisions["bought"])
        earned, paid = self.prices_per_mwh(plant)
        return {
            "bought_mw": net["bought"],
            "sold_mw": net["sold"],
            "buy_price_per_mwh": paid,
            "sell_price_per_mwh": earned,
        }


class Meter(Grid):
    """A further connection to the grid, with its own prices. What is behind it is not netted against the rest."""

    bus: str | None = Field(None, description="The electricity bus behind it. By default one of its own name.")

    @property
    def electricity_bus(self) -> str:
        assert self.bus, "The instance fills it in."
        return self.bus
