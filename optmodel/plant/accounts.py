"""What a schedule costs, burns and emits: in all and by month."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from optmodel.plant.instance import Plant


class Accounts:
    def __init__(self, plant: Plant, schedule: pd.DataFrame) -> None:
        self._plant, self._schedule = plant, schedule
        self._entries = pd.DataFrame(_entries(plant, schedule))
        self._total = self._entries.sum()

    @property
    def cost(self) -> float:
        return float(self._total["cost"])

    @property
    def co2_t(self) -> float:
        return float(self._total["co2_t"])

    @property
    def renewable_share(self) -> float | None:
        return float(self._total["renewable_mwh"] / self._total["heat_mwh"]) if self._total["heat_mwh"] else None

    def costs_by_cause(self) -> dict[str, float]:
        """With each fuel on its own."""
        fuels = {f"fuels.{name}": float(self._total[f"{name}.fuel_cost"]) for name in self._plant.spec.fuels}
        return fuels | {cause: float(self._total[f"{cause}_cost"]) for cause in _CAUSES if cause != "fuel"}

    def monthly(self) -> pd.DataFrame:
        starts = self._plant.timeline.starts
        sums = self._entries.groupby(np.asarray(starts.year * 100 + starts.month)).sum()
        table = sums[["demand_mwh", "cost", "co2_t"]].assign(
            renewable_share=sums["renewable_mwh"] / sums["heat_mwh"].where(sums["heat_mwh"] > 0)
        )
        columns = [f"{name}.{key}" for name in self._plant.spec.fuels for key in ("fuel_mwh", "fuel_cost")]
        columns += [f"{name}.{key}" for name in self._plant.boilers for key in ("heat_mwh", "starts", "stops")]
        table = table.join(sums[columns])
        table.insert(0, "month", [f"{month // 100}-{month % 100:02}" for month in sums.index])
        return table.reset_index(drop=True)

    def details(self) -> dict[str, Any]:
        """The plant's entries of the summary."""
        timeline, spec, total = self._plant.timeline, self._plant.spec, self._total.to_dict()
        keys = ("cost", "demand_mwh", "heat_mwh", "fuel_mwh", "co2_t", "unmet_mwh", "dumped_mwh")
        return {
            "period": {
                "start": timeline.starts[0].isoformat(),
                "end": timeline.end.isoformat(),
                "step_minutes": timeline.step_minutes,
                "hours": timeline.hours,
            },
            "totals": {
                **{key: total[key] for key in keys},
                "renewable_share": self.renewable_share,
                "starts": int(total["starts"]),
            },
            "costs": {cause: total[f"{cause}_cost"] for cause in _CAUSES},
            "demands": {name: self._demand(name) for name in spec.demands},
            "fuels": {
                name: {
                    "renewable": fuel.renewable,
                    "fuel_mwh": total[f"{name}.fuel_mwh"],
                    "cost": total[f"{name}.fuel_cost"],
                    "co2_t": total[f"{name}.co2_t"],
                }
                for name, fuel in spec.fuels.items()
            },
            "units": {name: self._unit(name) for name in spec.units},
            "stores": {name: self._store(name) for name in spec.stores},
        }

    def _mwh(self, column: str) -> float:
        return float(self._schedule[column].sum() * self._plant.timeline.step_h) if column in self._schedule else 0.0

    def _demand(self, name: str) -> dict[str, float]:
        return {
            "load_mwh": self._mwh(f"{name}.load_mw"),
            "peak_mw": float(self._schedule[f"{name}.load_mw"].max()),
            "unmet_mwh": self._mwh(f"{name}.unmet_mw"),
        }

    def _unit(self, name: str) -> dict[str, Any]:
        if name in self._plant.coolers:
            return {"type": "cooler", "dumped_mwh": self._mwh(f"{name}.dumped_mw")}
        boiler = self._plant.boilers[name]
        return {
            "type": boiler.type,
            "fuel": boiler.fuel,
            "renewable": self._plant.spec.fuels[boiler.fuel].renewable,
            "max_mw": boiler.max_mw,
            "heat_mwh": self._mwh(f"{name}.heat_mw"),
            "hours_on": self._mwh(f"{name}.on"),
            "starts": int(self._total[f"{name}.starts"]),
        }

    def _store(self, name: str) -> dict[str, float]:
        store = self._plant.spec.stores[name]
        charged, discharged = self._mwh(f"{name}.charge_mw"), self._mwh(f"{name}.discharge_mw")
        gained = float(self._schedule[f"{name}.level_mwh"].iloc[-1]) - store.initial_mwh
        return {
            "capacity_mwh": store.full_mwh,
            "charged_mwh": charged,
            "discharged_mwh": discharged,
            "lost_mwh": max(charged - discharged - gained, 0.0),
        }


_CAUSES = ("fuel", "co2", "starts", "cooling", "unmet")


def _entries(plant: Plant, schedule: pd.DataFrame) -> dict[str, Any]:
    """Energy, emissions and money in each step. A name with a dot belongs to one fuel or boiler."""
    hours = plant.timeline.step_h
    sums = ("heat_mwh", "renewable_mwh", "fuel_mwh", "co2_t", "unmet_mwh", "dumped_mwh")
    entries: dict[str, Any] = {key: plant.values(0) for key in (*sums, *(f"{cause}_cost" for cause in _CAUSES))}
    entries |= {"demand_mwh": plant.load_mw * hours, "starts": np.zeros(len(schedule), dtype=int)}

    def mwh(column: str) -> Any:
        return schedule[column].to_numpy() * hours

    for name, boiler in plant.boilers.items():
        switches = np.diff(schedule[f"{name}.on"].to_numpy(), prepend=int(boiler.initial_on))
        heat_mwh = entries[f"{name}.heat_mwh"] = mwh(f"{name}.heat_mw")
        starts = entries[f"{name}.starts"] = (switches > 0).astype(int)
        entries[f"{name}.stops"] = (switches < 0).astype(int)
        entries["heat_mwh"] += heat_mwh
        entries["renewable_mwh"] += heat_mwh * plant.spec.fuels[boiler.fuel].renewable
        entries["starts"] += starts
        entries["starts_cost"] += starts * boiler.start_cost
    for name, fuel in plant.spec.fuels.items():
        burners = [unit for unit, boiler in plant.boilers.items() if boiler.fuel == name]
        fuel_mwh = sum((mwh(f"{unit}.fuel_mw") for unit in burners), plant.values(0))
        for key, values in {
            "fuel_mwh": fuel_mwh,
            "fuel_cost": fuel_mwh * plant.values(fuel.price_per_mwh),
            "co2_t": fuel_mwh * plant.values(fuel.co2_kg_per_mwh) / 1000,
            "co2_cost": fuel_mwh * fuel.co2_cost_per_mwh(plant),
        }.items():
            entries[f"{name}.{key}"] = values
            entries[key] += values
    for name, cooler in plant.coolers.items():
        entries["dumped_mwh"] += mwh(f"{name}.dumped_mw")
        entries["cooling_cost"] += mwh(f"{name}.dumped_mw") * plant.values(cooler.price_per_mwh)
    for name, demand in plant.spec.demands.items():
        if demand.unmet_price_per_mwh is not None:
            entries["unmet_mwh"] += mwh(f"{name}.unmet_mw")
            entries["unmet_cost"] += mwh(f"{name}.unmet_mw") * plant.values(demand.unmet_price_per_mwh)
    return entries | {"cost": sum(entries[f"{cause}_cost"] for cause in _CAUSES)}
