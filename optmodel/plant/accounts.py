"""What a schedule costs, burns and emits: in all and by month."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from optmodel.plant.components.component import Connected
from optmodel.plant.instance import Plant
from optmodel.plant.ledger import CAUSES, COOLING_SUMS, ELECTRICITY_SUMS, FURTHER_CAUSES, TRADE_SUMS, ledger_of
from optmodel.plant.network import flows_of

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
        self._entries = pd.DataFrame(ledger_of(plant, schedule))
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
        """The heat that the demands got. None if that is too little to share a cost among, or if cooling shares it."""
        heat_mwh = float(self._total["demand_mwh"] - self._total["unmet_mwh"])
        return heat_mwh if heat_mwh > _NO_HEAT_MWH and not self._total["cooling_demand_mwh"] else None

    @property
    def unmet_mwh(self) -> float:
        """Of heat, cooling and electricity."""
        return sum(self._mwh(f"{name}.unmet_mw") for name in self._plant.spec.demands)

    @property
    def site_bill(self) -> float:
        """What the demands for electricity would cost from the grid alone. It is no part of the cost of heat."""
        plant = self._plant
        loads_mw = {name: plant.load_on_mw(meter.electricity_bus) for name, meter in plant.meters.items()}
        for first in list(loads_mw)[:1]:  # It also serves the buses that have no meter of their own.
            loads_mw[first] += plant.load_of_mw("power") - sum(loads_mw.values())
        return sum(plant.meters[name].bill_for(load_mw, plant) for name, load_mw in loads_mw.items()) + 0.0

    @property
    def not_of_heat(self) -> float:
        """The part of the cost that the cost of heat leaves out: the site's bill, less what customers pay."""
        return self.site_bill + float(self._total["sales_cost"])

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
        return fuels | {cause: float(self._total[f"{cause}_cost"]) for cause in self._causes if cause != "fuel"}

    def monthly(self) -> pd.DataFrame:
        starts = self._plant.timeline.starts
        sums = self._entries.groupby(np.asarray(starts.year * 100 + starts.month)).sum()
        table = sums[["demand_mwh", "cost", "co2_t"]].assign(
            renewable_share=sums["renewable_mwh"] / sums["heat_mwh"].where(sums["heat_mwh"] > 0)
        )
        columns = [f"{name}.{key}" for name in self._plant.spec.fuels for key in ("fuel_mwh", "fuel_cost")]
        columns += [f"{name}.{key}" for name in self._plant.heat_sources for key in ("heat_mwh", "starts", "stops")]
        others = [name for name, unit in self._plant.producers.items() if unit.is_committable and not unit.makes_heat]
        columns += [f"{name}.{key}" for name in others for key in ("starts", "stops")]
        columns += [*ELECTRICITY_SUMS, "electricity_cost"] if self._plant.meters else []
        columns += COOLING_SUMS if self._has_cooling else []
        columns += [f"{cause}_cost" for cause in self._causes if cause in FURTHER_CAUSES]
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
                "heat_cost_per_mwh": self.delivered_mwh and (self.cost - self.not_of_heat) / self.delivered_mwh,
            },
            "costs": {cause: total[f"{cause}_cost"] for cause in self._causes},
            "demands": {name: self._demand(name) for name in spec.demands},
            "fuels": {
                name: {
                    "renewable": fuel.renewable,
                    "fuel_mwh": total[f"{name}.fuel_mwh"],
                    "cost": total[f"{name}.fuel_cost"],
                    "co2_t": total[f"{name}.co2_t"],
                    "peak_mw": float(self._entries[f"{name}.fuel_mwh"].max() / timeline.step_h),
                    **{key: total[f"{name}.{key}"] for key in fuel.amounts_per_mwh(self._plant)},
                }
                for name, fuel in spec.fuels.items()
            },
            "units": {name: self._equipment(name, unit) for name, unit in spec.units.items()},
            "stores": {name: self._store(name) for name in spec.stores},
            "buses": {name: bus.model_dump() for name, bus in spec.buses.items()},
            "limits_reached": self.limits(),
            "flows": [
                {
                    "from": flow.source,
                    "to": flow.target,
                    "carrier": flow.carrier,
                    "column": flow.column,
                    "mwh": self._mwh(flow.column),
                }
                for flow in flows_of(self._plant)
                if flow.column in self._schedule
            ],
            **self._electricity(),
            **(
                {"cooling": {key.removeprefix("cooling_"): total[key] for key in COOLING_SUMS}}
                if self._has_cooling
                else {}
            ),
        }

    @property
    def _causes(self) -> list[str]:
        return [*CAUSES, *(cause for cause in FURTHER_CAUSES if self._total[f"{cause}_cost"])]

    @property
    def _has_cooling(self) -> bool:
        return any(self._plant.kind_on(bus) == "cooling" for bus in self._plant.spec.buses)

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
            "makes_heat": name in plant.heat_sources,
        }
        details |= {f"{flow}h": self._mwh(f"{name}.{flow}") for flow in flows if flow.endswith("_mw")}
        if name in plant.heat_sources or name in plant.producers:
            heat_mw = self._schedule[f"{name}.{unit.output}_mw"]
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
        if not self._plant.meters:
            return {}
        sums = {key: float(self._total[key]) for key in ELECTRICITY_SUMS}
        meters = {
            name: {
                "bus": meter.electricity_bus,
                "peak_mw": float(self._schedule[f"{name}.bought_mw"].max()),
                **{key: float(self._total[f"{name}.{key}"]) for key in (*TRADE_SUMS, "peak_charges")},
            }
            for name, meter in self._plant.meters.items()
        }
        own = {"co2_t": float(self._total["bought_co2_t"]), "site_bill": self.site_bill, "meters": meters}
        return {"electricity": sums | own}

    def _store(self, name: str) -> dict[str, Any]:
        store = self._plant.spec.stores[name]
        details = self._equipment(name, store)
        charged, discharged = details.pop("charge_mwh", 0.0), details.pop("discharge_mwh", 0.0)
        level_mwh = self._schedule[f"{name}.level_mwh"].to_numpy()
        gained = float(level_mwh[-1]) - store.first_mwh(level_mwh)
        return {
            **details,
            "capacity_mwh": store.full_mwh,
            "initial_mwh": store.first_mwh(level_mwh),
            "charged_mwh": charged,
            "discharged_mwh": discharged,
            "lost_mwh": max(charged - discharged - gained, 0.0),
        }
