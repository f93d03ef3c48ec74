"""Stores that are warmer than the air even when empty: the hot-water tank, the accumulator and the seasonal tank."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.link import Link
from optmodel.inputs.section import KeyFault
from optmodel.physics import steam, tank
from optmodel.plant.components.context import Context, Surroundings
from optmodel.plant.components.purchase import SIZE, SizeTerms
from optmodel.plant.components.store import Store
from optmodel.solvers.algebra import Block, Expression

Pressure = Annotated[float, Field(ge=steam.LOWEST_BAR, le=steam.HIGHEST_BAR)]


class Vessel(Store):
    """An upright cylinder whose mean temperature rises with its level (Turunen, 2017, Eq. 11).

    loss[t] = U * surface * (empty_c - ambient_c + (full_c - empty_c) * level[t] / capacity)

    The part that does not depend on the level is the standing loss, which the plant must make up.
    """

    has_surface = True
    size_key = "volume_m3"
    size_unit = "m³"

    volume_m3: Annotated[float, Field(ge=0, le=1e9), SIZE] = Field(description="Volume of the vessel.")
    height_to_diameter: float
    ambient_c: float

    @property
    @abstractmethod
    def u_w_per_m2k(self) -> float:
        """Of its insulated wall."""

    @property
    @abstractmethod
    def empty_and_full_c(self) -> tuple[float, float]: ...

    @property
    def diameter_m(self) -> float:
        return float(tank.diameter_m(self.volume_m3, self.height_to_diameter))

    @property
    def wall_mw_per_k(self) -> float:
        surface_m2 = tank.surface_m2(self.diameter_m, self.diameter_m * self.height_to_diameter)
        return float(self.u_w_per_m2k * surface_m2 / 1e6)

    @property
    def standing_loss_mw(self) -> float:
        return self.wall_mw_per_k * (self.empty_and_full_c[0] - self.ambient_c)

    @property
    def hourly_loss(self) -> float:
        empty_c, full_c = self.empty_and_full_c
        return self.volume_m3 and -math.expm1(-self.wall_mw_per_k * (full_c - empty_c) / self.full_mwh)

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        """A smaller vessel loses a larger share of its level. `extra_loss` leaves room for that, but asks for none."""
        super().follow_size(block, plant, terms)
        hours, balance = plant.timeline.step_h, block.get_constraint("energy_balance")
        balance.add_to_body(self.standing_loss_mw * hours * (self._surface_share(terms) - 1))
        sizes = np.geomspace(terms.smallest, self.size, 50).tolist()
        shares = [self.retention(hours) - self.resized(size).retention(hours) for size in sizes[:-1]]
        if (most_mwh := max(np.multiply(shares, sizes[1:])) * self.full_mwh / self.size) > 1e-12:
            balance.add_to_body(block.variable("extra_loss", upper=most_mwh))

    def _surface_share(self, terms: SizeTerms) -> Expression:
        return terms.surface / self.volume_m3 ** (2 / 3)


class HotWaterTank(Vessel):
    """An upright cylindrical tank, hot above and cold below.

    Full, it loses U * surface * (hot_c - ambient_c). Empty, it still loses the heat of its cold zone, and of the hot
    water that is not usable. A tank that cannot be charged is cut off from the network, and has no such loss.
    """

    type: Literal["hot_water"]
    design: Link = Field(
        None, description="A `tank-design` instance. Its best tank fills in the keys that are not given here."
    )
    volume_m3: Annotated[float, Field(ge=0, le=1e9), SIZE] = Field(description="Volume of water.")
    hot_c: float = Field(gt=0, le=200, description="Temperature at the top.")
    cold_c: float = Field(ge=0, le=200, description="Temperature at the bottom: the network's return.")
    ambient_c: float = Field(10.0, ge=-60, le=60, description="Mean temperature around the tank.")
    height_to_diameter: float = Field(1.0, ge=0.01, le=100, description="Shape of the tank.")
    insulation_mm: float = Field(200.0, ge=0, description="Thickness of the insulation.")
    insulation_w_per_mk: float = Field(
        0.04, gt=0, description="Its conductivity: 0.04 for rock wool, 0.025 for polyurethane."
    )
    usable_share: float = Field(
        1.0, gt=0, le=1, description="Share of the capacity to plan with; the rest is left to the mixed zone."
    )
    supply_c: float | None = Field(
        None, gt=0, description="What the network needs. Given this, the schedule is replayed in a layered tank."
    )
    layers: int = Field(50, ge=3, le=500, description="Layers of that replay.")
    mixing_layers: int = Field(2, ge=1, description="How many of them the inflow stirs; 1 is plug flow.")

    @property
    def full_mwh(self) -> float:
        return self.usable_share * float(tank.capacity_mwh(self.volume_m3, self.hot_c, self.cold_c))

    @property
    def u_w_per_m2k(self) -> float:
        return float(tank.wall_w_per_m2k(self.insulation_mm, self.insulation_w_per_mk))

    @property
    def empty_and_full_c(self) -> tuple[float, float]:
        empty_c = self.hot_c - self.usable_share * (self.hot_c - self.cold_c)
        return self.ambient_c if self.charge_limit_mw == 0 else max(empty_c, self.ambient_c), self.hot_c

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, colder_c in (("cold_c", self.cold_c), ("ambient_c", self.ambient_c)):
            if colder_c >= self.hot_c:
                raise KeyFault(key, f"({colder_c}) should be below hot_c ({self.hot_c}).")
        if self.supply_c is not None and not self.cold_c < self.supply_c <= self.hot_c:
            raise KeyFault("supply_c", f"({self.supply_c}) should lie between cold_c and hot_c.")
        if self.mixing_layers > self.layers:
            raise KeyFault("mixing_layers", f"({self.mixing_layers}) is more than layers ({self.layers}).")
        return self._check_initial_level()


class _MillVessel(Vessel):
    """One whose wall is given by its U."""

    height_to_diameter: float = Field(4.0, ge=0.01, le=100, description="Shape of the vessel.")
    wall_w_per_m2k: float = Field(0.25, ge=0, le=100, description="Heat-transfer coefficient of its insulated wall.")
    ambient_c: float = Field(7.0, ge=-60, le=60, description="Mean temperature around it.")

    @property
    def u_w_per_m2k(self) -> float:
        return self.wall_w_per_m2k


class SteamAccumulator(_MillVessel):
    """A sliding-pressure accumulator: steam condenses in its water, and flashes off again as the pressure falls.

    capacity = water_share * volume * density(full_bar) * (h_water(full_bar) - h_water(empty_bar))
    discharge[t] <= 220 kg/(m² h bar) * mean pressure * water surface * (h_steam - h_make_up)
    """

    type: Literal["steam_accumulator"]
    full_bar: Pressure = Field(description="Absolute pressure when full: at most that of the header that charges it.")
    empty_bar: Pressure = Field(description="Absolute pressure when empty: at least that of the header that it feeds.")
    water_share: float = Field(0.9, gt=0, lt=1, description="Share of the full vessel that is water.")
    make_up_c: float = Field(20.0, ge=0, le=200, description="The water from which the steam's heat is counted.")

    @property
    def full_mwh(self) -> float:
        kwh_per_m3 = steam.accumulator_kwh_per_m3(self.full_bar, self.empty_bar, self.water_share)
        return float(self.volume_m3 * kwh_per_m3 / 1000)

    @property
    def empty_and_full_c(self) -> tuple[float, float]:
        return float(steam.boiling_c(self.empty_bar)), float(steam.boiling_c(self.full_bar))

    @property
    def dry_steam_mw(self) -> float:
        mean_bar = (self.full_bar + self.empty_bar) / 2
        return float(steam.dry_steam_mw(tank.footprint_m2(self.diameter_m), mean_bar, self.make_up_c))

    @property
    def discharge_limit_mw(self) -> float:
        given_mw = super().discharge_limit_mw
        return min(self.dry_steam_mw, math.inf if given_mw is None else given_mw)

    def misfit(self, spec: Surroundings) -> str | None:
        if misfit := super().misfit(spec):
            return misfit
        bus = spec.bus_of(self)
        source = self.from_bus or bus
        source_bar, sink_bar = spec.buses[source].pressure_bar, spec.buses[bus].pressure_bar
        if source_bar and self.full_bar > source_bar:
            return f'full_bar ({self.full_bar:g}) is above the {source_bar:g} bar of "{source}", its source. Lower it.'
        if sink_bar and self.empty_bar < sink_bar:
            return f'empty_bar ({self.empty_bar:g}) is below the {sink_bar:g} bar of "{bus}", which it feeds. Raise it.'
        return None

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        super().follow_size(block, plant, terms)
        block.constraint(
            "dry_steam",
            -block["net_charge"] * self.discharge_efficiency <= self.dry_steam_mw * self._surface_share(terms),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.empty_bar >= self.full_bar:
            raise KeyFault("empty_bar", f"({self.empty_bar}) should be below full_bar ({self.full_bar}).")
        return self._check_initial_level()


class SeasonalTank(_MillVessel):
    """A stratified tank that holds heat for months.

    Begin the horizon when it is empty, in spring, or give it an `initial_mwh`.
    """

    type: Literal["seasonal_tank"]
    hot_c: float = Field(gt=0, le=200, description="Temperature of the hot zone.")
    cold_c: float = Field(ge=0, le=200, description="Temperature of the cold zone.")

    @property
    def full_mwh(self) -> float:
        return float(tank.capacity_mwh(self.volume_m3, self.hot_c, self.cold_c))

    @property
    def empty_and_full_c(self) -> tuple[float, float]:
        return self.cold_c, self.hot_c

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cold_c >= self.hot_c:
            raise KeyFault("cold_c", f"({self.cold_c}) should be below hot_c ({self.hot_c}).")
        if self.ambient_c > self.cold_c:
            raise KeyFault("ambient_c", f"({self.ambient_c}) is above cold_c ({self.cold_c}).")
        return self._check_initial_level()
