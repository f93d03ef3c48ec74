"""What every store of heat, of cold or of electricity has: its level, its flows and their limits."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from optmodel.inputs.section import KeyFault
from optmodel.plant.components.bus import Balance, kind_of
from optmodel.plant.components.component import MOST_MW, Connected, Decisions, Port
from optmodel.plant.components.context import Context, Surroundings
from optmodel.plant.components.purchase import Purchase, SizeTerms
from optmodel.plant.components.store_power import StorePower
from optmodel.plant.varying import Share, Varies
from optmodel.solvers.algebra import Block, Expression, constant
from optmodel.solvers.outcome import Vector


class Store(Purchase, Connected):
    """level[t] = level[t-1] * (1 - loss_per_hour)^hours + (net_charge[t] - standing_loss) * hours

    net_charge[t] = charge_efficiency * charge[t] - discharge[t] / discharge_efficiency
    min_mwh[t] <= level[t] <= availability[t] * capacity
    charge[t] <= max_charge_mw,    discharge[t] <= max_discharge_mw

    With one signed flow, a store cannot dump heat by charging and discharging at once. With efficiencies it could,
    and between two buses that would pass heat on, so there a binary `charging[t]` opens one way at a time.
    """

    has_plain_equations: ClassVar[bool] = True

    from_bus: str | None = Field(None, description="The bus that charges it. By default the one that it feeds.")
    max_charge_mw: float | None = Field(None, ge=0, le=MOST_MW, description="Fastest charging. By default no limit.")
    max_discharge_mw: float | None = Field(
        None, ge=0, le=MOST_MW, description="Fastest discharging. By default no limit."
    )
    power: StorePower | None = Field(None, description="A limit on both that has a price, or an open size, of its own.")
    charge_efficiency: float = Field(1.0, ge=0.01, le=1, description="The share of what it draws that is stored.")
    discharge_efficiency: float = Field(1.0, ge=0.01, le=1, description="The share of what leaves it that arrives.")
    cost_per_mwh: Annotated[float | str, Varies("energy_price", 0)] = Field(
        0.0, description="The cost of its throughput, on each MWh that it gives."
    )
    min_mwh: Annotated[float | str, Varies("number", 0)] = Field(0.0, description="The least level.")
    availability: Share = Field(1.0, description="The share of its capacity that can be used.")
    initial_mwh: float = Field(0.0, ge=0, description="Level before the first step. By default its least level.")
    final: Literal["initial", "free", "cyclic"] = Field(
        "initial",
        description="The last level is at least the initial one, or free, or equal to one that the optimiser chooses.",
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
    def is_plain(self) -> bool:
        """Whether the rules can run it."""
        has_limits = self.min_mwh or self.availability != 1 or self.final == "cyclic"
        return self.has_plain_equations and not (has_limits or self.is_lossy)

    @property
    def is_lossy(self) -> bool:
        return self.charge_efficiency * self.discharge_efficiency < 1

    @property
    def standing_loss_mw(self) -> float:
        """What it loses even when empty."""
        return 0.0

    @property
    def charge_limit_mw(self) -> float | None:
        return _least(self.max_charge_mw, self.power.max_mw if self.power else None)

    @property
    def discharge_limit_mw(self) -> float | None:
        return _least(self.max_discharge_mw, self.power.max_mw if self.power else None)

    @property
    def least_final_mwh(self) -> float:
        return self.initial_mwh if self.final == "initial" else 0.0

    @property
    def smallest_size(self) -> float:
        least_mwh = max(self.initial_mwh, 0 if isinstance(self.min_mwh, str) else self.min_mwh)
        return least_mwh and self.size * least_mwh / self.full_mwh

    def resized(self, size: float) -> Self:
        return self.model_copy(update={self.size_key: size} | ({} if size else {"initial_mwh": 0.0, "min_mwh": 0.0}))

    def retention(self, hours: float) -> float:
        return float((1 - self.hourly_loss) ** hours)

    def first_mwh(self, level_mwh: Vector) -> float:
        """The level before the first step."""
        return float(level_mwh[-1]) if self.final == "cyclic" else self.initial_mwh

    def misfit(self, spec: Surroundings) -> str | None:
        bus = spec.bus_of(self)
        kinds = {kind_of(spec.carrier_of(each)) for each in (self.from_bus or bus, bus)}
        if len(kinds) > 1 or (self.holds and kinds != {self.holds}):
            return f'bus and from_bus should carry {self.holds or "the same"}. Name others, or use type = "generic".'
        if spec.is_uphill(self.from_bus or bus, bus):
            return f'from_bus is "{self.from_bus}", but a store cannot lift heat to "{bus}". Swap its from_bus and bus.'
        return None

    @property
    def holds(self) -> str | None:
        """What its bus must carry. None for anything."""
        return "heat"

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        most_in_mw, most_out_mw = self.charge_limit_mw, self.discharge_limit_mw
        self._add_level(block, plant)
        net_charge = block.variable(
            "net_charge",
            most_out_mw and -most_out_mw / self.discharge_efficiency,
            most_in_mw and most_in_mw * self.charge_efficiency,
        )
        if self.is_lossy or self.from_bus not in (None, plant.bus_of(self)):
            self._add_two_ways(block, plant, balance)
        else:
            balance.draw(plant.bus_of(self), net_charge)
            if self.cost_per_mwh:
                given = block.variable("given", upper=_least(most_out_mw, self.full_mwh / plant.timeline.step_h))
                block.constraint("giving", given >= -net_charge)
        self._add_balance(block, plant, net_charge)

    def _add_level(self, block: Block, plant: Context) -> None:
        most_mwh, least_mwh = self.full_mwh * plant.values(self.availability), plant.values(self.min_mwh)
        block.variable("level", least_mwh, most_mwh)
        if self.final == "cyclic":
            block.scalar("initial", least_mwh[-1], most_mwh[-1])
        if self.power:
            block.add_blocks("power", [None])

    def _add_balance(self, block: Block, plant: Context, net_charge: Expression) -> None:
        hours, level = plant.timeline.step_h, block["level"]
        kept = self.retention(hours) * self.level_before(block)
        block.constraint("energy_balance", level - kept - hours * net_charge == -self.standing_loss_mw * hours)
        if self.final == "cyclic":
            block.constraint("cyclic_level", level[-1] == block["initial"])
        elif self.least_final_mwh:
            block.constraint("final_level", level[-1] >= self.least_final_mwh)
        given = next((block[name] for name in ("discharge", "given") if name in block), constant(0.0))
        block.expression("cost", (given * plant.values(self.cost_per_mwh)).sum() * hours)

    def level_before(self, block: Block) -> Expression:
        before = block["level"].before(self.initial_mwh)
        return before + block["initial"] * _first_step(before.size) if "initial" in block else before

    def _add_two_ways(self, block: Block, plant: Context, balance: Balance) -> None:
        filling_mw = self.full_mwh / plant.timeline.step_h + self.standing_loss_mw
        most_in_mw = _least(self.charge_limit_mw, filling_mw / self.charge_efficiency) or 0.0
        most_out_mw = _least(self.discharge_limit_mw, filling_mw * self.discharge_efficiency) or 0.0
        charge, discharge = block.variable("charge", upper=most_in_mw), block.variable("discharge", upper=most_out_mw)
        charging = block.binary("charging")
        balance.draw(self.from_bus or plant.bus_of(self), charge)
        balance.supply(plant.bus_of(self), discharge)
        net_mw = self.charge_efficiency * charge - discharge / self.discharge_efficiency
        block.constraint("net_flow", block["net_charge"] == net_mw)
        block.constraint("way_in", charge <= most_in_mw * charging)
        block.constraint("way_out", discharge <= most_out_mw * (1 - charging))

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        mwh_per_size = self.full_mwh / self.size * plant.values(self.availability)
        block.constraint("within_size", block["level"] <= terms.size * mwh_per_size)
        self._hold_heat_only_if_built(block, plant, terms)

    def _hold_heat_only_if_built(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        missing_mwh, retention = self.initial_mwh * (1 - terms.built), self.retention(plant.timeline.step_h)
        block.get_constraint("energy_balance").add_to_body(missing_mwh * (_first_step(len(plant.timeline)) * retention))
        if self.least_final_mwh:
            block.get_constraint("final_level").add_to_body(missing_mwh)
        if self.min_mwh:
            for name in (name for name in ("level", "initial") if name in block):
                block.get_variable(name).lower[:] = 0
            block.constraint("least_level", block["level"] >= terms.built * plant.values(self.min_mwh))

    def decisions_for(self, level_mwh: Vector, plant: Context) -> Decisions:
        """The decisions that give these levels."""
        hours, level_mwh = plant.timeline.step_h, np.clip(level_mwh, 0, self.full_mwh)
        kept_mwh = self.retention(hours) * np.append(self.initial_mwh, level_mwh[:-1])
        return {"level": level_mwh, "net_charge": (level_mwh - kept_mwh) / hours + self.standing_loss_mw}

    def completed(self, decisions: Decisions, plant: Context) -> Decisions:
        if "net_charge" not in decisions:
            return decisions
        charge_mw, discharge_mw, level_mwh = self.columns(decisions, plant).values()
        flows = {
            "charge": charge_mw,
            "discharge": discharge_mw,
            "given": discharge_mw,
            "charging": (charge_mw > 0).astype(float),
        }
        return flows | {"initial": level_mwh[-1:]} | decisions

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        return {
            "charge_mw": np.maximum(decisions["net_charge"], 0) / self.charge_efficiency,
            "discharge_mw": np.maximum(-decisions["net_charge"], 0) * self.discharge_efficiency,
            "level_mwh": decisions["level"],
        }

    def ports(self, plant: Context) -> list[Port]:
        bus = plant.bus_of(self)
        return [Port("charge_mw", self.from_bus or bus, -1), Port("discharge_mw", bus, 1)]

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        return {"operation": columns["discharge_mw"] * plant.values(self.cost_per_mwh) * plant.timeline.step_h}

    def _check_initial_level(self) -> Self:
        for key in ("initial_mwh", "min_mwh"):
            if not isinstance(mwh := getattr(self, key), str) and mwh > self.full_mwh:
                raise KeyFault(key, f"({mwh}) is above the capacity ({self.full_mwh:.6g} MWh).")
        if self.final == "cyclic" and self.initial_mwh:
            raise KeyFault("initial_mwh", 'is chosen by the optimiser where final = "cyclic". Remove one of the two.')
        return self


def _least(*limits_mw: float | None) -> float | None:
    return min((mw for mw in limits_mw if mw is not None), default=None)


def _first_step(count: int) -> Vector:
    return (np.arange(count) == 0).astype(float)
