"""The general converter: any mix of fuel, electricity and heat, in proportion to one output."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault
from optmodel.plant.components.context import Context
from optmodel.plant.components.producer import METER, Producer
from optmodel.plant.varying import Varies
from optmodel.solvers.outcome import Vector

Ratio = Annotated[float | str, Varies("number", 0, 1000)]


class Converter(Producer):
    """A unit whose flows are each a ratio times its output, such as a gas-fired absorption heat pump.

    fuel[t] = fuel_per_output[t] * output[t], and likewise for its power, its electricity and its source
    """

    part = "converter"

    type: Literal["converter"]
    gives: Literal["heat", "cooling"] = Field("heat", description="What it gives to its bus.")
    fuel: str | None = Field(None, description="The name of its fuel.")
    fuel_per_output: Ratio = Field(0.0, description="The fuel that it burns.")
    power_per_output: Ratio = Field(0.0, description="The electricity that it makes.")
    electricity_per_output: Ratio = Field(0.0, description="The electricity that it uses.")
    from_bus: str | None = Field(None, description="A bus that it takes heat from, or a cold one that it cools.")
    source_per_output: Ratio = Field(0.0, description="What it takes from there.")
    meter: str | None = METER
    renewable: bool = Field(False, description="Without a fuel: whether its heat counts toward the renewable share.")

    @model_validator(mode="after")
    def _check_flows(self) -> Self:
        for ratio, key in (("fuel_per_output", "fuel"), ("source_per_output", "from_bus")):
            if getattr(self, ratio) and getattr(self, key) is None:
                raise KeyFault(key, f"is missing, and {ratio} needs it. Add it.")
        if self.power_per_output and self.electricity_per_output:
            raise KeyFault("power_per_output", "and electricity_per_output are both given. Keep the net one.")
        return self

    @property
    def output(self) -> str:
        return self.gives

    @property
    def burns(self) -> str | None:
        return self.fuel

    @property
    def electric(self) -> bool:
        return bool(self.power_per_output or self.electricity_per_output)

    @property
    def makes_power(self) -> bool:
        return bool(self.power_per_output)

    def fuel_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return heat_mw * plant.values(self.fuel_per_output)

    def electricity_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return heat_mw * (plant.values(self.power_per_output) - plant.values(self.electricity_per_output))

    def taken_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return heat_mw * plant.values(self.source_per_output)
