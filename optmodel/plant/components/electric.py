"""Heat and cooling from electricity."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.components.bus import COLD
from optmodel.plant.components.context import Context, Surroundings
from optmodel.plant.components.curve import PartLoadUnit
from optmodel.plant.components.efficiency import Portion
from optmodel.plant.components.producer import METER, Conversion, Producer
from optmodel.plant.varying import Varies
from optmodel.solvers.algebra import Block, constant
from optmodel.solvers.outcome import Vector

Temperature = Annotated[float | str | None, Varies("temperature", -100, 300)]


class ElectricBoiler(Producer):
    """An electric boiler.

    electricity[t] = heat[t] / efficiency
    """

    type: Literal["electric_boiler"]
    efficiency: float = Field(0.99, ge=0.01, le=1, description="Heat per electricity.")
    meter: str | None = METER
    renewable: bool = Field(False, description="Whether its heat counts toward the renewable share.")

    @property
    def electric(self) -> bool:
        return True

    def electricity_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return -heat_mw / self.efficiency


class CopPoint(Section):
    """A point of a heat pump's or a chiller's part-load curve."""

    load_share: Portion = Field(description="Output as a share of `max_mw`.")
    cop_share: float = Field(ge=0.05, le=3, description="The COP at that load, as a share of the unit's COP.")


class _CompressionUnit(PartLoadUnit):
    part_load: list[CopPoint] | None = Field(
        None, min_length=2, description="COP against load, from `min_mw` or less up to full load."
    )
    meter: str | None = METER

    @abstractmethod
    def cops(self, plant: Context) -> Vector: ...

    @property
    def electric(self) -> bool:
        return True

    @property
    def load_shares(self) -> list[float]:
        return [point.load_share for point in self.part_load or ()]

    def efficiencies(self, plant: Context) -> Vector:
        return np.outer([point.cop_share for point in self.part_load or ()] or [1.0], self.cops(plant))

    def electricity_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return -self.drive_mw(heat_mw, plant) * self.electric

    def resized(self, size: float) -> Self:
        return super().resized(size).model_copy(update={} if size else {"part_load": None})

    def loosened(self, smallest: float, optional: bool) -> Self:
        loosened = super().loosened(smallest, optional)
        if not self.part_load or smallest == self.max_mw:
            return loosened
        best = max(point.cop_share for point in self.part_load)
        return loosened.model_copy(
            update={"part_load": [CopPoint(load_share=share, cop_share=best) for share in (0, 1)]}
        )


class HeatPump(_CompressionUnit):
    """A heat pump, with a given COP or one that follows its temperatures. On a cold `from_bus` it is a heat-recovery
    chiller.

    electricity[t] = heat[t] / cop[t],    cop[t] = carnot_share * sink[t] / (sink[t] - source[t]), in kelvin
    source[t] = heat[t] - electricity[t], or source_per_heat[t] * heat[t]
    """

    type: Literal["heat_pump"]
    cop: Annotated[float | str | None, Varies("number", 0.5, 50)] = Field(
        None, description="Heat per electricity. Give this, or `source_c` and `sink_c`."
    )
    source_c: Temperature = Field(None, description="The temperature of its heat source.")
    sink_c: Temperature = Field(None, description="The temperature that it delivers.")
    carnot_share: float = Field(0.5, gt=0, le=1, description="Its share of the ideal COP between those two.")
    max_cop: float = Field(10.0, ge=1, le=50, description="A cap on that COP, for small lifts.")
    from_bus: str | None = Field(
        None,
        description="Its source: a bus that it takes heat from, or a cold one that it cools. By default a free one.",
    )
    source_per_heat: Annotated[float | str | None, Varies("number", 0, 10)] = Field(
        None, description="What it takes from there, per MW of heat. By default 1 - 1/COP."
    )
    renewable: bool = Field(False, description="Whether its heat counts toward the renewable share.")

    @model_validator(mode="after")
    def _check_cop(self) -> Self:
        given = [self.source_c is not None, self.sink_c is not None]
        if self.cop is not None and any(given):
            raise KeyFault("cop", "and temperatures are both given. Keep one.")
        if self.cop is None and not all(given):
            raise KeyFault("cop", "is missing. Add it, or both source_c and sink_c.")
        if self.source_per_heat is not None and self.from_bus is None:
            raise KeyFault("source_per_heat", "needs a source. Add from_bus, or remove it.")
        self._check_curve("part_load")
        return self

    def cops(self, plant: Context) -> Vector:
        if self.cop is not None:
            return plant.values(self.cop)
        source_c, sink_c = plant.values(self.source_c or 0), plant.values(self.sink_c or 0)
        cop = self.carnot_share * (sink_c + 273.15) / np.maximum(sink_c - source_c, 1e-6)
        return np.clip(cop, 1, self.max_cop)

    def taken_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        if self.source_per_heat is not None:
            return heat_mw * plant.values(self.source_per_heat)
        return heat_mw - self.drive_mw(heat_mw, plant)

    def _add_conversion(self, block: Block, plant: Context) -> Conversion:
        heat, drive_mw = block["heat"], self._add_drive(block, plant)
        source_mw = heat - drive_mw if self.source_per_heat is None else heat * plant.values(self.source_per_heat)
        return Conversion(constant(plant.values(0)), -drive_mw, source_mw.merged())


class Chiller(_CompressionUnit):
    """A chiller on a cold bus: electric, or an absorption chiller that runs on the heat of its `from_bus`.

    electricity[t] = cooling[t] / cop[t]
    """

    type: Literal["chiller"]
    cop: Annotated[float | str, Varies("number", 0.1, 50)] = Field(description="Cooling per electricity, or per heat.")
    from_bus: str | None = Field(None, description="For an absorption chiller: the bus whose heat drives it.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_curve("part_load")
        return self

    @property
    def output(self) -> str:
        return "cooling"

    @property
    def electric(self) -> bool:
        return self.from_bus is None

    def cops(self, plant: Context) -> Vector:
        return plant.values(self.cop)

    def taken_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return self.drive_mw(heat_mw, plant)

    def misfit(self, spec: Surroundings) -> str | None:
        if self.from_bus and spec.carrier_of(self.from_bus) == COLD:
            return f'from_bus is the cold bus "{self.from_bus}". Name that as its bus, and a source of heat here.'
        return super().misfit(spec)

    def _add_conversion(self, block: Block, plant: Context) -> Conversion:
        nothing, drive_mw = constant(plant.values(0)), self._add_drive(block, plant)
        return Conversion(nothing, -drive_mw if self.electric else nothing, drive_mw)
