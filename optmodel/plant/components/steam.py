"""Units that let heat down from one bus to another: reduction valves, condensers and steam turbines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault
from optmodel.plant.components.bus import Balance, kind_of
from optmodel.plant.components.component import MOST_MW, Connected, Decisions, Megawatts, Port
from optmodel.plant.components.context import Context, Surroundings
from optmodel.plant.components.producer import METER, TARIFFS
from optmodel.plant.components.tariff import Tariff, add_tariffs, bonus_columns, tariff_costs
from optmodel.plant.varying import Share
from optmodel.solvers.algebra import Block
from optmodel.solvers.outcome import Vector


class Letdown(Connected):
    """heat[t] = heat_per_input * input[t]. Its `bus` is the one that it feeds."""

    from_bus: str = Field(description="The bus that it draws on.")
    availability: Share = Field(1.0, description="Share of `max_input_mw` that it can take.")
    max_input_mw: Megawatts = Field(MOST_MW, description="The most that it draws.")

    def misfit(self, spec: Surroundings) -> str | None:
        bus = spec.bus_of(self)
        if {kind_of(spec.carrier_of(each)) for each in (self.from_bus, bus)} != {"heat"}:
            return "bus and from_bus should both carry heat. For cooling or electricity, use a pipe."
        return None

    def ports(self, plant: Context) -> list[Port]:
        ports = [Port("input_mw", self.from_bus, -1), Port("heat_mw", plant.bus_of(self), 1)]
        return ports + [Port("power_mw", self.electricity_bus, 1)] * self.electric

    def _add_input(self, block: Block, plant: Context, balance: Balance, heat_per_input: float) -> None:
        drawn = block.variable("input", upper=self.max_input_mw * plant.values(self.availability))
        balance.draw(self.from_bus, drawn)
        balance.supply(plant.bus_of(self), heat_per_input * drawn)


class Valve(Letdown):
    """A reduction valve between two steam headers, or a condenser that heats water with steam."""

    type: Literal["valve", "condenser"]
    efficiency: float = Field(1.0, gt=0, le=1, description="The share of the heat that arrives.")

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        self._add_input(block, plant, balance, self.efficiency)
        block.expression("cost", 0.0)

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        return {"input_mw": decisions["input"], "heat_mw": self.efficiency * decisions["input"]}


class Turbine(Letdown):
    """A steam turbine. What it does not turn into work goes on to its `bus`, or is lost if it is condensing.

    power[t] = power_per_input * input[t],    heat[t] = input[t] - power[t] / generator_efficiency
    min_input_mw * on[t] <= input[t] <= max_input_mw * on[t]
    """

    type: Literal["turbine"]
    max_input_mw: Megawatts = Field(description="The most steam that it takes.")
    min_input_mw: Megawatts = Field(0.0, description="The least, while it runs.")
    power_per_input: float = Field(gt=0, lt=1, description="Electricity per MW of steam.")
    generator_efficiency: float = Field(0.97, gt=0, le=1, description="Electricity per work.")
    condensing: bool = Field(False, description="Whether its exhaust is cooled away.")
    meter: str | None = METER
    tariffs: list[Tariff] = TARIFFS

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_input_mw > self.max_input_mw:
            raise KeyFault("min_input_mw", f"({self.min_input_mw}) is above max_input_mw ({self.max_input_mw}).")
        if self.power_per_input > self.generator_efficiency:
            raise KeyFault("power_per_input", "is above generator_efficiency: more work than the steam has.")
        if any(tariff.on == "fuel" for tariff in self.tariffs):
            raise KeyFault("tariffs", "has one on fuel, which a turbine does not burn. Move it to the boiler.")
        return self

    @property
    def electric(self) -> bool:
        return True

    @property
    def heat_per_input(self) -> float:
        return 0.0 if self.condensing else 1 - self.power_per_input / self.generator_efficiency

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        self._add_input(block, plant, balance, self.heat_per_input)
        steam = block["input"]
        balance.supply(self.electricity_bus, self.power_per_input * steam)
        ratios = {"electricity": self.power_per_input, "output": self.heat_per_input}
        flows_mw = {on: ratio * steam for on, ratio in ratios.items()}
        full_mw = {on: ratio * self.max_input_mw for on, ratio in ratios.items()}
        block.expression(
            "cost", add_tariffs(block, self.tariffs, flows_mw, full_mw, plant).sum() * plant.timeline.step_h
        )
        if self.min_input_mw:
            on = block.binary("on")
            block.constraint("minimum_load", steam >= self.min_input_mw * on)
            block.constraint("maximum_load", steam <= self.max_input_mw * on)

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        input_mw = decisions["input"]
        return {
            "input_mw": input_mw,
            "heat_mw": self.heat_per_input * input_mw,
            "power_mw": self.power_per_input * input_mw,
            **bonus_columns(self.tariffs, decisions, len(input_mw)),
        }

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        return {"tariffs": tariff_costs(self.tariffs, columns, "heat", plant)}
