"""Combined heat and power."""

from __future__ import annotations

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.link import Link
from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.components.component import Decisions, Megawatts
from optmodel.plant.components.context import Context
from optmodel.plant.components.producer import METER, Conversion, Producer
from optmodel.plant.varying import Varies
from optmodel.solvers.algebra import Block, Expression, total
from optmodel.solvers.outcome import Vector


class Corner(Section):
    """A corner of a CHP unit's operating region."""

    heat_mw: Megawatts = Field(description="Heat output.")
    power_mw: Megawatts = Field(description="Net electricity.")
    fuel_mw: Megawatts = Field(description="Fuel input.")


class Chp(Producer):
    """An engine or a steam plant that makes heat and electricity: in a fixed ratio, with a bypass or a condensing
    tail, or anywhere within a region.

    power[t] = power_to_heat * heat[t] - bypassed[t] + tail[t],    bypassed[t] <= power_to_heat * heat[t]
    fuel[t]  = (heat[t] - bypassed[t] / (1 + power_to_heat)) / efficiency + tail[t] / tail_efficiency

    Steam that bypasses the turbine gives as heat what it would have given as heat and power. In a region, heat,
    power and fuel are one weighted mean of the corners, with weights that sum to on[t].
    """

    type: Literal["chp"]
    fuel: str = Field(description="The name of its fuel.")
    efficiency: Annotated[float | str | None, Varies("share", 0.01, 1.5)] = Field(None, description="Heat per fuel.")
    power_to_heat: Annotated[float | str | None, Varies("number", 0, 100)] = Field(
        None, description="Electricity per heat."
    )
    bypass: bool = Field(False, description="Whether steam may bypass the turbine, for heat without power.")
    tail_mw: Megawatts = Field(0.0, description="The most electricity that a condensing tail adds.")
    tail_efficiency: float = Field(0.25, gt=0, le=1, description="That electricity per added fuel.")
    region: list[Corner] | None = Field(None, min_length=1, description="In place of the five keys above.")
    cycle: Link = Field(None, description="A `chp-cycle` instance, which fills in `region`, `min_mw` and `max_mw`.")
    meter: str | None = METER

    @model_validator(mode="after")
    def _check_outputs(self) -> Self:
        for key in ("efficiency", "power_to_heat", "bypass", "tail_mw"):
            if self.region and getattr(self, key):
                raise KeyFault(key, "and region are both given. Keep one.")
        for key in ("efficiency", "power_to_heat"):
            if not self.region and getattr(self, key) is None:
                raise KeyFault(key, "is missing. Add it, a region or a cycle.")
        return self

    @property
    def burns(self) -> str:
        return self.fuel

    @property
    def electric(self) -> bool:
        return True

    @property
    def makes_power(self) -> bool:
        return True

    def full_load_mw(self, plant: Context) -> dict[str, float]:
        full_mw = super().full_load_mw(plant)
        if self.region:
            most = {key: max(getattr(corner, key) for corner in self.region) for key in ("power_mw", "fuel_mw")}
            return full_mw | {"electricity": most["power_mw"], "fuel": most["fuel_mw"]}
        tail_mw = {"electricity": self.tail_mw, "fuel": self.tail_mw / self.tail_efficiency}
        return {on: mw + tail_mw.get(on, 0) for on, mw in full_mw.items()}

    @property
    def is_committable(self) -> bool:
        return super().is_committable or bool(self.region or self.tail_mw)

    @property
    def follows_heat(self) -> bool:
        return not (self.region or self.tail_mw or self.bypass)

    def resized(self, size: float) -> Self:
        idle = {"efficiency": 1.0, "power_to_heat": 0.0, "bypass": False, "tail_mw": 0.0, "region": None}
        return super().resized(size).model_copy(update={} if size else idle)

    def fuel_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        """In the fixed ratio."""
        return heat_mw / plant.values(self.efficiency or 1)

    def electricity_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return heat_mw * plant.values(self.power_to_heat or 0)

    def _add_conversion(self, block: Block, plant: Context) -> Conversion:
        if self.region:
            return _add_region(block, self.region)
        fuel_mw, power_mw, _ = super()._add_conversion(block, plant)
        if self.bypass:
            ratio = plant.values(self.power_to_heat or 0)
            bypassed = block.variable("bypassed", upper=self.max_mw * float(ratio.max()))
            block.constraint("bypass_limit", bypassed <= block["heat"] * ratio)
            fuel_mw, power_mw = fuel_mw + bypassed * self._fuel_per_bypassed(plant), power_mw - bypassed
        if self.tail_mw:
            tail = block.variable("tail", upper=self.tail_mw)
            block.constraint("tail_limit", tail <= self.tail_mw * block["on"])
            fuel_mw, power_mw = fuel_mw + tail / self.tail_efficiency, power_mw + tail
        return Conversion(fuel_mw, power_mw)

    def _fuel_per_bypassed(self, plant: Context) -> Vector:
        return -self.fuel_mw(1 / (1 + plant.values(self.power_to_heat or 0)), plant)

    def _converted(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        if self.region:
            return {"fuel_mw": decisions["burnt"], "power_mw": decisions["power"]}
        heat_mw, nothing = decisions["heat"] * decisions["on"], np.zeros_like(decisions["heat"])
        bypassed_mw, tail_mw = decisions.get("bypassed", nothing), decisions.get("tail", nothing)
        fuel_mw = self.fuel_mw(heat_mw, plant) + self._fuel_per_bypassed(plant) * bypassed_mw
        power_mw = self.electricity_mw(heat_mw, plant) - bypassed_mw
        own = {"bypassed_mw": bypassed_mw} if self.bypass else {}
        own |= {"tail_mw": tail_mw} if self.tail_mw else {}
        return {"fuel_mw": fuel_mw + tail_mw / self.tail_efficiency, "power_mw": power_mw + tail_mw, **own}


def _add_region(block: Block, region: list[Corner]) -> Conversion:
    weights = [each.variable("weight", upper=1) for each in block.add_blocks("corner", range(len(region))).values()]
    power = block.variable("power", upper=max(corner.power_mw for corner in region))
    burnt = block.variable("burnt", upper=max(corner.fuel_mw for corner in region))

    def mean_of(key: str) -> Expression:
        return total(getattr(corner, key, 1.0) * weight for corner, weight in zip(region, weights, strict=True))

    means = {"heat_mw": block["heat"], "power_mw": power, "fuel_mw": burnt, "on": block["on"]}
    block.constraints("within_region", {key: mean == mean_of(key) for key, mean in means.items()})
    return Conversion(burnt, power)
