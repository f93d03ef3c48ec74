"""The fuel and electricity that go with each producer's output."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from optmodel.plant.audit.auditor import Auditor, Check
from optmodel.plant.audit.commitment import check_commitment
from optmodel.plant.audit.markets import check_reserve, check_tariffs

_ABOVE_THE_AIR_W_PER_M2 = 1420  # The sun's beam at its nearest.
_MOST_BEAM_PER_GHI = 16  # With the sun 3.6 degrees high.


def _check_markets(auditor: Auditor, name: str, unit: Any, fuel: Any = 0, made: Any = 0) -> None:
    """Given its fuel and the electricity that it makes, per output at full load."""
    ratios = {"output": 1, "fuel": fuel, "electricity": abs(made)}
    check_tariffs(auditor, name, unit, {on: ratio * unit.max_mw for on, ratio in ratios.items()})
    if unit.reserve:
        check_reserve(auditor, name, unit, made)


def _check_boiler(auditor: Auditor, name: str, boiler: Any) -> None:
    heat_mw, on = check_commitment(auditor, name, boiler)
    if boiler.part_load:
        points_mw: Any = [point.load_share * boiler.max_mw for point in boiler.part_load]
        burnt_mw: Any = [mw / point.efficiency for mw, point in zip(points_mw, boiler.part_load, strict=True)]
        fuel_mw, at_full_load = np.interp(heat_mw, points_mw, burnt_mw) * on, boiler.part_load[-1].efficiency
    elif table := boiler.efficiency_map:
        moisture = auditor.given(auditor.plant.spec.fuels[boiler.fuel].moisture or 0)
        points_mw = np.multiply(table.load_shares, boiler.max_mw)
        efficiencies = [np.interp(moisture, table.moistures, row) for row in table.efficiencies]
        burnt_mw = points_mw[:, None] / efficiencies
        on_curve_mw = [np.interp(mw, points_mw, in_step) for mw, in_step in zip(heat_mw, burnt_mw.T, strict=True)]
        fuel_mw, at_full_load = on_curve_mw * on, efficiencies[-1]
    else:
        fuel_mw, at_full_load = heat_mw / auditor.given(boiler.efficiency), auditor.given(boiler.efficiency)
    auditor.equals("fuel use", name, "fuel_mw", fuel_mw)
    _check_markets(auditor, name, boiler, fuel=1 / at_full_load)


def _check_chp(auditor: Auditor, name: str, chp: Any) -> None:
    heat_mw, on = check_commitment(auditor, name, chp)
    if chp.region:
        points = np.column_stack([heat_mw, auditor.column(name, "power_mw"), auditor.column(name, "fuel_mw")])
        corners = np.array([(corner.heat_mw, corner.power_mw, corner.fuel_mw) for corner in chp.region])
        outside_mw = np.where(on > 0.5, _distance_to_hull(points, corners), np.abs(points).max(axis=1))
        auditor.at_most("operating region", name, outside_mw, 0, "MW")
        check_tariffs(auditor, name, chp, {"output": chp.max_mw, "electricity": corners[:, 1], "fuel": corners[:, 2]})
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
    full_fuel_mw = chp.max_mw / auditor.given(chp.efficiency) + chp.tail_mw / chp.tail_efficiency
    full_mw = {"output": chp.max_mw, "electricity": ratio * chp.max_mw + chp.tail_mw, "fuel": full_fuel_mw}
    check_tariffs(auditor, name, chp, full_mw)
    if chp.reserve:
        check_reserve(auditor, name, chp, ratio)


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


def _drive(auditor: Auditor, name: str, unit: Any, cop: Any) -> tuple[Any, Any, Any]:
    """Of a heat pump or a chiller: its output, what drives it, and its COP at full load."""
    output_mw, on = check_commitment(auditor, name, unit)
    if not unit.part_load:
        return output_mw, output_mw / cop, cop
    points_mw = np.array([point.load_share * unit.max_mw for point in unit.part_load])
    shares = [point.cop_share for point in unit.part_load]
    return output_mw, np.interp(output_mw, points_mw, points_mw / shares) / cop * on, cop * shares[-1]


def _check_other_ends(auditor: Auditor, name: str, unit: Any, taken_mw: Any = 0) -> None:
    """Book the cooling that it gives, and check and book the heat that it takes from a bus."""
    cools = auditor.output(unit) == "cooling"
    if cools:
        auditor.surplus_mw[auditor.bus(unit)] += auditor.column(name, "cooling_mw")
    if source := getattr(unit, "from_bus", None):
        is_cold = auditor.kind(source) == "cooling"
        quantity = ("source_cooling_mw" if cools else "cooling_mw") if is_cold else "source_mw"
        auditor.equals("heat taken", name, quantity, taken_mw)
        auditor.surplus_mw[source] += auditor.column(name, quantity) * (1 if is_cold else -1)


def _check_heat_pump(auditor: Auditor, name: str, pump: Any) -> None:
    if pump.cop is None:
        source_k, sink_k = auditor.given(pump.source_c) + 273.15, auditor.given(pump.sink_c) + 273.15
        cop = 1 / np.clip((1 - source_k / sink_k) / pump.carnot_share, 1 / pump.max_cop, 1)
    else:
        cop = auditor.given(pump.cop)
    heat_mw, used_mw, full_cop = _drive(auditor, name, pump, cop)
    auditor.equals("electricity use", name, "electricity_mw", used_mw)
    taken_mw = heat_mw - used_mw if pump.source_per_heat is None else heat_mw * auditor.given(pump.source_per_heat)
    _check_other_ends(auditor, name, pump, taken_mw)
    _check_markets(auditor, name, pump, made=-1 / full_cop)


def _check_chiller(auditor: Auditor, name: str, chiller: Any) -> None:
    _, drive_mw, full_cop = _drive(auditor, name, chiller, auditor.given(chiller.cop))
    if not chiller.from_bus:
        auditor.equals("electricity use", name, "electricity_mw", drive_mw)
    _check_other_ends(auditor, name, chiller, drive_mw)
    _check_markets(auditor, name, chiller, made=0 if chiller.from_bus else -1 / full_cop)


def _check_electric_boiler(auditor: Auditor, name: str, boiler: Any) -> None:
    heat_mw, _ = check_commitment(auditor, name, boiler)
    auditor.equals("electricity use", name, "electricity_mw", heat_mw / boiler.efficiency)
    _check_markets(auditor, name, boiler, made=-1 / boiler.efficiency)


def _check_converter(auditor: Auditor, name: str, unit: Any) -> None:
    output_mw, _ = check_commitment(auditor, name, unit)
    checks = {"fuel": "fuel use", "power": "power output", "electricity": "electricity use"}
    ratios = {flow: auditor.given(getattr(unit, f"{flow}_per_output")) for flow in checks}
    for flow, check in checks.items():
        auditor.at_most(check, name, abs(auditor.flow(name, f"{flow}_mw") - ratios[flow] * output_mw), 0, "MW")
    _check_other_ends(auditor, name, unit, output_mw * auditor.given(unit.source_per_output))
    _check_markets(auditor, name, unit, ratios["fuel"], ratios["power"] - ratios["electricity"])


def _check_source(auditor: Auditor, name: str, source: Any) -> None:
    check_commitment(auditor, name, source)
    _check_other_ends(auditor, name, source)
    _check_markets(auditor, name, source, made=int(auditor.output(source) == "power"))


def _check_collectors(auditor: Auditor, name: str, field: Any) -> None:
    """Light that was transposed from the horizontal is only held to what the sun can give."""
    is_measured = field.irradiance is not None
    light = auditor.given(field.irradiance if is_measured else field.ghi).clip(0)
    if not is_measured:
        light = light + np.minimum(_MOST_BEAM_PER_GHI * light, _ABOVE_THE_AIR_W_PER_M2)
    rise_k = auditor.given(field.mean_c) - auditor.given(field.ambient_c)
    w_per_m2 = field.optical_efficiency * light - rise_k * (field.a1_w_per_m2k + field.a2_w_per_m2k2 * abs(rise_k))
    most_mw = np.where(light > 0, w_per_m2.clip(0, 1000), 0) * field.area_m2 / 1e6
    offered_mw = auditor.given(field.profile) * field.area_m2 / 1000
    auditor.within("collector curve", name, offered_mw, most_mw * is_measured, most_mw, "MW")
    _check_source(auditor, name, field)


CHECKS: dict[str, Check] = {
    "boiler": _check_boiler,
    "chp": _check_chp,
    "heat_pump": _check_heat_pump,
    "chiller": _check_chiller,
    "electric_boiler": _check_electric_boiler,
    "converter": _check_converter,
    "solar_thermal": _check_collectors,
    **dict.fromkeys(("waste_heat", "source", "pv", "wind"), _check_source),
}
