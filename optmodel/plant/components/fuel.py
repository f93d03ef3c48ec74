"""A fuel that boilers burn."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from optmodel.inputs.money import Rate
from optmodel.inputs.section import KeyFault
from optmodel.inputs.timeline import Timeline
from optmodel.inputs.wood import WETTEST, Chips
from optmodel.plant.components.periods import ByMonth, Figure, Length, PeakCharges, Periods
from optmodel.plant.varying import HasSeries, Varies
from optmodel.solvers.algebra import Block, Expression
from optmodel.solvers.outcome import Vector

_PRICE_KEYS = ("price_per_mwh", "price_per_t", "price_per_loose_m3")


class Fuel(PeakCharges, Chips):
    """A fuel. Its MWh are those of its lower heating value as received, before a boiler's losses."""

    price_per_mwh: Annotated[float | str | None, Varies("energy_price")] = Field(
        None, description="Price of the fuel. Give one of the three prices."
    )
    price_per_t: Annotated[float | str | None, Varies("mass_price")] = Field(None, description="Per tonne as received.")
    price_per_loose_m3: Annotated[float | str | None, Varies("volume_price")] = Field(
        None, description="Per loose m³ of chips."
    )
    moisture: Annotated[float | str | None, Varies("share", 0, WETTEST)] = Field(
        None, description="Water as a share of the wet mass. Needed for a price per tonne or m³."
    )
    co2_kg_per_mwh: Annotated[float | str, Varies("co2_factor", 0)] = Field(0.0, description="CO2 that the fuel emits.")
    co2_price_per_t: Annotated[float | str, Varies("mass_price", 0)] = Field(0.0, description="Price paid on that CO2.")
    escalation: Rate = Field(0.0, description="Yearly rise of the price, for the NPV: 0.02 for 2 %.")
    renewable: bool = Field(False, description="Whether heat from it counts toward the renewable share.")
    max_mwh_per_week: Figure | None = Field(None, description="The most that can be had in a week, from Monday.")
    max_mwh_per_month: ByMonth | None = Field(
        None, description="The same for each calendar month: one figure, or twelve from January on."
    )

    @model_validator(mode="after")
    def _check_price(self) -> Self:
        given = [key for key in _PRICE_KEYS if getattr(self, key) is not None]
        if not given:
            raise KeyFault("price_per_mwh", "is missing. Add it, price_per_t or price_per_loose_m3.")
        if len(given) > 1:
            raise KeyFault(given[0], f"and {given[1]} are both given. Keep one.")
        if self.moisture is None and self.price_per_mwh is None:
            raise KeyFault("moisture", f"is missing. It turns {given[0]} into a price per MWh; write 40 % as 0.4.")
        return self

    @property
    def price_key(self) -> str:
        return next(key for key in _PRICE_KEYS if getattr(self, key) is not None)

    @property
    def supply_limits(self) -> dict[Length, ByMonth]:
        limits: dict[Length, ByMonth | None] = {"week": self.max_mwh_per_week, "month": self.max_mwh_per_month}
        return {length: mwh for length, mwh in limits.items() if mwh is not None}

    @property
    def has_contract(self) -> bool:
        """Whether anything hangs on the use of all its burners together."""
        return bool(self.supply_limits or self.peak_price_per_mw_year or self.peak_price_per_mw_month)

    def add_contract(self, block: Block, use_mw: Expression, timeline: Timeline) -> None:
        """sum(use[t] * hours for t in period) <= max_mwh_per_period * share of the period in the horizon"""
        for length, most_mwh in self.supply_limits.items():
            periods = Periods.of(timeline, length)
            block.constraint(
                f"supply_per_{length}", periods.sums(use_mw) * timeline.step_h <= periods.prorated(most_mwh)
            )
        block.expression("cost", self.add_peaks(block, use_mw, timeline))

    def paid_per_mwh(self, plant: HasSeries) -> Vector:
        """Whichever way the fuel is priced."""
        price = plant.values(getattr(self, self.price_key))
        if self.price_per_mwh is not None:
            return price
        return price * self.amounts_per_mwh(plant)["mass_t" if self.price_per_t is not None else "loose_m3"]

    def amounts_per_mwh(self, plant: HasSeries) -> dict[str, Vector]:
        """`mass_t` and `loose_m3`, if the moisture is known."""
        if self.moisture is None:
            return {}
        moisture = plant.values(self.moisture)
        return {"mass_t": 1 / self.mwh_per_t(moisture), "loose_m3": 1 / self.mwh_per_loose_m3(moisture)}

    def co2_cost_per_mwh(self, plant: HasSeries) -> Vector:
        return plant.values(self.co2_kg_per_mwh) / 1000 * plant.values(self.co2_price_per_t)

    def cost_per_mwh(self, plant: HasSeries) -> Vector:
        return self.paid_per_mwh(plant) + self.co2_cost_per_mwh(plant)
