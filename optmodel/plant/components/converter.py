"""Units that pass heat from one bus to another: reduction valves, condensers and steam turbines."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault
from optmodel.plant.components.bus import ELECTRICITY, Balance
from optmodel.plant.components.component import MOST_MW, Connected, Decisions, Megawatts
from optmodel.plant.components.context import Context
from optmodel.plant.varying import Share
from optmodel.solvers.algebra import Block
from optmodel.solvers.outcome import Vector


class Converter(Connected):
    """heat[t] = heat_per_input * input[t]. Its `bus` is the one that it feeds."""

    from_bus: str = Field(description="The bus that it draws on.")
    availability: Share = Field(1.0, description="Share of `max_input_mw` that it can take.")
    max_input_mw: Megawatts = Field(MOST_MW, description="The most that it draws.")

    def _add_input(self, block: Block, plant: Context, balance: Balance, heat_per_input: float) -> None:
        drawn = block.variable("input", upper=self.max_input_mw * plant.values(self.availability))
        block.expression("cost", 0.0)
        balance.draw(self.from_bus, drawn)
        balance.supply(plant.bus_of(self), heat_per_input * drawn)


class Valve(Converter):
    """A reduction valve between two steam headers, or a condenser that heats water with steam."""

    type: Literal["valve", "condenser"]
    efficiency: float = Field(1.0, gt=0, le=1, description="The share of the heat that arrives.")

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        self._add_input(block, plant, balance, self.efficiency)

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        return {"input_mw": decisions["input"], "heat_mw": self.efficiency * decisions["input"]}


class Turbine(Converter):
    """A steam turbine. What it does not turn into work goes on to its `bus`, or is lost if it is condensing.

    power[t] = power_per_input * input[t],    heat[t] = input[t] - power[t] / generator_efficiency
    min_input_mw * on[t] <= input[t] <= max_input_mw * on[t]
    """

    electric = True

    type: Literal["turbine"]
    max_input_mw: Megawatts = Field(description="The most steam that it takes.")
    min_input_mw: Megawatts = Field(0.0, description="The least, while it runs.")
    power_per_input: float = Field(gt=0, lt=1, description="Electricity per MW of steam.")
    generator_efficiency: float = Field(0.97, gt=0, le=1, description="Electricity per work.")
    condensing: bool = Field(False, description="Whether its exhaust is cooled away.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_input_mw > self.max_input_mw:
            raise KeyFault("min_input_mw", f"({self.min_input_mw}) is above max_input_mw ({self.max_input_mw}).")
        if self.power_per_input > self.generator_efficiency:
            raise KeyFault("power_per_input", "is above generator_efficiency: more work than the steam has.")
        return self

    @property
    def heat_per_input(self) -> float:
        return 0.0 if self.condensing else 1 - self.power_per_input / self.generator_efficiency

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        self._add_input(block, plant, balance, self.heat_per_input)
        steam = block["input"]
        balance.supply(ELECTRICITY, self.power_per_input * steam)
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
        }
