"""Limits over the whole horizon."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.solvers.algebra import Block, Expression, Relation, total

if TYPE_CHECKING:
    from optmodel.plant.accounts import Accounts
    from optmodel.plant.components.component import Component
    from optmodel.plant.instance import Plant

Cap = Annotated[float, Field(ge=0)]
_ROUNDING = 1e-7


class Limits(Section):
    """Limits over the whole horizon.

    sum(renewable heat) >= min_renewable_share * sum(all heat produced)    (Labidi et al., 2014, Eqs. 16 and 22)
    """

    min_renewable_share: float = Field(
        0.0, ge=0, le=1, description="The least renewable share: 0.92 for 92 % of the heat produced."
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

    @property
    def asked(self) -> dict[str, float]:
        """Each limit that is set, by its key in the model."""
        assert not self.fuel_cut, "Cuts become caps before a plant is solved."
        limits: dict[str, float | None] = {
            "min_renewable_share": self.min_renewable_share or None,
            "max_co2_t": self.max_co2_t,
            **{f"max_fuel_mwh.{name}": cap for name, cap in self.max_fuel_mwh.items()},
            **{f"max_starts.{name}": cap for name, cap in self.max_starts.items()},
        }
        return {key: limit for key, limit in limits.items() if limit is not None}

    def coupling_constraints(self, blocks: Mapping[str, Block], plant: Plant) -> dict[str, Relation]:
        """A row for each limit that anything counts toward, given the block of each component."""
        sums = {key: self.sum_under(key, blocks, plant) for key in self.asked}
        most = self.asked | {"min_renewable_share": 0.0}
        return {key: amount <= most[key] for key, amount in sums.items() if not amount.is_constant}

    def sum_under(self, key: str, blocks: Mapping[str, Block], plant: Plant) -> Expression:
        """What a limit caps. For the share, that is the renewable heat that is missing."""
        kind, _, subject = key.partition(".")
        if kind == "max_starts":
            return blocks[subject]["start"].sum()
        burners = {name: unit.burns for name, unit in plant.components.items() if unit.burns}
        if kind == "max_fuel_mwh":
            per_h = [blocks[name]["fuel"] for name, fuel in burners.items() if fuel == subject]
        elif kind == "max_co2_t":
            flows = [(blocks[name]["fuel"], plant.spec.fuels[fuel].co2_kg_per_mwh) for name, fuel in burners.items()]
            flows += [(blocks[name]["bought"], meter.co2_kg_per_mwh) for name, meter in plant.meters.items()]
            per_h = [flow_mw * (plant.values(kg_per_mwh) / 1000) for flow_mw, kg_per_mwh in flows]
        else:
            share, sources = self.min_renewable_share, plant.heat_sources
            per_h = [
                (share - unit.is_renewable(plant)) * _heat_made(blocks[name], unit, plant)
                for name, unit in sources.items()
            ]
        return total(per_h).sum() * plant.timeline.step_h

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


def _heat_made(block: Block, unit: Component, plant: Plant) -> Expression:
    """What a heat pump takes from another heat bus has been counted there."""
    is_lifted = any(port.column == "source_mw" for port in unit.ports(plant))
    return block["heat"] - block["source"] if is_lifted else block["heat"]
