"""The keys of `water-tanks`."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optmodel.hen.schema import Celsius, ProcessSpec
from optmodel.inputs.section import KeyFault, Section

WaterCelsius = Annotated[float, Field(ge=0, le=200)]

WATER_KJ_PER_KG_K = 4.19
"""One value for all temperatures, so that flows mix by the lever rule. It is within 1 % up to 100 °C."""


class WaterDemand(Section):
    """Warm or hot water that the process takes. It is made from fresh water."""

    name: str = Field(min_length=1, description="Its name.")
    temperature_c: WaterCelsius = Field(description="The temperature that it must have.")
    flow_kg_per_s: float | None = Field(None, gt=0, le=1e9, description="Its flow. Give this or `duty_kw`.")
    duty_kw: float | None = Field(None, gt=0, le=1e12, description="The heat that takes it from `fresh_water_c`.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.flow_kg_per_s is None) == (self.duty_kw is None):
            raise KeyFault("flow_kg_per_s", f"or duty_kw should be given for {self.name}, and only one of them.")
        return self


class TankChoice(Section):
    """What may be chosen."""

    max_count: int | None = Field(
        None, ge=1, le=20, description="The most tanks. By default one for each demand temperature."
    )
    step_k: float = Field(1.0, gt=0, description="A tank stands at a multiple of this, or at a demand's temperature.")
    min_gain_share: float = Field(
        0.01, ge=0, lt=1, description="More tanks are advised only if they free more than this share of the maximum."
    )


class HeatUse(Section):
    """A use of the freed heat."""

    price_per_mwh: float = Field(0.0, ge=0, description="What the heat that it delivers is worth.")
    max_kw: float | None = Field(None, ge=0, description="The most that can be delivered.")
    hours_per_year: float | None = Field(None, gt=0, le=8784, description="Its hours. By default the mill's.")


class DistrictHeat(HeatUse):
    """Water for a district-heating network."""

    return_c: Celsius = Field(45.0, description="The temperature that the water comes back with.")
    supply_c: Celsius = Field(85.0, description="The temperature that it must reach.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.supply_c <= self.return_c:
            raise KeyFault("supply_c", f"({self.supply_c}) should be above return_c ({self.return_c}).")
        return self


class RaisedSteam(HeatUse):
    """Low-pressure steam, raised from feed water at its boiling point."""

    temperature_c: Celsius = Field(144.0, description="Where it boils: 144 °C at 4 bar.")
    electricity_per_mwh: float = Field(0.0, ge=0, le=1, description="The MWh of electricity that a MWh of it makes.")


class HeatPump(HeatUse):
    """A heat pump on the freed heat. It buys its electricity at `electricity_price_per_mwh`."""

    source_c: Celsius = Field(85.0, description="The temperature at which it takes heat.")
    delivery_c: Celsius = Field(144.0, description="The temperature at which it delivers.")
    carnot_share: float = Field(0.5, gt=0, le=1, description="Its COP as a share of the ideal one.")

    @property
    def cop(self) -> float:
        return self.carnot_share * (self.delivery_c + 273.15) / (self.delivery_c - self.source_c)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.delivery_c <= self.source_c:
            raise KeyFault("delivery_c", f"({self.delivery_c}) should be above source_c ({self.source_c}).")
        if self.cop <= 1:
            raise KeyFault("carnot_share", f"({self.carnot_share}) gives a COP of {self.cop:.2f}. It must be above 1.")
        return self


class HeatUses(Section):
    """The uses to compare. Each is valued as if it had all the freed heat to itself."""

    district_heat: DistrictHeat | None = Field(None, description="Selling it as district heat.")
    steam: RaisedSteam | None = Field(None, description="Raising low-pressure steam.")
    heat_pump: HeatPump | None = Field(None, description="Lifting it with a heat pump.")


class WaterSpec(ProcessSpec):
    """The tanks of a warm-water system that free the most heat. `streams` are the hot streams left to it."""

    kind: Literal["water-tanks"] = Field(description="The kind of study.")
    fresh_water_c: WaterCelsius = Field(description="The temperature that all water starts from.")
    demands: list[WaterDemand] = Field(min_length=1, description="The water that the process takes.")
    tanks: TankChoice = Field(default_factory=TankChoice, description="What may be chosen.")
    uses: HeatUses = Field(default_factory=HeatUses, description="What the freed heat could be used for.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [demand.name for demand in self.demands]
        for demand in self.demands:
            if names.count(demand.name) > 1:
                raise KeyFault(f"demands.{demand.name}", "is the name of more than one demand. Rename them.")
            if demand.temperature_c <= self.fresh_water_c:
                fault = f"({demand.temperature_c}) should be above fresh_water_c ({self.fresh_water_c})."
                raise KeyFault(f"demands.{demand.name}.temperature_c", fault)
        for row in self.streams:
            if row.side == "cold" or row.supply_c < row.target_c:
                raise KeyFault(f"streams.{row.name}", "is cold. List only hot streams here, and water under demands.")
            if row.period is not None or row.only_with is not None:
                key = "only_with" if row.period is None else "period"
                raise KeyFault(f"streams.{row.name}.{key}", "cannot be honoured by the tank method. Remove it.")
        if self.utilities:
            raise KeyFault("utilities", "take no part in the tank method. Remove them; prices go under uses.")
        if self.uses.heat_pump and "electricity_price_per_mwh" not in self.model_fields_set:
            raise KeyFault("electricity_price_per_mwh", "is missing, and the heat pump needs it. Add it at the top.")
        return self
