"""Heat from electricity."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault
from optmodel.plant.components.component import Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.components.producer import Producer
from optmodel.plant.varying import Varies
from optmodel.solvers.outcome import Vector

Temperature = Annotated[float | str | None, Varies("temperature", -100, 300)]


class ElectricUnit(Producer):
    electric = True

    renewable: bool = Field(False, description="Whether its heat counts toward the renewable share.")

    @abstractmethod
    def heat_per_electricity(self, plant: Context) -> Vector: ...

    def is_renewable(self, plant: Context) -> bool:
        return self.renewable

    def electricity_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return -heat_mw / self.heat_per_electricity(plant)

    def _converted(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        return {"electricity_mw": -self.electricity_mw(decisions["heat"] * decisions["on"], plant)}


class ElectricBoiler(ElectricUnit):
    """An electric boiler.

    electricity[t] = heat[t] / efficiency
    """

    type: Literal["electric_boiler"]
    efficiency: float = Field(0.99, ge=0.01, le=1, description="Heat per electricity.")

    def heat_per_electricity(self, plant: Context) -> Vector:
        return plant.values(self.efficiency)


class HeatPump(ElectricUnit):
    """A heat pump, with a given COP or one that follows its temperatures.

    electricity[t] = heat[t] / cop[t],    cop[t] = carnot_share * sink[t] / (sink[t] - source[t]), in kelvin
    """

    type: Literal["heat_pump"]
    cop: Annotated[float | str | None, Varies("number", 0.5, 50)] = Field(
        None, description="Heat per electricity. Give this, or `source_c` and `sink_c`."
    )
    source_c: Temperature = Field(None, description="The temperature of its heat source.")
    sink_c: Temperature = Field(None, description="The temperature that it delivers.")
    carnot_share: float = Field(0.5, gt=0, le=1, description="Its share of the ideal COP between those two.")
    max_cop: float = Field(10.0, ge=1, le=50, description="A cap on that COP, for small lifts.")

    @model_validator(mode="after")
    def _check_cop(self) -> Self:
        given = [self.source_c is not None, self.sink_c is not None]
        if self.cop is not None and any(given):
            raise KeyFault("cop", "and temperatures are both given. Keep one.")
        if self.cop is None and not all(given):
            raise KeyFault("cop", "is missing. Add it, or both source_c and sink_c.")
        return self

    def heat_per_electricity(self, plant: Context) -> Vector:
        if self.cop is not None:
            return plant.values(self.cop)
        source_c, sink_c = plant.values(self.source_c or 0), plant.values(self.sink_c or 0)
        cop = self.carnot_share * (sink_c + 273.15) / np.maximum(sink_c - source_c, 1e-6)
        return np.clip(cop, 1, self.max_cop)
