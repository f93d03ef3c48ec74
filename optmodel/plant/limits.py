"""Limits over the whole horizon."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any

import pyomo.core as pyo
from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.plant.components.component import weighted_sum
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.accounts import Accounts
    from optmodel.plant.instance import Plant

Cap = Annotated[float, Field(ge=0)]
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Quota:
    """A sum over all steps of weights times flows, which may not exceed `most`. Weights are by component."""

    key: str
    most: float
    heat: Mapping[str, Vector] = field(default_factory=dict)
    fuel: Mapping[str, Vector] = field(default_factory=dict)
    on: Mapping[str, Vector] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    bought: Vector | None = None
    """Of electricity from the grid. Never negative."""


class Limits(Section):
    """Limits over the whole horizon.

    sum(renewable heat) >= min_renewable_share * sum(all heat produced)    (Labidi et al., 2014, Eqs. 16 and 22)
    """

    min_renewable_share: float = Field(
        0.0, ge=0, le=1, description="The contractual wood share: 0.92 for 92 % of the heat produced."
    )
    max_co2_t: Cap | None = Field(None, description="The CO2 of all fuel burnt and all electricity bought.")
    max_fuel_mwh: dict[str, Cap] = Field({}, description="The use of a fuel, by its name.")
    max_starts: dict[str, Annotated[int, Field(ge=0)]] = Field({}, description="The starts of a unit, by its name.")
    fuel_cut: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        {}, description="By fuel, the share to save against the plant without its new equipment: 0.4 for 40 %."
    )

    def __bool__(self) -> bool:
        return bool(self.min_renewable_share or self.max_fuel_mwh or self.max_starts or self.fuel_cut) or (
            self.max_co2_t is not None
        )

    def after_cuts(self, baseline_mwh: Mapping[str, float]) -> Limits:
        """With each cut turned into a cap, given the fuel that the baseline burns."""
        caps = {name: (1 - cut) * baseline_mwh[name] for name, cut in self.fuel_cut.items()}
        caps |= {name: min(cap, caps.get(name, cap)) for name, cap in self.max_fuel_mwh.items()}
        return self.model_copy(update={"max_fuel_mwh": caps, "fuel_cut": {}})

    def quotas(self, plant: Plant) -> Iterator[Quota]:
        assert not self.fuel_cut, "Cuts become caps before a plant is solved."
        hours, fuels = plant.values(plant.timeline.step_h), plant.spec.fuels
        burners = {name: unit.burns for name, unit in plant.components.items() if unit.burns}
        if share := self.min_renewable_share:
            missing = {name: (share - unit.is_renewable(plant)) * hours for name, unit in plant.heat_sources.items()}
            yield Quota("min_renewable_share", 0.0, heat=missing)
        if self.max_co2_t is not None:
            co2_t = {name: plant.values(fuels[fuel].co2_kg_per_mwh) * hours / 1000 for name, fuel in burners.items()}
            bought = plant.values(plant.spec.grid.co2_kg_per_mwh) * hours / 1000 if plant.spec.grid else None
            yield Quota("max_co2_t", self.max_co2_t, fuel=co2_t, bought=bought)
        for capped, most in self.max_fuel_mwh.items():
            burnt = {name: hours for name, fuel in burners.items() if fuel == capped}
            yield Quota(f"max_fuel_mwh.{capped}", most, fuel=burnt)
        for name, most in self.max_starts.items():
            yield Quota(f"max_starts.{name}", most, start={name: 1.0})

    def missed_by(self, accounts: Accounts) -> list[str]:
        """Each limit that a schedule breaks, as the rest of a sentence that begins with "it"."""
        share, missed = accounts.renewable_share, []
        if share is not None and share < self.min_renewable_share - _ROUNDING:
            missed.append(f"makes {share:.2%} renewable heat, below the {self.min_renewable_share:.2%} of [limits]")
        caps = [("emits", accounts.co2_t, self.max_co2_t, "t of CO2")]
        caps += [("burns", accounts.fuel_mwh[name], cap, f"MWh of {name}") for name, cap in self.max_fuel_mwh.items()]
        caps += [("makes", accounts.starts(name), cap, f"starts of {name}") for name, cap in self.max_starts.items()]
        for verb, amount, cap, what in caps:
            if cap is not None and amount > cap + _ROUNDING * max(cap, 10):
                missed.append(f"{verb} {amount:,.6g} {what}, above the {cap:,.6g} of [limits]")
        return missed

    def add_to(self, model: pyo.ConcreteModel, plant: Plant) -> None:
        quotas = {quota.key: quota for quota in self.quotas(plant)}

        @model.Constraint(list(quotas))
        def limits(_: pyo.Block, key: str) -> Any:
            quota, blocks = quotas[key], {**model.units, **model.stores}
            flows = [(weights, blocks[name].heat) for name, weights in quota.heat.items()]
            flows += [(weights, blocks[name].fuel) for name, weights in quota.fuel.items()]
            flows += [(plant.values(weight), blocks[name].start) for name, weight in quota.start.items()]
            flows += [] if quota.bought is None else [(quota.bought, model.grid.bought)]
            sums = [weighted_sum(weights, flow) for weights, flow in flows if weights.any()]
            return sum(sums) <= quota.most if sums else pyo.Constraint.Skip
