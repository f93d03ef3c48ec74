"""A unit that makes heat: from fuel, from electricity, or from what a process has to spare."""

from __future__ import annotations

from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.plant.components.bus import ELECTRICITY, Balance
from optmodel.plant.components.commitment import CommittableUnit, add_commitment, add_ramps
from optmodel.plant.components.component import MOST_MW, Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.components.purchase import SizeTerms
from optmodel.plant.varying import EnergyPrice, Share
from optmodel.solvers.algebra import Block, Expression
from optmodel.solvers.outcome import Vector

_IDLE_MW = 1e-6
_EDGE = 1e-5  # A unit that can just give its minimum load runs, so the sizes that are out begin this far beyond.


class Conversion(NamedTuple):
    fuel_mw: Expression
    electricity_mw: Expression
    """Made; what is used is negative."""


class Outage(Section):
    """A time in which a unit is off. Every step that overlaps it counts."""

    start: datetime | date = Field(description="When it begins.")
    end: datetime | date = Field(description="When it is over (exclusive).")


class Producer(CommittableUnit):
    """cost = sum((fuel_cost[t] * fuel[t] + cost_per_mwh[t] * heat[t]) * hours + start_cost * start[t])

    By default fuel and electricity are in proportion to the heat. A `constant` unit has heat[t] = level.
    """

    type: str
    cost_per_mwh: EnergyPrice = Field(0.0, description="Any cost of its heat besides fuel and electricity.")
    availability: Share = Field(1.0, description="Share of `max_mw` that it can give. Below `min_mw` it is off.")
    maintenance: list[Outage] = Field([], description="Times in which it is off.")
    standby: bool = Field(
        False,
        description="Runs only while a regular unit on its bus is out or derated, or the load exceeds them all.",
    )
    constant: bool = Field(False, description="Hold it at one optimised output, except while it is out.")

    @property
    def follows_heat(self) -> bool:
        """Whether its heat alone settles its fuel and electricity."""
        return True

    @property
    def has_curve(self) -> bool:
        """Whether its efficiency depends on its load."""
        return False

    def fuel_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        """What it burns for this heat while it is on."""
        return 0 * heat_mw

    def electricity_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        """What it makes with this heat; what it uses is negative."""
        return 0 * heat_mw

    def resized(self, size: float) -> Self:
        return super().resized(size).model_copy(update={"constant": self.constant and bool(size)})

    def rated_mw(self, plant: Context) -> Vector:
        """What the unit is fit to give in each step."""
        rated_mw = self._fit_mw(plant)
        for outage in self.maintenance:
            rated_mw[plant.steps_within(outage.start, outage.end)] = 0
        return np.where(rated_mw < self.min_mw - 1e-9, 0, np.maximum(rated_mw, self.min_mw))

    def available_mw(self, plant: Context) -> Vector:
        """What it may give in each step."""
        rated_mw = self.rated_mw(plant)
        return rated_mw * plant.needs_standby(plant.bus_of(self)) if self.standby else rated_mw

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        timeline, available_mw = plant.timeline, self.available_mw(plant)
        heat = block.variable("heat", upper=available_mw)
        balance.supply(plant.bus_of(self), heat)
        commit = partial(add_commitment, unit=self, timeline=timeline, available_mw=available_mw)
        if self.is_committable:
            commit(block)
        else:
            block.on_first_use(("on", "start"), commit)
        add_ramps(block, self, timeline)
        if self.constant:
            _hold_constant(block, available_mw)

        fuel_mw, electricity_mw = self._add_conversion(block, plant)
        for name, flow_mw in (("fuel", fuel_mw), ("electricity", electricity_mw)):
            block.on_first_use((name,), partial(Block.expression, name=name, definition=flow_mw))
        if not electricity_mw.is_constant:
            balance.supply(ELECTRICITY, electricity_mw)
        cost_per_h = fuel_mw * self.fuel_cost_per_mwh(plant) + heat * plant.values(self.cost_per_mwh)
        start_costs = self.start_cost * block["start"] if self.start_cost else 0.0
        block.expression("cost", (cost_per_h * timeline.step_h + start_costs).sum())

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        """min_share * size * on[t] <= heat[t] <= availability[t] * size,    on[t] <= built"""
        heat = block["heat"]
        block.constraint("within_size", heat <= terms.size * plant.values(self.availability))
        if self.min_share:
            block.constraint("minimum_share", heat >= self.min_share * (terms.size - self.max_mw * (1 - block["on"])))
        if self.is_committable:
            block.constraint("only_if_built", block["on"] <= terms.built)
        if self.constant:
            self._let_size_decide_outages(block, plant, terms)

    def _let_size_decide_outages(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        """A constant unit is out where it cannot give its minimum load, which may depend on its size."""
        available_mw, most_mw = self.available_mw(plant), self.max_mw
        small_runs, large_runs = (self.resized(size).available_mw(plant) > 0 for size in (terms.smallest, most_mw))
        is_held, always_runs = available_mw > 0, small_runs & large_runs
        if not (is_doubtful := is_held & ~always_runs).any():
            return
        out = block.binary("out", (is_doubtful & ~small_runs & ~large_runs).astype(float), is_doubtful.astype(float))
        missing = block.variable("missing", upper=np.where(is_doubtful, most_mw, 0.0))
        block.get_variable("level").upper[:] = available_mw[always_runs].min(initial=most_mw)
        block.get_constraint("constant_output").add_to_body(missing[np.flatnonzero(is_held)])
        block.constraint("missing_when_out", missing <= most_mw * out, where=is_doubtful)
        block.constraint("idle_when_out", block["heat"] <= most_mw * (1 - out), where=is_doubtful)
        if self.min_share:
            too_large_mw = np.minimum(self.resized(MOST_MW)._fit_mw(plant) / self.min_share * (1 + _EDGE), most_mw)
            block.constraint("out_if_too_large", terms.size >= out * too_large_mw, where=small_runs & ~large_runs)
        else:
            too_small_mw = self.min_mw / np.maximum(plant.values(self.availability), 1e-6) * (1 - _EDGE)
            is_small = terms.size <= most_mw * (1 - out) + out * too_small_mw
            block.constraint("out_if_too_small", is_small, where=large_runs & ~small_runs)

    @property
    def is_better_when_larger(self) -> bool:
        return not (self.min_share or self.has_curve or (self.constant and self.min_mw))

    def loosened(self, smallest: float, optional: bool) -> Self:
        keys: dict[str, Any] = {"initial_h": None, "initial_mw": None} if optional and self.initial_on else {}
        if self.min_share and smallest < self.max_mw:  # The load to which it starts follows its minimum.
            keys |= {"min_mw": self.min_share * smallest, "ramp_up_mw_per_h": None, "ramp_down_mw_per_h": None}
        return self.model_copy(update=keys)

    def beyond_one_model(self, is_fixed: bool, optional: bool) -> str | None:
        if optional and self.initial_on:
            return "an initial state"
        if self.has_curve and not is_fixed:
            return "a part-load curve"
        has_ramps = self.ramp_up_mw_per_h or self.ramp_down_mw_per_h
        return "min_share with ramp limits" if self.min_share and has_ramps and not is_fixed else None

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Any]:
        on = decisions.get("on", decisions["heat"] > _IDLE_MW).astype(int)
        return {"heat_mw": decisions["heat"] * on, "on": on, **self._converted(decisions | {"on": on}, plant)}

    def _fit_mw(self, plant: Context) -> Vector:
        return self.max_mw * plant.values(self.availability)

    def _add_conversion(self, block: Block, plant: Context) -> Conversion:
        factors = self.fuel_mw(plant.values(1), plant), self.electricity_mw(plant.values(1), plant)
        return Conversion(*((block["heat"] * factor).without_zeros() for factor in factors))

    def _converted(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        """The columns of fuel and electricity."""
        return {}


def _hold_constant(block: Block, available_mw: Vector) -> None:
    is_running = available_mw > 0
    level = block.scalar("level", upper=min(available_mw[is_running].tolist(), default=0.0))
    block.constraint("constant_output", block["heat"] == level, where=is_running)
