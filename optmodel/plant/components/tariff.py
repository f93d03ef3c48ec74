"""Taxes and subsidies on one flow of a unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.components.context import Context
from optmodel.plant.components.periods import Periods
from optmodel.plant.varying import EnergyPrice, Varies
from optmodel.solvers.algebra import Block, Expression, total
from optmodel.solvers.outcome import Vector


class Tariff(Section):
    """A cost or a bonus on each MWh of one flow of a unit.

    With `full_load_h`:  paid[t] <= flow[t],    sum(paid[t] * hours) <= full_load_h * the flow at full load, each year
    """

    on: Literal["electricity", "fuel", "output"] = Field(
        description="The electricity that the unit makes or uses, its fuel, or what it gives to its bus."
    )
    cost_per_mwh: EnergyPrice = Field(0.0, description="A tax or a fee.")
    bonus_per_mwh: Annotated[float | str, Varies("energy_price", 0)] = Field(0.0, description="A subsidy.")
    full_load_h: float | None = Field(None, ge=0, le=8784, description="The bonus is paid for this many a year.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.full_load_h is not None and not self.bonus_per_mwh:
            raise KeyFault("full_load_h", "limits a bonus. Add bonus_per_mwh, or remove it.")
        return self

    def price_on_all(self, plant: Context) -> Vector:
        """Without a bonus that is limited."""
        return plant.values(self.cost_per_mwh) - plant.values(self.bonus_per_mwh) * (self.full_load_h is None)


def add_tariffs(
    block: Block,
    tariffs: Sequence[Tariff],
    flows_mw: Mapping[str, Expression],
    full_mw: Mapping[str, float],
    plant: Context,
) -> Expression:
    """Returns their cost per hour. Both mappings are by what a tariff is `on`."""
    costs = [flows_mw[tariff.on] * tariff.price_on_all(plant) for tariff in tariffs]
    limited = [k for k, tariff in enumerate(tariffs) if tariff.full_load_h is not None]
    for k, own in (block.add_blocks("bonus", limited) if limited else {}).items():
        tariff, years = tariffs[k], Periods.of(plant.timeline, "year")
        paid = own.variable("paid", upper=full_mw[tariff.on])
        own.constraint("within_flow", paid <= flows_mw[tariff.on])
        allowed_mwh = years.prorated((tariff.full_load_h or 0) * full_mw[tariff.on])
        own.constraint("full_load_hours", years.sums(paid) * plant.timeline.step_h <= allowed_mwh)
        costs.append(paid * -plant.values(tariff.bonus_per_mwh))
    return total(costs)


def shrink_bonuses(
    block: Block, tariffs: Sequence[Tariff], missing_mw: Mapping[str, Expression], plant: Context
) -> None:
    """For a unit whose full load is less, by so much, than it was stated with."""
    for k, own in block.blocks("bonus").items():
        hours = Periods.of(plant.timeline, "year").prorated(tariffs[k].full_load_h or 0)
        own.get_constraint("full_load_hours").add_to_body(missing_mw[tariffs[k].on] * hours)


def bonus_columns(tariffs: Sequence[Tariff], decisions: Mapping[str, Vector], steps: int) -> dict[str, Vector]:
    """The part of the flow that each limited bonus is paid on, by the tariff's place in the list."""
    limited = [k for k, tariff in enumerate(tariffs) if tariff.full_load_h is not None]
    return {f"bonus_{k + 1}_mw": decisions.get(f"bonus[{k}].paid", np.zeros(steps)) for k in limited}


def tariff_costs(tariffs: Sequence[Tariff], columns: Mapping[str, Vector], output: str, plant: Context) -> Vector:
    """By step."""
    nothing = plant.values(0)
    flows_mw = {
        "electricity": columns.get("power_mw", nothing) + columns.get("electricity_mw", nothing),
        "fuel": columns.get("fuel_mw", nothing),
        "output": columns[f"{output}_mw"],
    }
    costs = (
        flows_mw[tariff.on] * tariff.price_on_all(plant)
        - columns.get(f"bonus_{k + 1}_mw", nothing) * plant.values(tariff.bonus_per_mwh)
        for k, tariff in enumerate(tariffs)
    )
    return sum(costs, nothing) * plant.timeline.step_h
