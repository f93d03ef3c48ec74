"""What a choice of tanks means for the water, for each hot stream, and in money."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from optmodel.hen.pinch.problem_table import Values, heat_above_kw, levels_of, spans_of
from optmodel.hen.water.schema import WATER_KJ_PER_KG_K, DistrictHeat, HeatUse
from optmodel.hen.water.system import WaterSystem

_USE_COLUMNS = ["use", "from_c", "to_c", "taken_kw", "delivered_kw", "electricity_kw", "hours", "worth_per_year"]


def mixing_table(system: WaterSystem, tanks_c: Sequence[float]) -> pd.DataFrame:
    """Each demand is mixed from the tanks on either side of it. Below the coldest tank stands the fresh water."""
    rows = []
    for demand in system.spec.demands:
        for cold_c, warm_c in pairwise([system.spec.fresh_water_c, *tanks_c]):
            if cold_c < demand.temperature_c <= warm_c:
                warm_share, flow = (demand.temperature_c - cold_c) / (warm_c - cold_c), system.flow_kg_per_s(demand)
                draws = ((warm_c, warm_share * flow), (cold_c, (1 - warm_share) * flow))
                rows += [(demand.name, demand.temperature_c, *draw) for draw in draws if draw[1] > 0]
    return pd.DataFrame(rows, columns=["demand", "temperature_c", "source_c", "flow_kg_per_s"])


def tank_table(system: WaterSystem, tanks_c: Sequence[float], mixing: pd.DataFrame) -> pd.DataFrame:
    """A tank is filled from the one below it, with what it and all hotter ones give to the demands."""
    rows = []
    for below_c, tank_c in pairwise([system.spec.fresh_water_c, *tanks_c]):
        inflow = mixing["flow_kg_per_s"][mixing["source_c"] >= tank_c].sum()
        leeway_c = _leeway_c(system, tanks_c, tank_c)
        rows.append(
            {
                "temperature_c": tank_c,
                "filled_from_c": below_c,
                "inflow_kg_per_s": inflow,
                "draw_kg_per_s": mixing["flow_kg_per_s"][mixing["source_c"] == tank_c].sum(),
                "heat_kw": inflow * WATER_KJ_PER_KG_K * (tank_c - below_c),
                "lowest_c": min(leeway_c),
                "highest_c": max(leeway_c),
            }
        )
    return pd.DataFrame(rows[::-1])


def _leeway_c(system: WaterSystem, tanks_c: Sequence[float], tank_c: float) -> list[float]:
    """Where one tank could stand between its neighbours, and free as much."""
    others_c, least_kw = [c for c in tanks_c if c != tank_c], system.freed_kw(tanks_c) - system.noise_kw
    if tank_c == system.top_c:
        return [tank_c]
    below_c = max(c for c in (system.spec.fresh_water_c, *others_c) if c < tank_c)
    between_c = (c for c in system.levels_c if below_c < c < min(c for c in others_c if c > tank_c))
    return [c for c in between_c if system.freed_kw(sorted([*others_c, c])) >= least_kw]


def stream_table(system: WaterSystem, freed_kw: float) -> pd.DataFrame:
    """The hottest heat is freed, the next heats the water, and the coldest is left over."""
    freed, used = _hottest_kw(system, freed_kw), _hottest_kw(system, freed_kw + water_kw(system))
    return pd.DataFrame(
        {
            "name": stream.name,
            "supply_c": stream.supply_c,
            "target_c": stream.target_c,
            "freed_kw": own_freed_kw,
            "freed_down_to_c": stream.curve.temperature_c(own_freed_kw) if own_freed_kw else np.nan,
            "to_water_kw": own_used_kw - own_freed_kw,
            "left_over_kw": max(stream.duty_kw - own_used_kw, 0.0),
        }
        for stream, own_freed_kw, own_used_kw in zip(system.streams, freed, used, strict=True)
    )


def water_kw(system: WaterSystem) -> float:
    return float(system.needed_kw(np.array([system.spec.fresh_water_c]))[0])


def _hottest_kw(system: WaterSystem, heat_kw: float) -> list[float]:
    """Each stream's part in the hottest `heat_kw` of all."""
    levels_c = levels_of(spans_of(system.streams))
    above_kw = np.array([heat_above_kw(spans_of([stream]), levels_c) for stream in system.streams])
    parts_kw = (float(np.interp(heat_kw, above_kw.sum(axis=0), own_kw)) for own_kw in above_kw)
    return [kw if kw > system.noise_kw else 0.0 for kw in parts_kw]


def curve_table(system: WaterSystem, tanks_c: Sequence[float], freed_kw: float) -> pd.DataFrame:
    """Heat counts from the cold end of the hot composite, which is lowered by the approach to the water's scale."""
    spans = system.spans(system.streams)
    levels_c, total_kw = levels_of(spans), sum(span.heat_kw for span in spans)

    def water_curve(corners_c: Sequence[float]) -> tuple[Values, Values]:
        water_c = np.array([system.spec.fresh_water_c, *corners_c])
        return total_kw - freed_kw - system.needed_kw(water_c), water_c

    curves = {
        "hot": (total_kw - heat_above_kw(spans, levels_c)[::-1], np.repeat(levels_c, 2)[::-1]),
        "demands": water_curve(system.demands_c),
        "tanks": water_curve(tanks_c),
    }
    rows = [(name, kw, c) for name, curve in curves.items() for kw, c in zip(*curve, strict=True)]
    return pd.DataFrame(dict.fromkeys(rows).keys(), columns=["curve", "heat_kw", "water_c"])


def use_table(system: WaterSystem, freed_kw: float) -> pd.DataFrame:
    """`electricity_kw` is gained, and so is negative for a heat pump."""
    return pd.DataFrame(list(_uses(system, freed_kw)), columns=_USE_COLUMNS)


def _uses(system: WaterSystem, freed_kw: float) -> Iterator[tuple[Any, ...]]:
    spec = system.spec

    def figures(use: HeatUse, hot_enough_kw: float, gain: float = 1, electricity_share: float = 0) -> tuple[float, ...]:
        delivered_kw = min(gain * min(hot_enough_kw, freed_kw), np.inf if use.max_kw is None else use.max_kw)
        electricity_kw, hours = electricity_share * delivered_kw, use.hours_per_year or spec.hours_per_year
        worth = (delivered_kw * use.price_per_mwh + electricity_kw * spec.electricity_price_per_mwh) * hours / 1000
        return delivered_kw / gain, delivered_kw, electricity_kw, hours, worth

    if network := spec.uses.district_heat:
        yield "district_heat", network.return_c, network.supply_c, *figures(network, _fitting_kw(system, network))
    if steam := spec.uses.steam:
        boiling_c = steam.temperature_c
        yield (
            "steam",
            boiling_c,
            boiling_c,
            *figures(steam, system.reaching_kw(boiling_c), 1, steam.electricity_per_mwh),
        )
    if pump := spec.uses.heat_pump:
        source_kw, gain = system.reaching_kw(pump.source_c), pump.cop / (pump.cop - 1)
        yield "heat_pump", pump.source_c, pump.delivery_c, *figures(pump, source_kw, gain, -1 / pump.cop)


def _fitting_kw(system: WaterSystem, network: DistrictHeat) -> float:
    """The longest straight line from return to supply that stays below the hot composite."""
    bends_c = system.bends_c(network.return_c, network.supply_c)
    shares_above = (network.supply_c - bends_c) / (network.supply_c - network.return_c)
    return float((system.offered_kw(bends_c) / shares_above).min())
