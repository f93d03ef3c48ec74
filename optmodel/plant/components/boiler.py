"""A boiler."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
import pyomo.core as pyo
from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.components.component import Decisions, Relation
from optmodel.plant.components.producer import Conversion, Producer, Terms
from optmodel.plant.varying import Varies
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant

_BEST_EFFICIENCY = 1.5  # Condensing wet wood gives well over 1 on the lower heating value.


class PartLoadPoint(Section):
    """A point of a boiler's efficiency curve."""

    load_share: float = Field(ge=0, le=1, description="Heat output as a share of `max_mw`.")
    efficiency: float = Field(ge=0.01, le=_BEST_EFFICIENCY, description="Heat per fuel at that load.")


class Boiler(Producer):
    """A boiler. Its fuel use is linear in the heat between the points of its curve.

    heat[t] = heat_at[0] * on[t] + sum(segment[k].heat[t])
    fuel[t] = fuel_at[0] * on[t] + sum(slope[k] * segment[k].heat[t])

    Segments fill in order: width[k] * reached[k+1][t] <= segment[k].heat[t] <= width[k] * reached[k][t].
    At a constant efficiency all this is fuel[t] = heat[t] / efficiency.
    """

    type: Literal["boiler"]
    fuel: str = Field(description="The name of its fuel.")
    efficiency: Annotated[float | str | None, Varies("share", 0.01, _BEST_EFFICIENCY)] = Field(
        None, description="Heat per fuel, at every load. Give this or `part_load`."
    )
    part_load: list[PartLoadPoint] | None = Field(
        None, min_length=2, description="Efficiency against load, from `min_mw` or less up to full load."
    )

    @model_validator(mode="after")
    def _check_efficiency(self) -> Self:
        if self.efficiency is None and self.part_load is None:
            raise KeyFault("efficiency", "is missing. Add it, or a part_load curve.")
        if self.part_load is None:
            return self
        if self.efficiency is not None:
            raise KeyFault("efficiency", "and part_load are both given. Keep one.")
        shares = [point.load_share for point in self.part_load]
        if any(low >= high for low, high in pairwise(shares)):
            raise KeyFault("part_load", "is out of order. List its points by rising load_share.")
        if shares[0] * self.max_mw > self.min_mw + 1e-9 or shares[-1] < 1:
            least = self.min_mw / (self.max_mw or 1)
            raise KeyFault("part_load", f"should reach from a load_share of {least:.4g} or less up to 1.")
        return self

    @property
    def needs_switch(self) -> bool:
        return super().needs_switch or self.part_load is not None

    def resized(self, size: float) -> Self:
        resized = super().resized(size)
        return resized if size else resized.model_copy(update={"efficiency": 1.0, "part_load": None})

    @property
    def burns(self) -> str:
        return self.fuel

    @property
    def has_curve(self) -> bool:
        return self.part_load is not None

    def corners_mw(self) -> list[float]:
        return self.curve_mw()[0].tolist() if self.part_load else super().corners_mw()

    def curve_mw(self) -> tuple[Vector, Vector]:
        """Heat and fuel at the corners of the part-load curve, from `min_mw` to `max_mw`."""
        assert self.part_load
        heat_mw = np.array([point.load_share * self.max_mw for point in self.part_load])
        fuel_mw = heat_mw / [point.efficiency for point in self.part_load]
        corners_mw = np.array([self.min_mw, *heat_mw[heat_mw > self.min_mw + 1e-9]])
        return corners_mw, np.interp(corners_mw, heat_mw, fuel_mw)

    def fuel_mw(self, heat_mw: Vector, plant: Plant) -> Vector:
        """The fuel that it burns for this heat while it is on."""
        if self.efficiency is None:
            # Less than the minimum is measured in a step that the boiler ran for a part of.
            part = np.minimum(heat_mw / self.min_mw, 1) if self.min_mw else 1
            return np.interp(heat_mw, *self.curve_mw()) * part
        return heat_mw / plant.values(self.efficiency)

    def _add_conversion(self, block: pyo.Block, plant: Plant) -> Conversion:
        return (
            Conversion(self._add_curve(block, plant), []) if self.part_load else super()._add_conversion(block, plant)
        )

    def _add_curve(self, block: pyo.Block, plant: Plant) -> Terms:
        """Add the segments, and return the fuel use as factors of variables."""
        steps, (heat_at, fuel_at) = plant.timeline.steps, self.curve_mw()
        widths_mw, slopes = np.diff(heat_at).tolist(), np.diff(fuel_at) / np.diff(heat_at)
        segments = block.segment = pyo.Block(range(len(widths_mw)))
        for k, segment in segments.items():
            segment.heat = pyo.Var(steps, bounds=(0.0, widths_mw[k]))
            if k:
                segment.reached = pyo.Var(steps, domain=pyo.Binary)

        @block.Constraint(steps)
        def heat_of_segments(_: pyo.Block, t: int) -> Relation:
            return block.heat[t] == self.min_mw * block.on[t] + sum(part.heat[t] for part in segments.values())

        @block.Constraint(range(len(widths_mw)), steps)
        def empty_until_reached(_: pyo.Block, k: int, t: int) -> Relation:
            return segments[k].heat[t] - widths_mw[k] * (segments[k].reached[t] if k else block.on[t]) <= 0

        @block.Constraint(range(len(widths_mw) - 1), steps)
        def full_before_the_next(_: pyo.Block, k: int, t: int) -> Relation:
            return segments[k].heat[t] - widths_mw[k] * segments[k + 1].reached[t] >= 0

        above_minimum = [(plant.values(slopes[k]), segment.heat) for k, segment in segments.items()]
        return [(plant.values(fuel_at[0]), block.on), *above_minimum]

    def assignments(self, block: pyo.Block, decisions: Decisions, plant: Plant) -> Iterator[tuple[pyo.Var, Vector]]:
        yield from super().assignments(block, decisions, plant)
        corners_mw = self.curve_mw()[0].tolist() if self.part_load else []
        for k, (low_mw, high_mw) in enumerate(pairwise(corners_mw)):
            yield block.segment[k].heat, np.clip(decisions["heat"] - low_mw, 0, high_mw - low_mw)
            if k:
                yield block.segment[k].reached, (decisions["heat"] > low_mw).astype(float)

    def _converted(self, decisions: Decisions, plant: Plant) -> dict[str, Vector]:
        return {"fuel_mw": self.fuel_mw(decisions["heat"], plant) * decisions["on"]}
