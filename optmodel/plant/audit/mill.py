"""Steam accumulators, seasonal tanks, phase-change stores and dryers. Only properties of matter are shared."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from optmodel.physics import drying, steam, water, wood
from optmodel.physics.phase_change import MATERIALS
from optmodel.plant.audit.auditor import Auditor, Check
from optmodel.plant.audit.stores import check_levels, check_store


def _radius_m(vessel: Any) -> float:
    return math.cbrt(vessel.volume_m3 / (2 * math.pi * vessel.height_to_diameter))


def _check_vessel(auditor: Auditor, name: str, vessel: Any, kj_per_m3: float, empty_c: float, full_c: float) -> None:
    capacity_mwh = vessel.volume_m3 * kj_per_m3 / 3.6e6
    surface_m2 = 2 * math.pi * _radius_m(vessel) ** 2 * (1 + 2 * vessel.height_to_diameter)
    mw_per_k = surface_m2 * vessel.wall_w_per_m2k * 1e-6
    kept_per_hour = math.exp(-mw_per_k * (full_c - empty_c) / capacity_mwh) if capacity_mwh else 1.0
    check_levels(auditor, name, vessel, capacity_mwh, kept_per_hour, mw_per_k * (empty_c - vessel.ambient_c))


def _check_accumulator(auditor: Auditor, name: str, vessel: Any) -> None:
    pressures_bar = np.array([vessel.empty_bar, vessel.full_bar])
    water_kg_per_m3 = vessel.water_share * steam.water_kg_per_m3(vessel.full_bar)
    kj_per_m3 = water_kg_per_m3 * np.ptp(steam.water_kj_per_kg(pressures_bar))
    _check_vessel(auditor, name, vessel, kj_per_m3, *steam.boiling_c(pressures_bar))
    kj_per_kg = steam.steam_kj_per_kg(pressures_bar.mean()) - water.enthalpy_kj_per_kg(vessel.make_up_c)
    kg_per_m2h = auditor.column(name, "discharge_mw") * 3.6e6 / kj_per_kg / (math.pi * _radius_m(vessel) ** 2 or 1)
    auditor.at_most("dry steam", name, kg_per_m2h / (220 * pressures_bar.mean()), 1, "of the limit")


def _check_seasonal_tank(auditor: Auditor, name: str, tank: Any) -> None:
    kj_per_kg = water.enthalpy_kj_per_kg(tank.hot_c) - water.enthalpy_kj_per_kg(tank.cold_c)
    _check_vessel(auditor, name, tank, water.density_kg_per_m3(tank.hot_c) * kj_per_kg, tank.cold_c, tank.hot_c)


def _check_phase_change(auditor: Auditor, name: str, store: Any) -> None:
    melting_c, latent, solid, liquid, kg_per_m3, usual_kw_per_m3 = MATERIALS[store.material]
    kj_per_kg = solid * (melting_c - store.cold_c) + latent + liquid * (store.hot_c - melting_c)
    mass_kg = store.volume_m3 * store.material_share * kg_per_m3
    check_levels(auditor, name, store, mass_kg * kj_per_kg / 3.6e6, 1 - store.loss_per_hour)
    most_mw = store.volume_m3 * (store.discharge_kw_per_m3 or usual_kw_per_m3) / 1000
    auditor.at_most("store rates", name, auditor.column(name, "discharge_mw"), most_mw, "MW")


def _check_dryer(auditor: Auditor, name: str, dryer: Any) -> None:
    drawn_mw, gained_mw, level_mwh = (auditor.column(name, key) for key in ("charge_mw", "discharge_mw", "level_mwh"))
    air_kg_per_s = dryer.area_m2 * dryer.air_m_per_s * drying.AIR_KG_PER_M3
    auditor.at_most("belt area", name, drawn_mw, air_kg_per_s * drying.AIR_KJ_PER_KGK * dryer.air_warming_k / 1e3, "MW")

    wet_mj, dried_mj = (  # Per kg of dry matter.
        dryer.dry_mj_per_kg - wood.EVAPORATION_MJ_PER_KG * moisture / (1 - moisture)
        for moisture in (dryer.wet_moisture, dryer.dried_moisture)
    )
    mwh_per_m3 = dryer.bulk_kg_per_m3 * (1 - dryer.wet_moisture) * (dried_mj - wet_mj) * dryer.boiler_efficiency / 3600
    wasted_mw = drawn_mw * dryer.charge_efficiency * (1 - dryer.efficiency)
    check_store(auditor, name, dryer, dryer.stock_m3 * mwh_per_m3, 1 - dryer.loss_per_hour, wasted_mw)
    auditor.within("store capacity", name, auditor.column(name, "stock_m3") * mwh_per_m3 - level_mwh, 0, 0, "MWh")
    fired_mw = sum(
        auditor.column(boiler, "heat_mw")
        for boiler, unit in auditor.plant.spec.units.items()
        if getattr(unit, "fuel", None) == dryer.dries and auditor.bus(unit) == auditor.bus(dryer)
    )
    auditor.at_most("dried fuel burnt", name, gained_mw, fired_mw * (dried_mj / wet_mj - 1), "MW")


CHECKS: dict[str, Check] = {
    "steam_accumulator": _check_accumulator,
    "seasonal_tank": _check_seasonal_tank,
    "phase_change": _check_phase_change,
    "belt_dryer": _check_dryer,
}
