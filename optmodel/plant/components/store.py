"""Heat stores."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault
from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import MOST_MW, Decisions
from optmodel.plant.components.context import Context, Surroundings
from optmodel.plant.components.purchase import SIZE, Purchase, SizeTerms
from optmodel.solvers.algebra import Block
from optmodel.solvers.outcome import Vector


class Store(Purchase):
    """level[t] = level[t-1] * (1 - loss_per_hour)^hours + (net_charge[t] - standing_loss) * hours

    0 <= level[t] <= capacity,    -max_discharge_mw <= net_charge[t] <= max_charge_mw

    With one signed flow, a store cannot dump heat by charging and discharging at once. Between two buses that
    would pass heat on, so there a binary `charging[t]` opens one way at a time.
    """

    is_plain: ClassVar[bool] = True
    """Whether these equations are all there is to it, so that the rules can run it."""

    from_bus: str | None = Field(None, description="The bus that charges it. By default the one that it feeds.")
    max_charge_mw: float | None = Field(None, ge=0, le=MOST_MW, description="Fastest charging. By default no limit.")
    max_discharge_mw: float | None = Field(
        None, ge=0, le=MOST_MW, description="Fastest discharging. By default no limit."
    )
    initial_mwh: float = Field(0.0, ge=0, description="Level before the first step.")
    final: Literal["initial", "free"] = Field(
        "initial", description="Whether the last level must be at least the initial one."
    )

    @property
    @abstractmethod
    def full_mwh(self) -> float:
        """The level of the full store."""

    @property
    @abstractmethod
    def hourly_loss(self) -> float:
        """The share of the level that is lost in an hour."""

    @property
    def standing_loss_mw(self) -> float:
        """What it loses even when empty."""
        return 0.0

    @property
    def discharge_limit_mw(self) -> float | None:
        return self.max_discharge_mw

    @property
    def least_final_mwh(self) -> float:
        return self.initial_mwh if self.final == "initial" else 0.0

    @property
    def smallest_size(self) -> float:
        return self.initial_mwh and self.size * self.initial_mwh / self.full_mwh

    def resized(self, size: float) -> Self:
        return self.model_copy(update={self.size_key: size, "initial_mwh": size and self.initial_mwh})

    def retention(self, hours: float) -> float:
        return float((1 - self.hourly_loss) ** hours)

    def misfit(self, spec: Surroundings) -> str | None:
        """Why it cannot work in this plant, as a sentence that begins with one of its keys."""
        bus = self.bus or next(iter(spec.buses))
        source, sink = spec.buses[self.from_bus or bus], spec.buses[bus]
        to_higher_pressure = (source.pressure_bar or math.inf) < (sink.pressure_bar or 0)
        if to_higher_pressure or (source.carrier, sink.carrier) == ("hot_water", "steam"):
            return f'from_bus is "{self.from_bus}", but a store cannot lift heat to "{bus}". Swap its from_bus and bus.'
        return None

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        hours = plant.timeline.step_h
        level = block.variable("level", upper=self.full_mwh)
        most_out_mw = self.discharge_limit_mw
        net_charge = block.variable("net_charge", most_out_mw and -most_out_mw, self.max_charge_mw)
        block.expression("cost", 0.0)
        if self.from_bus in (None, plant.bus_of(self)):
            balance.draw(plant.bus_of(self), net_charge)
        else:
            self._add_two_ways(block, plant, balance)
        kept = self.retention(hours) * level.before(self.initial_mwh)
        block.constraint("energy_balance", level - kept - hours * net_charge == -self.standing_loss_mw * hours)
        self._add_final_level(block)

    def _add_final_level(self, block: Block) -> None:
        if self.least_final_mwh:
            block.constraint("final_level", block["level"][-1] >= self.least_final_mwh)

    def _add_two_ways(self, block: Block, plant: Context, balance: Balance) -> None:
        assert self.from_bus
        filling_mw = self.full_mwh / plant.timeline.step_h + self.standing_loss_mw
        most_in_mw, most_out_mw = (
            filling_mw if mw is None else min(mw, filling_mw) for mw in (self.max_charge_mw, self.discharge_limit_mw)
        )
        charge, discharge, charging = block.variable("charge"), block.variable("discharge"), block.binary("charging")
        balance.draw(self.from_bus, charge)
        balance.supply(plant.bus_of(self), discharge)
        block.constraint("net_flow", block["net_charge"] == charge - discharge)
        block.constraint("way_in", charge <= most_in_mw * charging)
        block.constraint("way_out", discharge <= most_out_mw * (1 - charging))

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        block.constraint("within_size", block["level"] <= self.full_mwh / self.size * terms.size)
        self._hold_heat_only_if_built(block, plant, terms)

    def _hold_heat_only_if_built(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        missing_mwh, is_first = self.initial_mwh * (1 - terms.built), np.arange(len(plant.timeline)) == 0
        block.get_constraint("energy_balance").add_to_body(
            missing_mwh * (is_first * self.retention(plant.timeline.step_h))
        )
        if self.least_final_mwh:
            block.get_constraint("final_level").add_to_body(missing_mwh)

    def decisions_for(self, level_mwh: Vector, plant: Context) -> Decisions:
        """The decisions that give these levels."""
        hours, level_mwh = plant.timeline.step_h, np.clip(level_mwh, 0, self.full_mwh)
        kept_mwh = self.retention(hours) * np.append(self.initial_mwh, level_mwh[:-1])
        return {"level": level_mwh, "net_charge": (level_mwh - kept_mwh) / hours + self.standing_loss_mw}

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        return {
            "charge_mw": np.maximum(decisions["net_charge"], 0),
            "discharge_mw": np.maximum(-decisions["net_charge"], 0),
            "level_mwh": decisions["level"],
        }

    def _check_initial_level(self) -> Self:
        if self.initial_mwh > self.full_mwh:
            raise KeyFault("initial_mwh", f"({self.initial_mwh}) is above the capacity ({self.full_mwh:.6g} MWh).")
        return self


class GenericStore(Store):
    """A store given by its capacity and its loss."""

    size_key = "capacity_mwh"
    size_unit = "MWh"

    type: Literal["generic"]
    capacity_mwh: Annotated[float, Field(ge=0, le=1e9), SIZE] = Field(description="Heat in the full store.")
    loss_per_hour: float = Field(0.0, ge=0, lt=1, description="Share of the level that is lost in an hour.")

    @property
    def full_mwh(self) -> float:
        return self.capacity_mwh

    @property
    def hourly_loss(self) -> float:
        return self.loss_per_hour

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self._check_initial_level()
