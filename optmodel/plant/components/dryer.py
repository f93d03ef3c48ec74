"""A belt dryer with its stock of dried fuel."""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault
from optmodel.physics import drying, wood
from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import Decisions
from optmodel.plant.components.context import Context, Surroundings
from optmodel.plant.components.purchase import SIZE, SizeTerms
from optmodel.plant.components.store import Store
from optmodel.solvers.algebra import Block, total
from optmodel.solvers.outcome import Vector


class BeltDryer(Store):
    """It stores heat as dryness: the level is the further heat that the boilers will get from the dried stock.

    level[t] = level[t-1] * (1 - loss_per_hour)^hours + (efficiency * charge[t] - discharge[t]) * hours
    charge[t] <= the heat that warms the air through its belt
    discharge[t] <= boost * sum(heat[t] of its boilers)

    The boilers' own columns are those of wet fuel, and `boost` is what they gain when all of it is dried. So dried fuel
    raises the output of a constant boiler, and saves fuel in one that follows the load. Drying and burning may overlap.
    """

    has_plain_equations = False
    size_key = "area_m2"
    size_unit = "m²"

    type: Literal["belt_dryer"]
    area_m2: Annotated[float, Field(ge=0, le=1e7), SIZE] = Field(description="Area of the belt.")
    dries: str = Field(description="The name of the fuel. The boilers on its `bus` that burn it get the dried fuel.")
    efficiency: float = Field(gt=0, le=1, description="Heat that the boilers gain per heat drawn.")
    wet_moisture: float = Field(gt=0, lt=1, description="Water as a share of the fuel's mass, before drying.")
    dried_moisture: float = Field(ge=0, lt=1, description="The same after drying.")
    stock_m3: float = Field(0.0, ge=0, le=1e9, description="Room for dried fuel. Without any, it is burnt at once.")
    loss_per_hour: float = Field(0.0, ge=0, lt=1, description="Share of the level that is lost in an hour.")
    air_warming_k: float = Field(80.0, gt=0, le=300, description="How much the drying air is warmed.")
    air_m_per_s: float = Field(0.75, gt=0, le=10, description="Speed of the air through the bed.")
    dry_mj_per_kg: float = Field(19.0, gt=0, le=50, description="Lower heating value of the dry matter.")
    bulk_kg_per_m3: float = Field(350.0, gt=0, le=2000, description="Bulk density of the wet fuel.")
    boiler_efficiency: float = Field(0.9, gt=0, le=1.5, description="To turn the stock's volume into heat.")

    @property
    def belt_mw(self) -> float:
        return float(drying.belt_mw(self.area_m2, self.air_m_per_s, self.air_warming_k))

    @property
    def boost(self) -> float:
        wet_mj_per_kg = wood.heating_value_mj_per_kg(self.dry_mj_per_kg, self.wet_moisture)
        return float(self._gain_mj_per_wet_kg / wet_mj_per_kg)

    @property
    def stock_mwh_per_m3(self) -> float:
        return self.boiler_efficiency * self.bulk_kg_per_m3 * self._gain_mj_per_wet_kg / 3600

    @property
    def _gain_mj_per_wet_kg(self) -> float:
        return float((1 - self.wet_moisture) * drying.gain_mj_per_dry_kg(self.wet_moisture, self.dried_moisture))

    @property
    def full_mwh(self) -> float:
        return self.area_m2 and self.stock_m3 * self.stock_mwh_per_m3

    @property
    def hourly_loss(self) -> float:
        return self.loss_per_hour

    @property
    def smallest_size(self) -> float:
        return 0.0

    def boilers(self, spec: Surroundings) -> list[str]:
        burners = {name: unit for name, unit in spec.units.items() if unit.burns == self.dries and unit.makes_heat}
        return [name for name, unit in burners.items() if spec.bus_of(unit) == spec.bus_of(self)]

    def misfit(self, spec: Surroundings) -> str | None:
        if self.boilers(spec):
            return None
        return f'dries names "{self.dries}", which no boiler on its bus burns. Check the fuel and the bus.'

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        units, limit_mw = Block(block.model).blocks("units"), self.charge_limit_mw
        self._add_level(block, plant)
        charge = block.variable("charge", upper=min(self.belt_mw, math.inf if limit_mw is None else limit_mw))
        discharge = block.variable("discharge", upper=self.discharge_limit_mw)
        balance.draw(self.from_bus or plant.bus_of(self), charge)
        balance.supply(plant.bus_of(self), discharge)
        stored_mw = self.efficiency * self.charge_efficiency * charge
        self._add_balance(block, plant, stored_mw - discharge / self.discharge_efficiency)
        boilers_mw = total(units[name]["heat"] for name in self.boilers(plant.spec))
        block.constraint("fuel_flow", discharge <= self.boost * boilers_mw)

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        block.constraint("within_size", block["charge"] <= self.belt_mw / self.area_m2 * terms.size)
        self._hold_heat_only_if_built(block, plant, terms)

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        return {
            "charge_mw": decisions["charge"],
            "discharge_mw": decisions["discharge"],
            "level_mwh": decisions["level"],
            "stock_m3": decisions["level"] / self.stock_mwh_per_m3,
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.dried_moisture >= self.wet_moisture:
            raise KeyFault("dried_moisture", f"({self.dried_moisture}) should be below wet_moisture.")
        if wood.heating_value_mj_per_kg(self.dry_mj_per_kg, self.wet_moisture) <= 0:
            raise KeyFault("wet_moisture", f"({self.wet_moisture}) leaves the fuel no heating value.")
        return self._check_initial_level()
