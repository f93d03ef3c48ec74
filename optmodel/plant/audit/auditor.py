"""The books that an audit keeps, and the means to compare columns with limits."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from optmodel.plant.audit.billing import periods

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant

_TOLERANCE = 1e-5  # In MW or MWh, for a plant of up to 10 MW; it grows with larger ones.
_KINDS = {"cold_water": "cooling", "electricity": "power"}
_OUTPUTS = {"chiller": "cooling", "pv": "power", "wind": "power", "battery": "power"}

Costs = dict[str | None, float]
"""What was paid for each fuel, and under None for all else."""
Check = Callable[["Auditor", str, Any], None]
"""Checks the columns of one component, given its name and its keys."""


def type_of(component: Any) -> str:
    """A user's type counts as the general part that it is derived from, whatever its name, or else as "own"."""
    is_built_in = type(component).__module__.startswith("optmodel.")
    return str(component.type if is_built_in else component.part or "own")


class Auditor:
    def __init__(self, plant: Plant, schedule: pd.DataFrame) -> None:
        self.plant, self.schedule, self.hours = plant, schedule, plant.timeline.step_minutes / 60
        peak_mw = np.max(sum(self.given(demand.load_mw) for demand in plant.spec.demands.values()))
        self.tolerance = _TOLERANCE * max(1, peak_mw / 10)
        self.surplus_mw: dict[str, Any] = defaultdict(lambda: np.zeros(len(schedule)))
        self.costs: Costs = defaultdict(float)
        self.heat_mwh = {True: 0.0, False: 0.0}  # By whether it is renewable.
        self.fuel_mw: dict[str, Any] = defaultdict(lambda: np.zeros(len(schedule)))
        self.starts: dict[str, int] = {}
        self.co2_t = 0.0
        self.checks: dict[str, None] = {}
        self.violations: list[str] = []

    def given(self, value: float | str) -> Any:
        return self.plant.series[value] if isinstance(value, str) else np.full(len(self.schedule), value)

    def column(self, name: str, quantity: str) -> Any:
        return self.schedule[f"{name}.{quantity}"].to_numpy(dtype=float)

    def flow(self, name: str, quantity: str) -> Any:
        """Nothing, if the component has no such column."""
        return self.column(name, quantity) if f"{name}.{quantity}" in self.schedule else self.given(0.0)

    def kind(self, bus: str) -> str:
        buses = self.plant.spec.buses
        return _KINDS.get(buses[bus].carrier, "heat") if bus in buses else "power"

    def output(self, component: Any) -> str:
        """What a unit gives, or what a store holds unless its bus says otherwise."""
        checked_as = type_of(component)
        return component.gives if checked_as in ("source", "converter") else _OUTPUTS.get(checked_as, "heat")

    def bus(self, component: Any) -> str:
        buses = list(self.plant.spec.buses)
        if component.bus or not hasattr(component, "type"):
            return component.bus or buses[0]
        output = self.output(component)
        return (
            "electricity" if output == "power" else next((bus for bus in buses if self.kind(bus) == output), buses[0])
        )

    def pay(self, flow_mw: Any, price_per_mwh: float | str) -> None:
        self.costs[None] += flow_mw @ self.given(price_per_mwh) * self.hours

    def at_most(self, check: str, owner: str, value: Any, limit: Any, unit: str) -> None:
        self.checks[check] = None
        excess = np.nan_to_num(value - (math.inf if limit is None else limit), nan=math.inf)
        if (broken := excess > self.tolerance).any():
            worst = int(excess.argmax())
            self.violations.append(
                f"{owner}: {check} broken in {broken.sum()} of {len(broken)} steps; the worst is "
                f"{self.schedule['time'].iloc[worst]:%Y-%m-%d %H:%M}, by {excess[worst]:.4g} {unit}."
            )

    def within(self, check: str, owner: str, value: Any, lowest: Any, highest: Any, unit: str) -> None:
        over = value - (math.inf if highest is None else highest)
        self.at_most(check, owner, np.maximum(lowest - value, over), 0, unit)

    def equals(self, check: str, name: str, quantity: str, expected: Any, unit: str = "MW") -> None:
        self.within(check, name, self.column(name, quantity), expected, expected, unit)

    def rationed(self, check: str, owner: str, flow_mw: Any, length: str, most_mwh: Any) -> None:
        """Within an allowance for each week, month or year."""
        self.checks[check] = None
        for steps, allowed_mwh in periods(self.plant, length, most_mwh):
            if not (mwh := flow_mw[steps].sum() * self.hours) <= allowed_mwh * (1 + 1e-6) + 100 * self.tolerance:
                self.violations.append(
                    f"{owner}: {check} broken in the {length} from {self.schedule['time'].iloc[steps.start]:%Y-%m-%d}: "
                    f"{mwh:,.6g} MWh, where {allowed_mwh:,.6g} are allowed."
                )

    def book(self, name: str, component: Any) -> None:
        """Enter the columns that any unit or store may have in the balances, the fuel and the costs."""

        def flow(quantity: str) -> Any:
            return self.flow(name, quantity)

        bus = self.bus(component)
        meter = bus if self.output(component) == "power" else getattr(component, "meter", None) or "electricity"
        self.surplus_mw[bus] += flow("heat_mw") + flow("discharge_mw") - flow("dumped_mw")
        self.surplus_mw[getattr(component, "from_bus", None) or bus] -= flow("input_mw") + flow("charge_mw")
        self.surplus_mw[meter] += flow("power_mw") - flow("electricity_mw")
        self.costs[None] += flow("extra_cost").sum()
        renewable = getattr(component, "renewable", False)
        if fuel := self.plant.spec.fuels.get(getattr(component, "fuel", "")):
            fuel_mwh, renewable = flow("fuel_mw") * self.hours, fuel.renewable
            co2_t = fuel_mwh * self.given(fuel.co2_kg_per_mwh) / 1000
            self.costs[component.fuel] += self._bill(fuel, fuel_mwh)
            self.costs[None] += co2_t @ self.given(fuel.co2_price_per_t)
            self.fuel_mw[component.fuel] += flow("fuel_mw")
            self.co2_t += co2_t.sum()
        if f"{name}.input_mw" not in self.schedule and self.kind(bus) == "heat":
            lifted_mw = flow("source_mw") if getattr(component, "from_bus", None) else 0  # It was made elsewhere.
            self.heat_mwh[renewable] += (flow("heat_mw") - lifted_mw).sum() * self.hours

    def _bill(self, fuel: Any, fuel_mwh: Any) -> float:
        if fuel.price_per_mwh is not None:
            return fuel_mwh @ self.given(fuel.price_per_mwh)
        moisture = self.given(fuel.moisture)
        mass_kg = fuel_mwh * 3600 / fuel.standard_mj_per_kg(moisture)
        if fuel.price_per_t is not None:
            return mass_kg / 1000 @ self.given(fuel.price_per_t)
        return mass_kg / fuel.loose_kg_per_m3(moisture) @ self.given(fuel.price_per_loose_m3)
