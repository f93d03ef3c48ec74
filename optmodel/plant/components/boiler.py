"""A boiler."""

from __future__ import annotations

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.link import Link
from optmodel.inputs.section import KeyFault
from optmodel.plant.components.context import Context
from optmodel.plant.components.curve import PartLoadUnit
from optmodel.plant.components.efficiency import BEST_EFFICIENCY, EfficiencyMap, PartLoadPoint
from optmodel.plant.components.producer import Conversion
from optmodel.plant.varying import Varies
from optmodel.solvers.algebra import Block, constant
from optmodel.solvers.outcome import Vector


class Boiler(PartLoadUnit):
    """A boiler.

    fuel[t] = heat[t] / efficiency[t], or linear in the heat between the points of its curve
    """

    type: Literal["boiler"]
    fuel: str = Field(description="The name of its fuel.")
    efficiency: Annotated[float | str | None, Varies("share", 0.01, BEST_EFFICIENCY)] = Field(
        None, description="Heat per fuel, at every load. Give this or one of the next three."
    )
    part_load: list[PartLoadPoint] | None = Field(
        None, min_length=2, description="Efficiency against load, from `min_mw` or less up to full load."
    )
    rating: Link = Field(None, description="A `boiler-rating` instance, which fills in `efficiency_map`.")
    efficiency_map: EfficiencyMap | None = Field(None, description="Efficiency against load and the fuel's moisture.")

    @model_validator(mode="after")
    def _check_efficiency(self) -> Self:
        given = [key for key in ("efficiency", "part_load", "efficiency_map") if getattr(self, key) is not None]
        if not given:
            raise KeyFault("efficiency", "is missing. Add it, a part_load curve or a rating.")
        if len(given) > 1:
            raise KeyFault(given[0], f"and {given[1]} are both given. Keep one.")
        self._check_curve(given[0])
        return self

    @property
    def burns(self) -> str:
        return self.fuel

    @property
    def load_shares(self) -> list[float]:
        if self.efficiency_map:
            return self.efficiency_map.load_shares
        return [point.load_share for point in self.part_load or ()]

    def efficiencies(self, plant: Context) -> Vector:
        if self.efficiency_map:
            return self.efficiency_map.at(plant.values(plant.spec.fuels[self.fuel].moisture or 0))
        if self.part_load:
            return np.array([[point.efficiency] for point in self.part_load])
        return plant.values(self.efficiency or 1)[None]

    def fuel_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        return self.drive_mw(heat_mw, plant)

    def resized(self, size: float) -> Self:
        resized = super().resized(size)
        return resized if size else resized._with_efficiency(1.0)

    def loosened(self, smallest: float, optional: bool) -> Self:
        """A curve gives way to its best efficiency. That eases it only while burning more costs more."""
        loosened = super().loosened(smallest, optional)
        if not self.has_curve or smallest == self.max_mw:
            return loosened
        rows = (
            self.efficiency_map.efficiencies if self.efficiency_map else [[p.efficiency for p in self.part_load or ()]]
        )
        return loosened._with_efficiency(max(map(max, rows)))

    def _with_efficiency(self, efficiency: float) -> Self:
        return self.model_copy(update={"efficiency": efficiency, "part_load": None, "efficiency_map": None})

    def _add_conversion(self, block: Block, plant: Context) -> Conversion:
        return Conversion(self._add_drive(block, plant), constant(plant.values(0)))
