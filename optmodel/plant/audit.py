"""Check a schedule against its instance, with neither the model nor a solver.

Everything is worked out again from the instance's keys and series. That is on purpose: calling a method of a
component here would let one mistake pass both the model and its check.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from optmodel.physics import water
from optmodel.physics.tank import BARE_WALL_W_PER_M2K
from optmodel.result import Audit

if TYPE_CHECKING:
    from optmodel.plant.components.boiler import Boiler
    from optmodel.plant.instance import Plant

_TOLERANCE = 1e-5  # In MW or MWh, for a plant of up to 10 MW; it grows with larger ones.
_COST_TOLERANCE = 1e-6


Costs = dict[str | None, float]
"""What was paid for each fuel, and under None for all else."""


def audit_schedule(plant: Plant, schedule: pd.DataFrame, claimed_cost: float) -> Audit:
    audit, costs = recompute(plant, schedule)
    cost, violations = sum(costs.values()), audit.violations
    if not math.isclose(cost, claimed_cost, rel_tol=_COST_TOLERANCE, abs_tol=1e-3):
        violations += (f"The schedule costs {cost:,.2f}, not the claimed {claimed_cost:,.2f}.",)
    return Audit((*audit.checks, "cost"), violations)


def recompute(plant: Plant, schedule: pd.DataFrame) -> tuple[Audit, Costs]:
    if len(schedule) != len(plant.timeline.starts) or (schedule["time"] != plant.timeline.starts).any():
        return Audit(("time steps",), ("The schedule does not have the instance's time steps.",)), {}
    auditor = _Auditor(plant, schedule)
    for name, demand in plant.spec.demands.items():
        auditor.demand(name, demand)
    for name, unit in plant.spec.units.items():
        (auditor.cooler if unit.type == "cooler" else auditor.boiler)(name, unit)
    for name, store in plant.spec.stores.items():
        auditor.store(name, store)
    auditor.whole_plant()
    return Audit(tuple(auditor.checks), tuple(auditor.violations)), auditor.costs


class _Auditor:
    def __init__(self, plant: Plant, schedule: pd.DataFrame) -> None:
        self.plant, self.schedule, self.hours = plant, schedule, plant.timeline.step_minutes / 60
        self.load_mw = sum(self.given(demand.load_mw) for demand in plant.spec.demands.values())
        self.tolerance = _TOLERANCE * max(1, np.max(self.load_mw) / 10)
        self.surplus_mw = -self.load_mw
        self.costs: Costs = defaultdict(float)
        self.heat_mwh = {True: 0.0, False: 0.0}  # By whether it is renewable.
        self.checks: dict[str, None] = {}
        self.violations: list[str] = []

    def given(self, value: float | str) -> Any:
        return self.plant.series[value] if isinstance(value, str) else np.full(len(self.schedule), value)

    def column(self, name: str, quantity: str) -> Any:
        return self.schedule[f"{name}.{quantity}"].to_numpy(dtype=float)

    def at_most(self, check: str, owner: str, value: Any, limit: Any, unit: str) -> None:
        self.checks[check] = None
        excess = np.nan_to_num(value - (math.inf if limit is None else limit), nan=math.inf)
        if (broken := excess > self.tolerance).any():
            worst = int(excess.argmax())
            self.violations.append(
                f"{owner}: {check} broken in {broken.sum()} of {len(broken)} steps; the worst is "
                f"{self.schedule['time'].iloc[worst]:%Y-%m-%d %H:%M}, by {excess[worst]:.4g} {unit}."
            )

    def within(self, check: str, owner: str, value: Any, lowest: Any, highest: Any, unit: str) -> None:
        over = value - (math.inf if highest is None else highest)
        self.at_most(check, owner, np.maximum(lowest - value, over), 0, unit)

    def demand(self, name: str, demand: Any) -> None:
        load_mw = self.given(demand.load_mw)
        self.within("demand", name, self.column(name, "load_mw"), load_mw, load_mw, "MW")
        if demand.unmet_price_per_mwh is not None:
            unmet_mw = self.column(name, "unmet_mw")
            self.within("demand", name, unmet_mw, 0, load_mw, "MW")
            self.surplus_mw += unmet_mw
            self.costs[None] += unmet_mw @ self.given(demand.unmet_price_per_mwh) * self.hours

    def cooler(self, name: str, cooler: Any) -> None:
        dumped_mw = self.column(name, "dumped_mw")
        self.within("cooler limit", name, dumped_mw, 0, cooler.max_mw, "MW")
        self.surplus_mw -= dumped_mw
        self.costs[None] += dumped_mw @ self.given(cooler.price_per_mwh) * self.hours

    def boiler(self, name: str, boiler: Any) -> None:
        heat_mw, on = self.column(name, "heat_mw"), self.column(name, "on")
        self.at_most("on or off", name, np.minimum(abs(on), abs(on - 1)), 0, "of a switch")
        self.within("load range", name, heat_mw, boiler.min_mw * on, boiler.max_mw * on, "MW")
        self.at_most("availability", name, heat_mw, self.fit_mw(boiler), "MW")
        if boiler.standby:
            self.standby(name, heat_mw)
        if boiler.min_up_h or boiler.min_down_h:
            self.minimum_times(name, boiler, on)
        self.ramps(name, boiler, heat_mw, on)

        if boiler.part_load:
            points_mw = [point.load_share * boiler.max_mw for point in boiler.part_load]
            burnt_mw = [mw / point.efficiency for mw, point in zip(points_mw, boiler.part_load, strict=True)]
            fuel_mw = np.interp(heat_mw, points_mw, burnt_mw) * on
        else:
            fuel_mw = heat_mw / self.given(boiler.efficiency)
        self.within("fuel use", name, self.column(name, "fuel_mw"), fuel_mw, fuel_mw, "MW")
        fuel = self.plant.spec.fuels[boiler.fuel]
        co2_price = self.given(fuel.co2_kg_per_mwh) * self.given(fuel.co2_price_per_t) / 1000
        self.costs[boiler.fuel] += fuel_mw @ self.given(fuel.price_per_mwh) * self.hours
        self.costs[None] += fuel_mw @ co2_price * self.hours
        self.costs[None] += boiler.start_cost * np.sum(on > np.append(boiler.initial_on, on[:-1]))
        self.surplus_mw += heat_mw
        self.heat_mwh[fuel.renewable] += heat_mw.sum() * self.hours

    def fit_mw(self, boiler: Boiler) -> Any:
        fit_mw, starts = boiler.max_mw * self.given(boiler.availability), self.plant.timeline.starts
        for outage in boiler.maintenance:
            first = starts.searchsorted(self.plant.moment(outage.start) - pd.Timedelta(hours=self.hours), "right")
            fit_mw[first : starts.searchsorted(self.plant.moment(outage.end))] = 0
        return fit_mw

    def standby(self, name: str, heat_mw: Any) -> None:
        regular = [unit for unit in self.plant.spec.units.values() if unit.type == "boiler" and not unit.standby]
        all_fit = np.all([self.fit_mw(unit) >= unit.max_mw for unit in regular], axis=0)
        spare = all_fit & (self.load_mw <= sum(unit.max_mw for unit in regular)) & bool(regular)
        self.at_most("standby", name, heat_mw * spare, 0, "MW")

    def minimum_times(self, name: str, boiler: Boiler, on: Any) -> None:
        """Every run and every rest that ends within the horizon lasted long enough."""
        switches = np.flatnonzero(on != np.append(boiler.initial_on, on[:-1]))
        began_h = -math.inf if boiler.initial_h is None else -boiler.initial_h
        too_soon_h = np.zeros(len(on))
        too_soon_h[switches] = np.where(on[switches], boiler.min_down_h, boiler.min_up_h)
        too_soon_h[switches] -= np.diff(switches * self.hours, prepend=began_h)
        self.at_most("minimum up and down times", name, too_soon_h, 0, "h")

    def ramps(self, name: str, boiler: Boiler, heat_mw: Any, on: Any) -> None:
        first_mw = heat_mw[0] if boiler.initial_on and boiler.initial_mw is None else boiler.initial_mw or 0
        rise_mw, switching = np.diff(heat_mw, prepend=first_mw), on != np.append(boiler.initial_on, on[:-1])
        for change_mw, mw_per_h in (
            (rise_mw, boiler.ramp_up_mw_per_h),
            (-rise_mw, boiler.ramp_down_mw_per_h),
        ):
            if mw_per_h is not None:
                limit_mw = np.maximum(mw_per_h * self.hours, boiler.min_mw * switching)
                self.at_most("ramp limits", name, change_mw, limit_mw, "MW")

    def store(self, name: str, store: Any) -> None:
        if store.type == "generic":
            capacity_mwh, kept_per_hour = store.capacity_mwh, 1 - store.loss_per_hour
        else:
            capacity_mwh, kept_per_hour = _hot_water(store)
        level_mwh = self.column(name, "level_mwh")
        charge_mw, discharge_mw = self.column(name, "charge_mw"), self.column(name, "discharge_mw")
        expected_mwh = np.append(store.initial_mwh, level_mwh[:-1]) * kept_per_hour**self.hours
        expected_mwh += (charge_mw - discharge_mw) * self.hours
        self.within("store balance", name, level_mwh, expected_mwh, expected_mwh, "MWh")
        self.within("store capacity", name, level_mwh, 0, capacity_mwh, "MWh")
        self.within("store rates", name, charge_mw, 0, store.max_charge_mw, "MW")
        self.within("store rates", name, discharge_mw, 0, store.max_discharge_mw, "MW")
        self.at_most("one flow at a time", name, np.minimum(charge_mw, discharge_mw), 0, "MW")
        if store.final == "initial":
            is_last = np.arange(len(level_mwh)) == len(level_mwh) - 1
            self.at_most("final level", name, (store.initial_mwh - level_mwh) * is_last, 0, "MWh")
        self.surplus_mw += discharge_mw - charge_mw

    def whole_plant(self) -> None:
        self.within("heat balance", "plant", self.surplus_mw, 0, 0, "MW")
        if least_share := self.plant.spec.limits.min_renewable_share:
            self.checks["wood share"] = None
            renewable_mwh, all_mwh = self.heat_mwh[True], sum(self.heat_mwh.values())
            if renewable_mwh < (least_share - _COST_TOLERANCE) * all_mwh - self.tolerance:
                self.violations.append(f"The wood share is {renewable_mwh / all_mwh:.3%}, below {least_share:.3%}.")


def _hot_water(tank: Any) -> tuple[float, float]:
    """The capacity in MWh, and the share of the level that is kept for an hour."""
    if tank.volume_m3 == 0:
        return 0.0, 1.0
    mass_kg = tank.volume_m3 * water.density_kg_per_m3(tank.hot_c)
    mass_kg *= tank.usable_share
    capacity_wh = mass_kg * (water.enthalpy_kj_per_kg(tank.hot_c) - water.enthalpy_kj_per_kg(tank.cold_c)) / 3.6
    radius_m = math.cbrt(tank.volume_m3 / (2 * math.pi * tank.height_to_diameter))
    surface_m2 = 2 * math.pi * radius_m**2 + 2 * tank.volume_m3 / radius_m
    resistance_m2k_per_w = 1 / BARE_WALL_W_PER_M2K + tank.insulation_mm * 1e-3 / tank.insulation_w_per_mk
    loss_w = surface_m2 * (tank.hot_c - tank.ambient_c) / resistance_m2k_per_w
    return capacity_wh / 1e6, math.exp(-loss_w / capacity_wh)
