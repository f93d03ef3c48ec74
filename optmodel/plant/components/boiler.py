"""A boiler."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, datetime
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
import pyomo.core as pyo
from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.components.commitment import SwitchedUnit, add_ramps, add_switch
from optmodel.plant.components.component import Balance, Decisions, Relation, variable_up_to, weighted_sum
from optmodel.plant.varying import Share, Varies
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant

_IDLE_MW = 1e-6
_BEST_EFFICIENCY = 1.5  # Condensing wet wood gives well over 1 on the lower heating value.


class PartLoadPoint(Section):
    """A point of a boiler's efficiency curve."""

    load_share: float = Field(ge=0, le=1, description="Heat output as a share of `max_mw`.")
    efficiency: float = Field(ge=0.01, le=_BEST_EFFICIENCY, description="Heat per fuel at that load.")


class Outage(Section):
    """A time in which a boiler is off. Every step that overlaps it counts."""

    start: datetime | date = Field(description="When it begins.")
    end: datetime | date = Field(description="When it is over (exclusive).")


class Boiler(SwitchedUnit):
    """A boiler. Its fuel use is linear in the heat between the points of its curve.

    heat[t] = heat_at[0] * on[t] + sum(segment[k].heat[t])
    fuel[t] = fuel_at[0] * on[t] + sum(slope[k] * segment[k].heat[t])
    cost    = sum(fuel_cost[t] * fuel[t] * hours + start_cost * start[t])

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
    availability: Share = Field(1.0, description="Share of `max_mw` that it can give. Below `min_mw` it is off.")
    maintenance: list[Outage] = Field([], description="Times in which it is off.")
    standby: bool = Field(
        False,
        description="Runs only while a regular boiler is out or derated, or the load exceeds them all together.",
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

    def rated_mw(self, plant: Plant) -> Vector:
        """What the boiler is fit to give in each step."""
        rated_mw = self.max_mw * plant.values(self.availability)
        for outage in self.maintenance:
            rated_mw[plant.steps_within(outage.start, outage.end)] = 0
        return np.where(rated_mw < self.min_mw - 1e-9, 0, np.maximum(rated_mw, self.min_mw))

    def available_mw(self, plant: Plant) -> Vector:
        """What it may give in each step."""
        if not self.standby:
            return self.rated_mw(plant)
        regular = [boiler for boiler in plant.boilers.values() if not boiler.standby]
        rated_mw = sum(boiler.rated_mw(plant) for boiler in regular)
        full_mw = sum(boiler.max_mw for boiler in regular)
        needed = (rated_mw < full_mw - 1e-9) | (plant.load_mw > full_mw + 1e-9) | (not regular)
        return np.where(needed, self.rated_mw(plant), 0)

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

    def add_to(self, block: pyo.Block, plant: Plant, balance: Balance) -> None:
        timeline, available_mw = plant.timeline, self.available_mw(plant)
        block.heat = variable_up_to(available_mw)
        balance.supplied_mw.append(block.heat)
        switch = partial(add_switch, unit=self, timeline=timeline, available_mw=available_mw)
        if self.needs_switch:
            switch(block)
        else:
            block.add_on_first_use(("on", "start"), switch)
        add_ramps(block, self, timeline)

        if self.efficiency is None:
            fuel_terms = self._add_curve(block, plant)
        else:
            fuel_terms = [(1 / plant.values(self.efficiency), block.heat)]
        block.add_on_first_use(("fuel",), partial(_add_fuel, terms=fuel_terms))
        cost_per_mw = plant.spec.fuels[self.fuel].cost_per_mwh(plant) * timeline.step_h
        costs = [weighted_sum(cost_per_mw * factor, variable) for factor, variable in fuel_terms]
        if self.start_cost:
            costs.append(weighted_sum(plant.values(self.start_cost), block.start))
        block.cost = pyo.Expression(expr=sum(costs))

    def _add_curve(self, block: pyo.Block, plant: Plant) -> list[tuple[Vector, pyo.Var]]:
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

    def columns(self, decisions: Decisions, plant: Plant) -> dict[str, Any]:
        heat_mw = decisions["heat"]
        on = decisions.get("on", heat_mw > _IDLE_MW).astype(int)
        return {"heat_mw": heat_mw * on, "on": on, "fuel_mw": self.fuel_mw(heat_mw, plant) * on}


def _add_fuel(block: pyo.Block, terms: list[tuple[Vector, pyo.Var]]) -> None:
    @block.Expression(block.heat.index_set())
    def fuel(_: pyo.Block, t: int) -> Any:
        return sum(float(factor[t]) * variable[t] for factor, variable in terms)
