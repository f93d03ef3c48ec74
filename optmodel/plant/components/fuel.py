"""A fuel that boilers burn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from optmodel.inputs.money import Rate
from optmodel.inputs.section import Section
from optmodel.plant.varying import EnergyPrice, Varies
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant


class Fuel(Section):
    """A fuel. Its MWh are those of the fuel, before a boiler's losses."""

    price_per_mwh: EnergyPrice = Field(description="Price of the fuel.")
    co2_kg_per_mwh: Annotated[float | str, Varies("co2_factor", 0)] = Field(0.0, description="CO2 that the fuel emits.")
    co2_price_per_t: Annotated[float | str, Varies("co2_price", 0)] = Field(0.0, description="Price paid on that CO2.")
    escalation: Rate = Field(0.0, description="Yearly rise of the price, for the NPV: 0.02 for 2 %.")
    renewable: bool = Field(False, description="Whether heat from it counts toward the wood share.")

    def co2_cost_per_mwh(self, plant: Plant) -> Vector:
        return plant.values(self.co2_kg_per_mwh) / 1000 * plant.values(self.co2_price_per_t)

    def cost_per_mwh(self, plant: Plant) -> Vector:
        return plant.values(self.price_per_mwh) + self.co2_cost_per_mwh(plant)
