"""The energy, the emissions and the money of a schedule, step by step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from optmodel.plant.components.source import ProfileUnit
from optmodel.plant.instance import Plant

CAUSES = ("fuel", "co2", "starts", "electricity", "operation", "cooling", "unmet")
FURTHER_CAUSES = ("peak_charges", "tariffs", "reserve", "sales")
"""These are listed only for a plant that has them."""
TRADE_SUMS = ("bought_mwh", "sold_mwh", "purchases", "sales")
ELECTRICITY_SUMS = ("power_mwh", "electricity_mwh", *TRADE_SUMS)
COOLING_SUMS = ["cooling_demand_mwh", "cooling_made_mwh", "cooling_unmet_mwh"]
_SUMS = (
    "heat_mwh",
    "renewable_mwh",
    "fuel_mwh",
    "co2_t",
    "bought_co2_t",
    "unmet_mwh",
    "dumped_mwh",
    *ELECTRICITY_SUMS,
    *COOLING_SUMS,
)


def ledger_of(plant: Plant, schedule: pd.DataFrame) -> dict[str, Any]:
    """Energy, emissions and money in each step. A name with a dot belongs to one fuel or component."""
    entries: dict[str, Any] = {
        key: plant.values(0) for key in (*_SUMS, *(f"{c}_cost" for c in (*CAUSES, *FURTHER_CAUSES)))
    }
    columns: dict[str, dict[str, Any]] = {name: {} for name in plant.components}
    for title in schedule.columns[1:]:
        name, _, quantity = title.rpartition(".")
        columns.get(name, {})[quantity] = schedule[title].to_numpy()
    for name, component in plant.components.items():
        for cause, cost in component.costs(columns[name], plant).items():
            entries[f"{cause}_cost"] += cost
    hours = plant.timeline.step_h
    mwh = {
        name: defaultdict(
            partial(plant.values, 0), {key[:-3]: mw * hours for key, mw in own.items() if key.endswith("_mw")}
        )
        for name, own in columns.items()
    }
    for enter in (_enter_units, _enter_demands, _enter_fuels, _enter_meters):
        enter(entries, plant, mwh)
    entries["starts"] = np.zeros(len(schedule), dtype=int)
    for name in {**plant.heat_sources, **plant.producers}:
        unit, switches = plant.producers.get(name), entries["starts"] * 0
        if unit and (unit.is_committable or not isinstance(unit, ProfileUnit)):  # The sun does not start.
            switches = np.diff(columns[name]["on"], prepend=int(unit.initial_on))
        entries |= {f"{name}.starts": (switches > 0).astype(int), f"{name}.stops": (switches < 0).astype(int)}
        entries["starts"] = entries["starts"] + entries[f"{name}.starts"]
    return entries | {"cost": sum(entries[f"{cause}_cost"] for cause in (*CAUSES, *FURTHER_CAUSES))}


_Energies = Mapping[str, Mapping[str, Any]]
"""By component and flow, the MWh of each step."""


def _enter_units(entries: dict[str, Any], plant: Plant, mwh: _Energies) -> None:
    for name, unit in plant.spec.units.items():
        own, kind = mwh[name], plant.kind_on(plant.bus_of(unit))
        entries["power_mwh"] += own["power"]
        entries["electricity_mwh"] += own["electricity"]
        entries["dumped_mwh"] += own["dumped"] * (kind == "heat")
        entries["cooling_made_mwh"] += own["cooling"] + own["heat"] * (kind == "cooling" and unit.makes_heat)
    for name, source in plant.heat_sources.items():
        entries[f"{name}.heat_mwh"] = mwh[name]["heat"]
        lifted_mwh = mwh[name]["source"] * (name in plant.producers)  # That was made on another bus.
        made_mwh = mwh[name]["heat"] - lifted_mwh
        entries["heat_mwh"] += made_mwh
        entries["renewable_mwh"] += made_mwh * source.is_renewable(plant)


def _enter_demands(entries: dict[str, Any], plant: Plant, mwh: _Energies) -> None:
    entries["demand_mwh"] = plant.load_mw * plant.timeline.step_h
    for name, demand in plant.spec.demands.items():
        own, kind = mwh[name], plant.kind_on(plant.bus_of(demand))
        if kind == "power":
            entries["electricity_mwh"] += own["load"] - own["unmet"]
        elif kind == "cooling":
            entries["cooling_demand_mwh"] += own["load"]
            entries["cooling_unmet_mwh"] += own["unmet"]
        else:
            entries["unmet_mwh"] += own["unmet"]


def _enter_fuels(entries: dict[str, Any], plant: Plant, mwh: _Energies) -> None:
    for name, fuel in plant.spec.fuels.items():
        burners = [burner for burner, component in plant.components.items() if component.burns == name]
        fuel_mwh = sum((mwh[burner]["fuel"] for burner in burners), plant.values(0))
        for key, values in {
            "fuel_mwh": fuel_mwh,
            "fuel_cost": fuel_mwh * fuel.paid_per_mwh(plant),
            "co2_t": fuel_mwh * plant.values(fuel.co2_kg_per_mwh) / 1000,
            "co2_cost": fuel_mwh * fuel.co2_cost_per_mwh(plant),
            "peak_charges_cost": fuel.peak_costs(fuel_mwh / plant.timeline.step_h, plant.timeline),
        }.items():
            entries[f"{name}.{key}"] = values
            entries[key] += values
        entries |= {f"{name}.{key}": fuel_mwh * amount for key, amount in fuel.amounts_per_mwh(plant).items()}


def _enter_meters(entries: dict[str, Any], plant: Plant, mwh: _Energies) -> None:
    for name, meter in plant.meters.items():
        (earned, paid), bought, sold = meter.prices_per_mwh(plant), mwh[name]["bought"], mwh[name]["sold"]
        trade = bought, sold, bought * (paid - meter.co2_cost_per_mwh(plant)), sold * earned
        for key, values in zip(TRADE_SUMS, trade, strict=True):
            entries[f"{name}.{key}"] = values
            entries[key] += values
        entries[f"{name}.peak_charges"] = meter.peak_costs(bought / plant.timeline.step_h, plant.timeline)
        entries["bought_co2_t"] += bought * plant.values(meter.co2_kg_per_mwh) / 1000
    entries["co2_t"] += entries["bought_co2_t"]
