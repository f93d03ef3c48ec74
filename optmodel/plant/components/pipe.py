"""The general link: a pipe, or a cable, between two buses of one kind."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from optmodel.plant.components.bus import Balance, kind_of
from optmodel.plant.components.component import MOST_MW, Connected, Decisions, Port
from optmodel.plant.components.context import Context, Surroundings
from optmodel.plant.components.purchase import SIZE, Purchase, SizeTerms
from optmodel.plant.varying import Load, Share, Varies
from optmodel.solvers.algebra import Block, total
from optmodel.solvers.outcome import Vector


class Pipe(Purchase, Connected):
    """A pipe from `from_bus` to `bus`. Between two electricity buses it is a cable.

    output[t] = efficiency[t] * input[t],    input[t] <= availability[t] * max_mw,    and the same for the way back
    cost = sum(cost_per_mwh[t] * (input[t] + back_input[t]) * hours)

    With losses, a flow both ways at once would dump heat, so a binary `forward[t]` opens one way at a time.
    """

    part = "pipe"
    size_key = "max_mw"
    size_unit = "MW"

    type: Literal["pipe"]
    from_bus: str = Field(description="The bus that it draws on.")
    max_mw: Annotated[float, Field(ge=0, le=MOST_MW), SIZE] = Field(MOST_MW, description="The most that enters it.")
    both_ways: bool = Field(False, description="Whether it can carry heat back, too.")
    efficiency: Annotated[float | str, Varies("share", 0.01, 1)] = Field(1.0, description="The share that arrives.")
    loss_mw: Load = Field(0.0, description="A loss that does not depend on the flow. Its `from_bus` makes it up.")
    cost_per_mwh: Annotated[float | str, Varies("energy_price", 0)] = Field(
        0.0, description="The cost of pumping, on what enters it."
    )
    availability: Share = Field(1.0, description="Share of `max_mw` that it can carry.")

    @property
    def smallest_size(self) -> float:
        return 0.0

    @property
    def is_better_when_larger(self) -> bool:
        return True

    @property
    def _ways(self) -> list[str]:
        return ["input", *["back_input"] * self.both_ways]

    def resized(self, size: float) -> Self:
        return self.model_copy(update={"max_mw": size})

    def misfit(self, spec: Surroundings) -> str | None:
        bus = spec.bus_of(self)
        ends = spec.carrier_of(self.from_bus), spec.carrier_of(bus)
        if bus == self.from_bus:
            return f'from_bus is "{bus}", which it feeds too. Name the bus that it feeds as its bus.'
        if kind_of(ends[0]) != kind_of(ends[1]) or (self.both_ways and ends[0] != ends[1]):
            return f'from_bus carries "{ends[0]}", and its bus "{ends[1]}". A pipe joins buses of one kind.'
        for source, sink in [(self.from_bus, bus), *[(bus, self.from_bus)] * self.both_ways]:
            if spec.is_uphill(source, sink):
                return f'from_bus and bus would lift heat from "{source}" to "{sink}". Swap them, or use a heat pump.'
        return None

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        most_mw, efficiency = self.max_mw * plant.values(self.availability), plant.values(self.efficiency)
        flows, ends = [block.variable(way, upper=most_mw) for way in self._ways], (self.from_bus, plant.bus_of(self))
        for flow, (source, sink) in zip(flows, (ends, ends[::-1]), strict=False):
            balance.draw(source, flow)
            balance.supply(sink, flow * efficiency)
        if self.loss_mw:  # As a variable, so that it goes with the pipe where that is not built.
            loss_mw = self.fixed_loss_mw(plant)
            balance.draw(self.from_bus, block.variable("loss", loss_mw, loss_mw))
        if self.both_ways and efficiency.min() < 1:
            forward = block.binary("forward")
            block.constraint("way_there", flows[0] <= most_mw * forward)
            block.constraint("way_back", flows[1] <= most_mw * (1 - forward))
        block.expression("cost", (total(flows) * plant.values(self.cost_per_mwh)).sum() * plant.timeline.step_h)

    def fixed_loss_mw(self, plant: Context) -> Vector:
        return plant.values(self.loss_mw) * bool(self.max_mw)

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        carried_mw = total(block[way] for way in self._ways)
        block.constraint("within_size", carried_mw <= terms.size * plant.values(self.availability))
        if self.loss_mw:
            block.get_variable("loss").lower[:] = 0
            block.constraint("loss_if_built", block["loss"] == terms.built * self.fixed_loss_mw(plant))

    @property
    def opposed(self) -> tuple[str, str] | None:
        return ("input", "back_input") if self.both_ways else None

    def completed(self, decisions: Decisions, plant: Context) -> Decisions:
        return {"forward": (decisions["input"] > 0).astype(float), "loss": self.fixed_loss_mw(plant)} | decisions

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        net_mw, efficiency = decisions["input"] - decisions.get("back_input", 0), plant.values(self.efficiency)
        columns = {"input_mw": np.maximum(net_mw, 0), "output_mw": np.maximum(net_mw, 0) * efficiency}
        if self.both_ways:
            columns |= {"back_input_mw": np.maximum(-net_mw, 0), "back_output_mw": np.maximum(-net_mw, 0) * efficiency}
        return columns | ({"loss_mw": self.fixed_loss_mw(plant)} if self.loss_mw else {})

    def ports(self, plant: Context) -> list[Port]:
        source, sink = self.from_bus, plant.bus_of(self)
        ports = [Port("input_mw", source, -1), Port("output_mw", sink, 1)]
        ports += [Port("back_input_mw", sink, -1), Port("back_output_mw", source, 1)] * self.both_ways
        return ports + [Port("loss_mw", source, -1)] * bool(self.loss_mw)

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        carried_mw = columns["input_mw"] + columns.get("back_input_mw", 0)
        return {"operation": carried_mw * plant.values(self.cost_per_mwh) * plant.timeline.step_h}
