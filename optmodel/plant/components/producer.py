"""A unit that gives heat, cooling or power to its bus: the base of every source and converter."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.plant.components.bus import COLD, ELECTRICITY, Balance, kind_of
from optmodel.plant.components.commitment import (
    CommittableUnit,
    add_commitment,
    add_ramps,
    add_switching_costs,
    output_range,
)
from optmodel.plant.components.component import Decisions, Port
from optmodel.plant.components.constant_output import hold_constant, let_size_decide_outages
from optmodel.plant.components.context import Context, Surroundings
from optmodel.plant.components.purchase import SizeTerms
from optmodel.plant.components.reserve import Reserve
from optmodel.plant.components.tariff import Tariff, add_tariffs, bonus_columns, shrink_bonuses, tariff_costs
from optmodel.plant.varying import EnergyPrice, Share
from optmodel.solvers.algebra import Block, Expression, constant, total
from optmodel.solvers.outcome import Vector

METER = Field(None, description="The meter, or electricity bus, that it is behind. By default that of [grid].")
TARIFFS: Any = Field([], description="Taxes and subsidies on its flows.")

_IDLE_MW = 1e-6


class Conversion(NamedTuple):
    fuel_mw: Expression
    electricity_mw: Expression
    """Made; what is used is negative."""
    source_mw: Expression | None = None
    """The heat that it takes from its `from_bus`."""


class Outage(Section):
    """A time in which a unit is off. Every step that overlaps it counts."""

    start: datetime | date = Field(description="When it begins.")
    end: datetime | date = Field(description="When it is over (exclusive).")


class Producer(CommittableUnit):
    """cost = sum((fuel_cost[t] * fuel[t] + cost_per_mwh[t] * output[t]) * hours) + switching + tariffs - reserve

    By default fuel and electricity are in proportion to the output. A `constant` unit has output[t] = level.
    """

    type: str
    cost_per_mwh: EnergyPrice = Field(0.0, description="Any cost of its output besides fuel and electricity.")
    availability: Share = Field(1.0, description="Share of `max_mw` that it can give. Below `min_mw` it is off.")
    maintenance: list[Outage] = Field([], description="Times in which it is off.")
    standby: bool = Field(
        False,
        description="Runs only while a regular unit on its bus is out or derated, or the load exceeds them all.",
    )
    constant: bool = Field(False, description="Hold it at one optimised output, except while it is out.")
    count: int = Field(1, ge=1, le=100, description="For identical units, named NAME_1, NAME_2 and so on.")
    tariffs: list[Tariff] = TARIFFS
    reserve: Reserve | None = Field(None, description="Electric capacity that it may hold for a reserve market.")

    @property
    def makes_power(self) -> bool:
        """Whether its electricity is made, and not used."""
        return False

    @property
    def is_settled_by_heat(self) -> bool:
        """Whether a meter on its heat tells all that it costs, and nothing but the main meter hangs on it."""
        has_choices = self.reserve or any(tariff.full_load_h is not None for tariff in self.tariffs)
        is_apart = self.takes_from or self.electricity_bus != ELECTRICITY
        return self.makes_heat and self.follows_heat and not (has_choices or is_apart)

    @property
    def takes_from(self) -> str | None:
        return getattr(self, "from_bus", None)

    def misfit(self, spec: Surroundings) -> str | None:
        bus, has = spec.bus_of(self), {"electricity": self.electric or self.output == "power", "fuel": self.burns}
        if (kind := kind_of(spec.carrier_of(bus))) != self.output:
            cure = 'Add a bus with carrier = "cold_water".' if self.output == "cooling" else "Name another bus."
            return f'bus is "{bus}", which takes {kind}, but the unit gives {self.output}. {cure}'
        if self.takes_from and (self.takes_from == bus or kind_of(spec.carrier_of(self.takes_from)) == "power"):
            return f'from_bus is "{self.takes_from}". Name a bus of heat or of cold, other than the one that it feeds.'
        for tariff in (tariff for tariff in self.tariffs if not has.get(tariff.on, True)):
            return f'tariffs has one on {tariff.on}, which this unit has none of. Put it on = "output".'
        if self.reserve and not (has["electricity"] and self.follows_heat and not self.has_curve):
            return "reserve needs electricity in proportion to the output: no curve, bypass, tail or region. Remove it."
        return None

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

    def taken_mw(self, heat_mw: Vector, plant: Context) -> Vector:
        """What it takes from its `from_bus`."""
        return 0 * heat_mw

    def fit_share(self, plant: Context) -> Vector:
        return plant.values(self.availability)

    def full_load_mw(self, plant: Context) -> dict[str, float]:
        """The most of each flow that a tariff may be on."""
        output_mw = plant.values(self.max_mw)
        electricity_mw = output_mw if self.output == "power" else np.abs(self.electricity_mw(output_mw, plant))
        flows_mw = {"output": output_mw, "electricity": electricity_mw, "fuel": self.fuel_mw(output_mw, plant)}
        return {on: float(mw.max()) for on, mw in flows_mw.items()}

    def other_cost_per_mwh(self, plant: Context) -> Vector:
        """Of its output at full load, beside the prices of fuel and electricity."""
        output_mw = plant.values(self.max_mw or 1)
        flows_mw = {
            "electricity": np.abs(self.electricity_mw(output_mw, plant)),
            "fuel": self.fuel_mw(output_mw, plant),
        }
        tariffs = sum(flows_mw.get(each.on, output_mw) * each.price_on_all(plant) for each in self.tariffs)
        return plant.values(self.cost_per_mwh) + (tariffs + self.cost_per_running_h) / output_mw

    def resized(self, size: float) -> Self:
        return super().resized(size).model_copy(update={"constant": self.constant and bool(size)})

    def rated_mw(self, plant: Context) -> Vector:
        """What the unit is fit to give in each step."""
        rated_mw = self.fit_mw(plant)
        for outage in self.maintenance:
            rated_mw[plant.steps_within(outage.start, outage.end)] = 0
        least_mw = self.least_mw(plant)
        return np.where(rated_mw < least_mw - 1e-9, 0, np.maximum(rated_mw, least_mw))

    def available_mw(self, plant: Context) -> Vector:
        """What it may give in each step."""
        rated_mw = self.rated_mw(plant)
        return rated_mw * plant.needs_standby(plant.bus_of(self)) if self.standby else rated_mw

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        timeline, available_mw = plant.timeline, self.available_mw(plant)
        output = block.variable(self.output, upper=available_mw)
        balance.supply(plant.bus_of(self), output)
        per_h = [output * plant.values(self.cost_per_mwh), -self._add_reserve(block, plant, available_mw)]
        commit = partial(add_commitment, unit=self, plant=plant, available_mw=available_mw)
        if self.is_committable:
            commit(block)
        else:
            block.on_first_use(("on", "start"), commit)
        add_ramps(block, self, timeline)
        if self.constant:
            hold_constant(block, output, available_mw)

        fuel_mw, electricity_mw, source_mw = self._add_conversion(block, plant)
        for name, flow_mw in (("fuel", fuel_mw), ("electricity", electricity_mw), ("source", source_mw)):
            if flow_mw is not None:
                block.on_first_use((name,), partial(Block.expression, name=name, definition=flow_mw))
        if not electricity_mw.is_constant:
            balance.supply(self.electricity_bus, electricity_mw)
        if self.takes_from and source_mw is not None:
            balance.supply(self.takes_from, source_mw * self._source_port(plant).sign)
        if self.tariffs:
            metered_mw = output if self.output == "power" else electricity_mw * (1 if self.makes_power else -1)
            flows_mw = {"output": output, "electricity": metered_mw, "fuel": fuel_mw}
            per_h.append(add_tariffs(block, self.tariffs, flows_mw, self.full_load_mw(plant), plant))
        per_h.append(fuel_mw * self.fuel_cost_per_mwh(plant))
        block.expression("cost", (total(per_h) * timeline.step_h + add_switching_costs(block, self, timeline)).sum())

    def _add_reserve(self, block: Block, plant: Context, available_mw: Vector) -> Expression:
        """Returns its revenue per hour."""
        if self.reserve is None:
            return constant(0.0)
        ratio = plant.values(1) if self.output == "power" else self.electricity_mw(plant.values(1), plant)
        revenue = self.reserve.add_to(block, block[self.output], ratio, available_mw, plant)
        if not self.is_committable:
            block.constraints(
                "room_for_reserve", {"above": block["highest"] <= available_mw, "below": block["lowest"] >= 0}
            )
        return revenue

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        """min_share[t] * size * on[t] <= output[t] <= availability[t] * size,    on[t] <= built"""
        (lowest, highest), size_mw = output_range(block, self), terms.size * self.mw_per_size
        block.constraint("within_size", highest <= size_mw * self.fit_share(plant))
        if self.min_share:
            least_mw = (size_mw - self.max_mw * (1 - block["on"])) * plant.values(self.min_share)
            block.constraint("minimum_share", lowest >= least_mw)
            if isinstance(self.min_share, str):  # It was stated for the largest size.
                eased_mw = (
                    block["on"] * plant.values(self.min_share) * (self.max_mw - terms.smallest * self.mw_per_size)
                )
                block.get_constraint("minimum_load").add_to_body(eased_mw)
        if self.is_committable:
            block.constraint("only_if_built", block["on"] <= terms.built)
        if block.blocks("bonus"):
            full_mw, half_mw = self.full_load_mw(plant), self.resized(self.size / 2).full_load_mw(plant)
            missing_mw = {on: (1 - terms.size / self.size) * 2 * (mw - half_mw[on]) for on, mw in full_mw.items()}
            shrink_bonuses(block, self.tariffs, missing_mw, plant)
        if self.constant:
            let_size_decide_outages(block, self, plant, terms)

    @property
    def is_better_when_larger(self) -> bool:
        return not (self.min_share or self.has_curve or (self.constant and self.min_mw))

    def loosened(self, smallest: float, optional: bool) -> Self:
        keys: dict[str, Any] = {"initial_h": None, "initial_mw": None} if optional and self.initial_on else {}
        if self.min_share and not isinstance(self.min_share, str) and smallest < self.size:
            keys["min_mw"] = self.min_share * smallest * self.mw_per_size
            keys |= {"ramp_up_mw_per_h": None, "ramp_down_mw_per_h": None}  # The load to which it starts follows that.
        return self.model_copy(update=keys)

    def beyond_one_model(self, is_fixed: bool, optional: bool) -> str | None:
        if optional and self.initial_on:
            return "an initial state"
        if self.has_curve and not is_fixed:
            return "a part-load curve"
        has_ramps = self.ramp_up_mw_per_h or self.ramp_down_mw_per_h
        return "min_share with ramp limits" if self.min_share and has_ramps and not is_fixed else None

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Any]:
        on = decisions.get("on", decisions[self.output] > _IDLE_MW).astype(int)
        columns = {f"{self.output}_mw": decisions[self.output] * on, "on": on}
        columns |= self._converted(decisions | {"on": on}, plant) | bonus_columns(self.tariffs, decisions, len(on))
        ways = ("up", "down") if self.reserve else ()
        return columns | {f"reserve_{way}_mw": decisions.get(f"reserve_{way}", plant.values(0)) for way in ways}

    def ports(self, plant: Context) -> list[Port]:
        ports = [Port(f"{self.output}_mw", plant.bus_of(self), 1)]
        if self.electric:
            column, sign = ("power_mw", 1) if self.makes_power else ("electricity_mw", -1)
            ports.append(Port(column, self.electricity_bus, sign))
        return ports + ([self._source_port(plant)] if self.takes_from else [])

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        per_h = columns[f"{self.output}_mw"] * plant.values(self.cost_per_mwh) + columns["on"] * self.cost_per_running_h
        costs = {
            "operation": per_h * plant.timeline.step_h,
            "starts": self.switching_cost(columns["on"], plant.timeline),
        }
        if self.tariffs:
            costs["tariffs"] = tariff_costs(self.tariffs, columns, self.output, plant)
        return costs | ({"reserve": -self.reserve.revenue(columns, plant)} if self.reserve else {})

    def _source_port(self, plant: Context) -> Port:
        """Taking heat from a cold bus is giving it cooling."""
        assert self.takes_from
        if plant.spec.carrier_of(self.takes_from) == COLD:
            return Port("source_cooling_mw" if self.output == "cooling" else "cooling_mw", self.takes_from, 1)
        return Port("source_mw", self.takes_from, -1)

    def fit_mw(self, plant: Context) -> Vector:
        return self.max_mw * self.fit_share(plant)

    def _add_conversion(self, block: Block, plant: Context) -> Conversion:
        factors = (flow(plant.values(1), plant) for flow in (self.fuel_mw, self.electricity_mw, self.taken_mw))
        return Conversion(*((block[self.output] * factor).without_zeros() for factor in factors))

    def _converted(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        """The columns of fuel, electricity and source."""
        output_mw, on, columns = decisions[self.output], decisions["on"], {}
        if self.burns:
            columns["fuel_mw"] = self.fuel_mw(output_mw, plant) * on
        if self.electric:
            columns["power_mw" if self.makes_power else "electricity_mw"] = (
                np.abs(self.electricity_mw(output_mw, plant)) * on
            )
        if self.takes_from:
            columns[self._source_port(plant).column] = self.taken_mw(output_mw, plant) * on
        return columns
