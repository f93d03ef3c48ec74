"""The balance and the limits of each store."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from optmodel.physics import water
from optmodel.physics.tank import BARE_WALL_W_PER_M2K
from optmodel.plant.audit.auditor import Auditor, Check


def check_levels(
    auditor: Auditor, name: str, store: Any, capacity_mwh: float, kept_per_hour: float, standing_mw: float = 0.0
) -> None:
    check_store(auditor, name, store, capacity_mwh, kept_per_hour, standing_mw)
    flows_mw = auditor.column(name, "charge_mw"), auditor.column(name, "discharge_mw")
    auditor.at_most("one flow at a time", name, np.minimum(*flows_mw), 0, "MW")


def check_store(
    auditor: Auditor, name: str, store: Any, capacity_mwh: float, kept_per_hour: float, lost_mw: Any
) -> None:
    """All but whether it charges and discharges at once. `lost_mw` is what it loses whatever its level."""
    level_mwh = auditor.column(name, "level_mwh")
    charge_mw, discharge_mw = auditor.column(name, "charge_mw"), auditor.column(name, "discharge_mw")
    first_mwh = level_mwh[-1] if store.final == "cyclic" else store.initial_mwh
    kept_mwh = np.append(first_mwh, level_mwh[:-1]) * kept_per_hour**auditor.hours
    gain_mw = charge_mw * store.charge_efficiency - discharge_mw / store.discharge_efficiency - lost_mw
    auditor.equals("store balance", name, "level_mwh", kept_mwh + gain_mw * auditor.hours, "MWh")
    auditor.within("store capacity", name, level_mwh, 0, capacity_mwh * auditor.given(store.availability), "MWh")
    if store.min_mwh:
        auditor.at_most("least level", name, auditor.given(store.min_mwh), level_mwh, "MWh")
    auditor.within("store rates", name, charge_mw, 0, store.max_charge_mw, "MW")
    auditor.within("store rates", name, discharge_mw, 0, store.max_discharge_mw, "MW")
    if store.power:
        auditor.at_most("store power", name, np.maximum(charge_mw, discharge_mw), store.power.max_mw, "MW")
    if store.final == "initial":
        is_last = np.arange(len(level_mwh)) == len(level_mwh) - 1
        auditor.at_most("final level", name, (store.initial_mwh - level_mwh) * is_last, 0, "MWh")
    auditor.pay(discharge_mw, store.cost_per_mwh)


def _check_generic(auditor: Auditor, name: str, store: Any) -> None:
    check_levels(auditor, name, store, store.capacity_mwh, 1 - store.loss_per_hour)


def _check_hot_water(auditor: Auditor, name: str, tank: Any) -> None:
    check_levels(auditor, name, tank, *_hot_water(tank))


def _hot_water(tank: Any) -> tuple[float, float, float]:
    """The capacity in MWh, the share of the level that is kept for an hour, and the loss in MW when empty."""
    if tank.volume_m3 == 0:
        return 0.0, 1.0, 0.0
    mass_kg = tank.volume_m3 * water.density_kg_per_m3(tank.hot_c)
    mass_kg *= tank.usable_share
    capacity_wh = mass_kg * (water.enthalpy_kj_per_kg(tank.hot_c) - water.enthalpy_kj_per_kg(tank.cold_c)) / 3.6
    radius_m = math.cbrt(tank.volume_m3 / (2 * math.pi * tank.height_to_diameter))
    surface_m2 = 2 * math.pi * radius_m**2 + 2 * tank.volume_m3 / radius_m
    resistance_m2k_per_w = 1 / BARE_WALL_W_PER_M2K + tank.insulation_mm * 1e-3 / tank.insulation_w_per_mk
    hot_w, cold_w = (surface_m2 * (c - tank.ambient_c) / resistance_m2k_per_w for c in (tank.hot_c, tank.cold_c))
    is_charged = tank.max_charge_mw != 0 and not (tank.power and tank.power.max_mw == 0)
    empty_w = max(tank.usable_share * cold_w + (1 - tank.usable_share) * hot_w, 0) if is_charged else 0
    return capacity_wh / 1e6, math.exp((empty_w - hot_w) / capacity_wh), empty_w / 1e6


CHECKS: dict[str, Check] = {"generic": _check_generic, "battery": _check_generic, "hot_water": _check_hot_water}
