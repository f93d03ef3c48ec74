"""Check a schedule against its instance, with neither the model nor a solver.

Everything is worked out again from the instance's keys and series. That is on purpose: calling a method of a
component here would let one mistake pass both the model and its check.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from optmodel.plant.audit import links, mill, producers, site, stores
from optmodel.plant.audit.auditor import Auditor, Check, Costs, type_of
from optmodel.result import Audit

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant

_COST_TOLERANCE = 1e-6
_CHECKS: dict[str, Check] = {**links.CHECKS, **mill.CHECKS, **producers.CHECKS, **site.CHECKS, **stores.CHECKS}
"""By the type of a unit or store, or by the general part that a user's type is derived from."""


def audit_schedule(plant: Plant, schedule: pd.DataFrame, claimed_cost: float) -> Audit:
    audit, costs = recompute(plant, schedule)
    cost, violations = sum(costs.values()), audit.violations
    if not math.isclose(cost, claimed_cost, rel_tol=_COST_TOLERANCE, abs_tol=1e-3):
        violations += (f"The schedule costs {cost:,.2f}, not the claimed {claimed_cost:,.2f}.",)
    return Audit((*audit.checks, "cost"), violations)


def recompute(plant: Plant, schedule: pd.DataFrame) -> tuple[Audit, Costs]:
    if len(schedule) != len(plant.timeline.starts) or (schedule["time"] != plant.timeline.starts).any():
        return Audit(("time steps",), ("The schedule does not have the instance's time steps.",)), {}
    auditor, spec = Auditor(plant, schedule), plant.spec
    for name, demand in spec.demands.items():
        site.check_demand(auditor, name, demand)
    for name, component in {**spec.units, **spec.stores}.items():
        (_check_own if type_of(component) == "own" else _CHECKS[type_of(component)])(auditor, name, component)
        auditor.book(name, component)
    for name, (meter, bus) in site.meters_of(plant).items():
        site.check_meter(auditor, name, meter, bus)
    for name, fuel in spec.fuels.items():
        site.check_fuel_contract(auditor, name, fuel)
    site.check_balances_and_limits(auditor)
    return Audit(tuple(auditor.checks), tuple(auditor.violations)), auditor.costs


def _check_own(auditor: Auditor, name: str, unit: Any) -> None:
    """Only its author knows the rules of a researcher's unit."""
    columns = {title: title.rpartition(".")[2] for title in auditor.schedule if title.rpartition(".")[0] == name}
    auditor.checks[f"the check that comes with the type {unit.type}"] = None
    faults = unit.own_rules(auditor.schedule[list(columns)].rename(columns=columns), auditor.plant)
    auditor.violations += [f"{name}: {fault}" for fault in faults]
