"""A boiler."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.link import Link
from optmodel.inputs.section import KeyFault
from optmodel.plant.components.component import Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.components.efficiency import BEST_EFFICIENCY, EfficiencyMap, PartLoadPoint, along_curve
from optmodel.plant.components.producer import Conversion, Producer
from optmodel.plant.varying import Varies
from optmodel.solvers.algebra import Block, Expression, constant, total
from optmodel.solvers.outcome import Vector


class Boiler(Producer):
    """A boiler. Its fuel use is linear in the heat between the points of its curve.

    heat[t] = heat_at[0] * on[t] + sum(segment[k].heat[t])
    fuel[t] = fuel_at[0][t] * on[t] + sum(slope[k][t] * segment[k].heat[t])

    Segments fill in order: width[k] * reached[k+1][t] <= segment[k].heat[t] <= width[k] * reached[k][t].
    At a constant efficiency all this is fuel[t] = heat[t] / efficiency.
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
        shares = self._load_shares
        if any(low >= high for low, high in pairwise(shares)):
            raise KeyFault(given[0], "is out of order. List its points by rising load_share.")
        if shares and (shares[0] * self.max_mw > self.min_mw + 1e-9 or shares[-1] < 1):
            least = self.min_mw / (self.max_mw or 1)
            raise KeyFault(given[0], f"should reach from a load_share of {least:.4g} or less up to 1.")
        return self

    @property
    def is_committable(self) -> bool:
        return super().is_committable or self.has_curve

    def resized(self, size: float) -> Self:
        resized = super().resized(size)
        return resized if size else resized._with_efficiency(1.0)

    def loosened(self, smallest: float, optional: bool) -> Self:
        """A curve gives way to its best efficiency. That eases it only while burning more costs more."""
        loosened = super().loosened(smallest, optional)
        if not self.has_curve or smallest == self.max_mw:
            return loosened
        points = (
            self.efficiency_map.efficiencies if self.efficiency_map else [[p.efficiency for p in self.part_load or ()]]
        )
        return loosened._with_efficiency(max(map(max, points)))

    def _with_efficiency(self, efficiency: float) -> Self:
        return self.model_copy(update={"efficiency": efficiency, "part_load": None, "efficiency_map": None})

    @property
    def burns(self) -> str:
        return self.fuel

    @property
    def has_curve(self) -> bool:
        return self.efficiency is None

    @property
    def _load_shares(self) -> list[float]:
        if self.efficiency_map:
            return self.efficiency_map.load_shares
        return [point.load_share for point in self.part_load or ()]

    def corners_mw(self) -> list[float]:
        """The outputs between which its curve is straight."""
        points_mw = (share * self.max_mw for share in self._load_shares)
        return [self.min_mw, *(mw for mw in points_mw if mw > self.min_mw + 1e-9)]

    def fuel_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        """The fuel that it burns for this heat while it is on."""
        if self.efficiency is not None:
            return heat_mw / plant.values(self.efficiency)
        if self.efficiency_map:
            efficiencies = self.efficiency_map.at(plant.values(plant.spec.fuels[self.fuel].moisture or 0))
        else:
            efficiencies = np.array([[point.efficiency] for point in self.part_load or ()])
        points_mw = np.array(self._load_shares) * self.max_mw
        # Less than the minimum is measured in a step that the boiler ran for a part of.
        part = np.minimum(heat_mw / self.min_mw, 1) if self.min_mw else 1
        return along_curve(np.maximum(heat_mw, self.min_mw), points_mw, points_mw[:, None] / efficiencies) * part

    def _add_conversion(self, block: Block, plant: Context) -> Conversion:
        if self.has_curve:
            return Conversion(self._add_curve(block, plant), constant(plant.values(0)))
        return super()._add_conversion(block, plant)

    def _add_curve(self, block: Block, plant: Context) -> Expression:
        """Add the segments, and return the fuel use."""
        on, widths_mw = block["on"], np.diff(self.corners_mw()).tolist()
        heats, reached = [], [on]
        for k, segment in block.add_blocks("segment", range(len(widths_mw))).items():
            heats.append(segment.variable("heat", upper=widths_mw[k]))
            if k:
                reached.append(segment.binary("reached"))
        block.constraint("heat_of_segments", block["heat"] == self.min_mw * on + total(heats))
        block.constraints("empty_until_reached", {k: heat <= widths_mw[k] * reached[k] for k, heat in enumerate(heats)})
        block.constraints(
            "full_before_the_next", {k: heat >= widths_mw[k] * reached[k + 1] for k, heat in enumerate(heats[:-1])}
        )
        fuel_at = [self.fuel_mw(plant.values(mw), plant) for mw in self.corners_mw()]
        above_minimum = (heat * ((fuel_at[k + 1] - fuel_at[k]) / widths_mw[k]) for k, heat in enumerate(heats))
        return on * fuel_at[0] + total(above_minimum)

    def completed(self, decisions: Decisions) -> Decisions:
        segments = {}
        for k, (low_mw, high_mw) in enumerate(pairwise(self.corners_mw() if self.has_curve else [])):
            segments[f"segment[{k}].heat"] = np.clip(decisions["heat"] - low_mw, 0, high_mw - low_mw)
            segments[f"segment[{k}].reached"] = (decisions["heat"] > low_mw).astype(float)
        return super().completed(decisions) | segments

    def _converted(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        return {"fuel_mw": self.fuel_mw(decisions["heat"], plant) * decisions["on"]}
