"""The fuel and electricity that go with each producer's heat."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from optmodel.plant.audit.auditor import Auditor, Check
from optmodel.plant.audit.commitment import check_commitment


def _check_boiler(auditor: Auditor, name: str, boiler: Any) -> None:
    heat_mw, on = check_commitment(auditor, name, boiler)
    if boiler.part_load:
        points_mw: Any = [point.load_share * boiler.max_mw for point in boiler.part_load]
        burnt_mw: Any = [mw / point.efficiency for mw, point in zip(points_mw, boiler.part_load, strict=True)]
        auditor.equals("fuel use", name, "fuel_mw", np.interp(heat_mw, points_mw, burnt_mw) * on)
    elif table := boiler.efficiency_map:
        moisture = auditor.given(auditor.plant.spec.fuels[boiler.fuel].moisture or 0)
        points_mw = np.multiply(table.load_shares, boiler.max_mw)
        burnt_mw = points_mw[:, None] / [np.interp(moisture, table.moistures, row) for row in table.efficiencies]
        on_curve_mw = [np.interp(mw, points_mw, in_step) for mw, in_step in zip(heat_mw, burnt_mw.T, strict=True)]
        auditor.equals("fuel use", name, "fuel_mw", on_curve_mw * on)
    else:
        auditor.equals("fuel use", name, "fuel_mw", heat_mw / auditor.given(boiler.efficiency))


def _check_chp(auditor: Auditor, name: str, chp: Any) -> None:
    heat_mw, on = check_commitment(auditor, name, chp)
    if chp.region:
        points = np.column_stack([heat_mw, auditor.column(name, "power_mw"), auditor.column(name, "fuel_mw")])
        corners = np.array([(corner.heat_mw, corner.power_mw, corner.fuel_mw) for corner in chp.region])
        outside_mw = np.where(on > 0.5, _distance_to_hull(points, corners), np.abs(points).max(axis=1))
        auditor.at_most("operating region", name, outside_mw, 0, "MW")
        return
    ratio, bypassed_mw, tail_mw = auditor.given(chp.power_to_heat), 0, 0
    if chp.bypass:
        auditor.within("bypass", name, bypassed_mw := auditor.column(name, "bypassed_mw"), 0, ratio * heat_mw, "MW")
    if chp.tail_mw:
        auditor.within("condensing tail", name, tail_mw := auditor.column(name, "tail_mw"), 0, chp.tail_mw * on, "MW")
    back_pressure_mw = ratio * heat_mw - bypassed_mw
    total_efficiency = auditor.given(chp.efficiency) * (1 + ratio)
    fuel_mw = (heat_mw + back_pressure_mw) / total_efficiency + tail_mw / chp.tail_efficiency
    auditor.equals("power output", name, "power_mw", back_pressure_mw + tail_mw)
    auditor.equals("fuel use", name, "fuel_mw", fuel_mw)


def _distance_to_hull(points: Any, corners: Any) -> Any:
    """A point within the hull is a weighted mean of at most four corners (Carathéodory)."""
    least = np.full(len(points), np.inf)
    for count in range(1, 5):
        for chosen in combinations(corners, count):
            edges = np.array(chosen[1:]).reshape(-1, 3) - chosen[0]
            weights = np.maximum((points - chosen[0]) @ np.linalg.pinv(edges), 0)
            weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
            least = np.minimum(least, np.abs(chosen[0] + weights @ edges - points).max(axis=1))
    return least


def _check_heat_pump(auditor: Auditor, name: str, pump: Any) -> None:
    heat_mw, _ = check_commitment(auditor, name, pump)
    if pump.cop is None:
        source_k, sink_k = auditor.given(pump.source_c) + 273.15, auditor.given(pump.sink_c) + 273.15
        electricity_per_heat = np.clip((1 - source_k / sink_k) / pump.carnot_share, 1 / pump.max_cop, 1)
    else:
        electricity_per_heat = 1 / auditor.given(pump.cop)
    auditor.equals("electricity use", name, "electricity_mw", heat_mw * electricity_per_heat)


def _check_electric_boiler(auditor: Auditor, name: str, boiler: Any) -> None:
    heat_mw, _ = check_commitment(auditor, name, boiler)
    auditor.equals("electricity use", name, "electricity_mw", heat_mw / boiler.efficiency)


def _check_waste_heat(auditor: Auditor, name: str, source: Any) -> None:
    check_commitment(auditor, name, source)


CHECKS: dict[str, Check] = {
    "boiler": _check_boiler,
    "chp": _check_chp,
    "heat_pump": _check_heat_pump,
    "electric_boiler": _check_electric_boiler,
    "waste_heat": _check_waste_heat,
}
