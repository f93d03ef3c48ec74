"""How well each store works, by the indicators of Turunen (2017, Eqs. 14 to 18)."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optmodel.economics import years_in
from optmodel.plant.components.store import Store
from optmodel.plant.instance import Plant
from optmodel.plant.savings import Case
from optmodel.result import Findings
from optmodel.solvers.outcome import Vector

_IDLE_MW = 1e-5


def enter_indicators(plant: Plant, findings: Findings, baseline: Case | None = None) -> None:
    """Add `indicators` to the summary and the table `durations`. Call it once the schedule and any savings are in."""
    schedule, hours = findings.tables["schedule"], plant.timeline.step_h
    stores, spells, replaced_cost = {}, [], _replaced_cost(plant, schedule, baseline)
    for name, store in plant.spec.stores.items():
        charge_mw, discharge_mw = (schedule[f"{name}.{flow}_mw"].to_numpy() for flow in ("charge", "discharge"))
        if not store.size or max(charge_mw.max(), discharge_mw.max()) <= _IDLE_MW:
            continue
        # Making up the standing loss is no use of the store.
        active = {"charge": charge_mw > store.standing_loss_mw + _IDLE_MW, "discharge": discharge_mw > _IDLE_MW}
        spells += [(name, flow, steps * hours) for flow, is_on in active.items() for steps in _spells(is_on)]
        stores[name] = {
            "size": store.size,
            "size_unit": store.size_unit,
            "operating_h": float((active["charge"] | active["discharge"]).sum() * hours),
            "peak_charge_mw": float(charge_mw.max()),
            "peak_discharge_mw": float(discharge_mw.max()),
            "peak_stock_m3": float(schedule[stock].max()) if (stock := f"{name}.stock_m3") in schedule else None,
            **_worth(plant, schedule, name, store, replaced_cost),
        }
    if not stores:
        return
    balancing = [store["balancing_saving"] for store in stores.values()]
    annual = findings.details.get("savings", {}).get("annual")
    direct = None if annual is None or None in balancing else annual - sum(balancing)
    findings.details["indicators"] = {"stores": stores, "direct_saving": direct}
    table = pd.DataFrame(spells, columns=["store", "flow", "duration_h"])
    findings.tables["durations"] = table.groupby(list(table)).size().reset_index(name="times")


def _spells(is_on: NDArray[np.bool_]) -> list[int]:
    """The length of each unbroken run of steps."""
    edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
    return list(edges[1::2] - edges[::2])


def _worth(
    plant: Plant, schedule: pd.DataFrame, name: str, store: Store, replaced_cost: float | None
) -> dict[str, Any]:
    """What is left in a store counts as given, and what it began with as taken.

    efficiency = given / taken,    heat_cost = cost of the heat taken / efficiency
    balancing_saving = discharged * (cost of the heat replaced - heat_cost)
    """
    hours, charge_mw = plant.timeline.step_h, schedule[f"{name}.charge_mw"].to_numpy()
    discharged_mwh = float(schedule[f"{name}.discharge_mw"].sum() * hours)
    level_mwh = schedule[f"{name}.level_mwh"].to_numpy()
    gained_mwh = float(level_mwh[-1]) - store.first_mwh(level_mwh)
    given_mwh, taken_mwh = discharged_mwh + max(gained_mwh, 0), float(charge_mw.sum() * hours) + max(-gained_mwh, 0)
    efficiency = given_mwh / taken_mwh if taken_mwh else None
    heat_cost = saving = None
    if efficiency and charge_mw.any() and replaced_cost is not None and (costs := _running_costs(plant, schedule)):
        source = store.from_bus or plant.bus_of(store)
        near = [cost for unit, cost in costs.items() if plant.bus_of(plant.producers[unit]) == source]
        anywhere = np.fmin.reduce(list(costs.values()))
        nearby = np.fmin.reduce(near) if near else anywhere
        cheapest = np.nan_to_num(np.where(np.isnan(nearby), anywhere, nearby))
        heat_cost = float(np.average(cheapest, weights=charge_mw)) / efficiency
        saving = discharged_mwh * (replaced_cost - heat_cost) / years_in(plant.timeline.hours)
    return {
        "discharged_mwh": discharged_mwh,
        "efficiency": efficiency,
        "heat_cost_per_mwh": heat_cost,
        "replaced_cost_per_mwh": replaced_cost,
        "balancing_saving": saving,
    }


def _replaced_cost(plant: Plant, schedule: pd.DataFrame, baseline: Case | None) -> float | None:
    """Of the producer that gives up the most against the baseline; without one, of the dearest that runs."""
    if (
        plant.meters or plant.load_of_mw("cooling").any()
    ):  # The cost of a unit's heat would depend on what its electricity is taken to be worth.
        return None
    plant, before = (baseline.plant, baseline.schedule) if baseline else (plant, schedule)
    costs = {name: float(np.nanmean(cost)) for name, cost in _running_costs(plant, before).items()}
    given_up = {name: before[f"{name}.heat_mw"].sum() - schedule[f"{name}.heat_mw"].sum() for name in costs}
    return costs[max(costs, key=lambda name: (given_up[name], costs[name]))] if costs else None


def _running_costs(plant: Plant, schedule: pd.DataFrame) -> dict[str, Vector]:
    """What a MWh costs from each producer that runs at all, and NaN in the steps in which it does not."""
    costs = {}
    for name, unit in plant.producers.items():
        if not unit.makes_heat:
            continue
        heat_mw = schedule[f"{name}.heat_mw"].where(lambda mw: mw > _IDLE_MW)
        if heat_mw.notna().any():
            fuel_per_heat = (schedule.get(f"{name}.fuel_mw", 0.0) / heat_mw).to_numpy()
            costs[name] = fuel_per_heat * unit.fuel_cost_per_mwh(plant) + plant.values(unit.cost_per_mwh)
    return costs
