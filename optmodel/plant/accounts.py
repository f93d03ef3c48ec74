"""What a schedule costs, burns and emits: in all and by month."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.component import Connected
from optmodel.plant.components.grid import GRID
from optmodel.plant.instance import Plant

_WOODY = re.compile("wood|chip|pellet|bark|sawdust", re.IGNORECASE)
_NOT_WOODY = re.compile("straw|agr[io]|husk|peat", re.IGNORECASE)  # These come as pellets too.
_NO_HEAT_MWH = 1e-4


def share_name(renewable_fuels: Iterable[str | None]) -> str:
    """What to call the renewable share, given what each renewable source burns."""
    is_wood = [fuel and _WOODY.search(fuel) and not _NOT_WOODY.search(fuel) for fuel in renewable_fuels]
    return "wood share" if is_wood and all(is_wood) else "renewable share"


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
    def heat_mwh(self) -> float:
        return float(self._total["heat_mwh"])

    @property
    def delivered_mwh(self) -> float | None:
        """The heat that the demands got. None if that is too little to share a cost among."""
        heat_mwh = float(self._total["demand_mwh"] - self._total["unmet_mwh"])
        return heat_mwh if heat_mwh > _NO_HEAT_MWH else None

    @property
    def unmet_mwh(self) -> float:
        """Of heat and of electricity."""
        return sum(self._mwh(f"{name}.unmet_mw") for name in self._plant.spec.demands)

    @property
    def site_bill(self) -> float:
        """What the demands for electricity would cost from the grid alone. It is no part of the cost of heat."""
        plant, grid = self._plant, self._plant.spec.grid
        if grid is None:
            return 0.0
        return float(plant.load_on_mw(ELECTRICITY) @ grid.prices_per_mwh(plant)[1] * plant.timeline.step_h)

    @property
    def renewable_share(self) -> float | None:
        return float(self._total["renewable_mwh"] / self._total["heat_mwh"]) if self._total["heat_mwh"] else None

    @property
    def fuel_mwh(self) -> dict[str, float]:
        return {name: float(self._total[f"{name}.fuel_mwh"]) for name in self._plant.spec.fuels}

    def starts(self, unit: str) -> int:
        return int(self._total[f"{unit}.starts"])

    def limits(self) -> dict[str, dict[str, Any]]:
        """Each key of [limits], with its `limit` and what the schedule `reached`."""
        limits = self._plant.spec.limits
        pairs: dict[str, tuple[float | None, float | None]] = {
            "min_renewable_share": (limits.min_renewable_share or None, self.renewable_share),
            "max_co2_t": (limits.max_co2_t, self.co2_t),
            **{f"max_fuel_mwh.{name}": (cap, self.fuel_mwh[name]) for name, cap in limits.max_fuel_mwh.items()},
            **{f"max_starts.{name}": (cap, self.starts(name)) for name, cap in limits.max_starts.items()},
        }
        return {
            key: {"limit": limit, "reached": reached} for key, (limit, reached) in pairs.items() if limit is not None
        }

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
        columns += [f"{name}.{key}" for name in self._plant.heat_sources for key in ("heat_mwh", "starts", "stops")]
        columns += [*_ELECTRICITY, "electricity_cost"] if self._plant.spec.grid else []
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
                "heat_cost_per_mwh": self.delivered_mwh and (self.cost - self.site_bill) / self.delivered_mwh,
            },
            "costs": {cause: total[f"{cause}_cost"] for cause in _CAUSES},
            "demands": {name: self._demand(name) for name in spec.demands},
            "fuels": {
                name: {
                    "renewable": fuel.renewable,
                    "fuel_mwh": total[f"{name}.fuel_mwh"],
                    "cost": total[f"{name}.fuel_cost"],
                    "co2_t": total[f"{name}.co2_t"],
                    **{key: total[f"{name}.{key}"] for key in fuel.amounts_per_mwh(self._plant)},
                }
                for name, fuel in spec.fuels.items()
            },
            "units": {name: self._equipment(name, unit) for name, unit in spec.units.items()},
            "stores": {name: self._store(name) for name in spec.stores},
            "buses": {name: bus.model_dump() for name, bus in spec.buses.items()},
            "limits_reached": self.limits(),
            **self._electricity(),
        }

    def _mwh(self, column: str) -> float:
        return float(self._schedule[column].sum() * self._plant.timeline.step_h) if column in self._schedule else 0.0

    def _demand(self, name: str) -> dict[str, Any]:
        return {
            "bus": self._plant.bus_of(self._plant.spec.demands[name]),
            "load_mwh": self._mwh(f"{name}.load_mw"),
            "peak_mw": float(self._schedule[f"{name}.load_mw"].max()),
            "unmet_mwh": self._mwh(f"{name}.unmet_mw"),
        }

    def _equipment(self, name: str, unit: Any) -> dict[str, Any]:
        """Its place in the plant, and the sum of each of its flows."""
        plant = self._plant
        flows = [column[len(name) + 1 :] for column in self._schedule if column.rpartition(".")[0] == name]
        details: dict[str, Any] = {
            "type": unit.type,
            **self._buses(unit),
            "fuel": unit.burns,
            "makes_heat": unit.makes_heat,
        }
        details |= {f"{flow}h": self._mwh(f"{name}.{flow}") for flow in flows if flow.endswith("_mw")}
        if unit.makes_heat:
            heat_mw = self._schedule[f"{name}.heat_mw"]
            on = self._schedule.get(f"{name}.on", heat_mw > 1e-6)
            details |= {
                "renewable": unit.is_renewable(plant),
                "max_mw": getattr(unit, "max_mw", float(heat_mw.max())),
                "hours_on": float(on.sum() * plant.timeline.step_h),
                "starts": self.starts(name),
            }
        return details

    def _buses(self, component: Connected) -> dict[str, str]:
        bus = self._plant.bus_of(component)
        return {"bus": bus, "from_bus": getattr(component, "from_bus", None) or bus}

    def _electricity(self) -> dict[str, Any]:
        if not self._plant.spec.grid:
            return {}
        sums = {key: float(self._total[key]) for key in _ELECTRICITY}
        return {"electricity": sums | {"co2_t": float(self._total["bought_co2_t"]), "site_bill": self.site_bill}}

    def _store(self, name: str) -> dict[str, Any]:
        store = self._plant.spec.stores[name]
        details = self._equipment(name, store)
        charged, discharged = details.pop("charge_mwh", 0.0), details.pop("discharge_mwh", 0.0)
        gained = float(self._schedule[f"{name}.level_mwh"].iloc[-1]) - store.initial_mwh
        return {
            **details,
            "capacity_mwh": store.full_mwh,
            "charged_mwh": charged,
            "discharged_mwh": discharged,
            "lost_mwh": max(charged - discharged - gained, 0.0),
        }


_CAUSES = ("fuel", "co2", "starts", "electricity", "operation", "cooling", "unmet")
_SUMS = ("heat_mwh", "renewable_mwh", "fuel_mwh", "co2_t", "unmet_mwh", "dumped_mwh", "power_mwh", "electricity_mwh")
_ELECTRICITY = ("power_mwh", "electricity_mwh", "bought_mwh", "sold_mwh", "purchases", "sales")


def _entries(plant: Plant, schedule: pd.DataFrame) -> dict[str, Any]:
    """Energy, emissions and money in each step. A name with a dot belongs to one fuel or component."""
    entries: dict[str, Any] = {key: plant.values(0) for key in (*_SUMS, *(f"{cause}_cost" for cause in _CAUSES))}
    entries |= {"demand_mwh": plant.load_mw * plant.timeline.step_h, "starts": np.zeros(len(schedule), dtype=int)}

    def column(name: str) -> Any:
        return schedule[name].to_numpy() if name in schedule else plant.values(0)

    def mwh(name: str) -> Any:
        return column(name) * plant.timeline.step_h

    for name, component in plant.components.items():
        entries["power_mwh"] += mwh(f"{name}.power_mw")
        entries["electricity_mwh"] += mwh(f"{name}.electricity_mw")
        entries["dumped_mwh"] += mwh(f"{name}.dumped_mw")
        entries["operation_cost"] += column(f"{name}.extra_cost")
        if component.makes_heat:
            heat_mwh = entries[f"{name}.heat_mwh"] = mwh(f"{name}.heat_mw")
            entries["heat_mwh"] += heat_mwh
            entries["renewable_mwh"] += heat_mwh * component.is_renewable(plant)
            entries[f"{name}.starts"] = entries[f"{name}.stops"] = 0 * entries["starts"]
    for name, unit in plant.producers.items():
        switches = np.diff(column(f"{name}.on"), prepend=int(unit.initial_on))
        starts = entries[f"{name}.starts"] = (switches > 0).astype(int)
        entries[f"{name}.stops"] = (switches < 0).astype(int)
        entries["starts"] += starts
        entries["starts_cost"] += unit.cost_of_starts(starts)
        entries["operation_cost"] += mwh(f"{name}.heat_mw") * plant.values(unit.cost_per_mwh)
    for name, fuel in plant.spec.fuels.items():
        burners = [burner for burner, component in plant.components.items() if component.burns == name]
        fuel_mwh = sum((mwh(f"{burner}.fuel_mw") for burner in burners), plant.values(0))
        for key, values in {
            "fuel_mwh": fuel_mwh,
            "fuel_cost": fuel_mwh * fuel.paid_per_mwh(plant),
            "co2_t": fuel_mwh * plant.values(fuel.co2_kg_per_mwh) / 1000,
            "co2_cost": fuel_mwh * fuel.co2_cost_per_mwh(plant),
        }.items():
            entries[f"{name}.{key}"] = values
            entries[key] += values
        entries |= {f"{name}.{key}": fuel_mwh * amount for key, amount in fuel.amounts_per_mwh(plant).items()}
    if grid := plant.spec.grid:
        earned, paid = grid.prices_per_mwh(plant)
        entries |= {"bought_mwh": mwh(f"{GRID}.bought_mw"), "sold_mwh": mwh(f"{GRID}.sold_mw")}
        entries |= {"purchases": entries["bought_mwh"] * paid, "sales": entries["sold_mwh"] * earned}
        entries["electricity_cost"] = entries["purchases"] - entries["sales"]
        entries["bought_co2_t"] = entries["bought_mwh"] * plant.values(grid.co2_kg_per_mwh) / 1000
        entries["co2_t"] += entries["bought_co2_t"]
    for name, cooler in plant.coolers.items():
        entries["cooling_cost"] += mwh(f"{name}.dumped_mw") * plant.values(cooler.price_per_mwh)
    for name, demand in plant.spec.demands.items():
        if demand.bus == ELECTRICITY:
            entries["electricity_mwh"] += mwh(f"{name}.load_mw") - mwh(f"{name}.unmet_mw")
        else:
            entries["unmet_mwh"] += mwh(f"{name}.unmet_mw")
        entries["unmet_cost"] += mwh(f"{name}.unmet_mw") * plant.values(demand.unmet_price_per_mwh or 0)
    return entries | {"cost": sum(entries[f"{cause}_cost"] for cause in _CAUSES)}
