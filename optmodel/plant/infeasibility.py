"""Say why a plant cannot run: in which hours, by how many MW, and against which rule.

The plant is solved again with heat free, and a price only on load left unmet and on heat thrown away. A rule
is in the way if the least mismatch shrinks without it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optmodel.plant.accounts import Accounts
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.components.fuel import Fuel
from optmodel.plant.instance import Plant
from optmodel.plant.schedule import schedule_table
from optmodel.plant.search.solve import Problem, best_operation
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector

_SURPLUS = "(surplus)"
_MOST_SECONDS = 60
_NOTICEABLE_MW = 1e-6
_SPANS_LISTED = 4
_RULES: dict[str, Any] = {  # Each key that can be in the way, and the value that lifts it.
    "min_mw": 0.0,
    "min_up_h": 0.0,
    "min_down_h": 0.0,
    "ramp_up_mw_per_h": None,
    "ramp_down_mw_per_h": None,
    "initial_h": None,
    "initial_mw": None,
    "availability": 1.0,
    "maintenance": [],
    "standby": False,
    "max_charge_mw": None,
    "max_discharge_mw": None,
    "final": "free",
}


@dataclass(frozen=True)
class _Mismatch:
    short_mw: Vector
    surplus_mw: Vector

    @property
    def total(self) -> float:
        return float(self.short_mw.sum() + self.surplus_mw.sum())


def explain_if_proven(plant: Plant, control: Control) -> str | None:
    """For a plant that a rule or a hurried search could not run, which proves nothing by itself."""
    bound = best_operation(plant, control.with_grace(2).quiet(_MOST_SECONDS), thorough=False).bound
    return explain_infeasibility(plant, control) if bound == math.inf else None


def explain_infeasibility(plant: Plant, control: Control) -> str | None:
    """For a problem that is proven infeasible. None where the plant, as its instance states it, can run."""
    control.report("Finding out why the plant cannot run")
    control = replace(control.with_grace(2).quiet(_MOST_SECONDS), gap=0.001)
    elastic = _elastic(plant)
    mismatch = _least_mismatch(elastic, control)
    if mismatch and max(mismatch.short_mw.max(), mismatch.surplus_mw.max()) < _NOTICEABLE_MW:
        return _explain_wood_share(plant, control)
    sentences = list(_describe(plant, mismatch)) if mismatch else ["no schedule meets all rules of the plant."]
    if rules := list(_rules_in_the_way(elastic, mismatch.total if mismatch else math.inf, control)):
        sentences.append(f"In the way: {'; '.join(rules)}.")
    if mismatch and mismatch.short_mw.max() > _NOTICEABLE_MW:
        sentences.append("Add a boiler that can fill in, or set unmet_price_per_mwh on the demand.")
    if mismatch and mismatch.surplus_mw.max() > _NOTICEABLE_MW:
        sentences.append("A cooler or more storage would take the surplus.")
    return "Infeasible: " + "\n".join(sentences)


def blame_changes(problem: Problem) -> str:
    """For a model that is infeasible although its plant can run."""
    if problem.compiled is problem.as_built:
        return "Infeasible: the plant misses one of its limits by a hair. Give them a little more room."
    added = dict.fromkeys(row.parent_component().name for row in problem.compiled.added_since(problem.as_built))
    suspects = f"the added constraints ({', '.join(added)}) and " if added else ""
    return (
        "Infeasible: the plant can run as its instance states it, but not with the changes to its model. "
        f"Look at {suspects}any bounds or values that were fixed."
    )


def _explain_wood_share(plant: Plant, control: Control) -> str | None:
    """Find the greatest share by Dinkelbach's method: minimise what is missing to the last share found."""
    limits = plant.spec.limits
    share = limits.min_renewable_share
    for _ in range(3 if share else 0):
        prices = {name: share - fuel.renewable for name, fuel in plant.spec.fuels.items()}
        free = _free_to_run(plant, prices, unmet_price=None)
        if operation := best_operation(free, control, thorough=False).operation:
            share = Accounts(plant, schedule_table(plant, operation)).renewable_share or 0
        if share >= limits.min_renewable_share - 1e-7:
            break
    if share >= limits.min_renewable_share - 1e-7:
        return None
    return (
        f"Infeasible: the wood share can reach about {share:.2%}, and limits.min_renewable_share asks for "
        f"{limits.min_renewable_share:.2%}. Lower the limit, or add storage or a wood boiler."
    )


def _free_to_run(plant: Plant, fuel_prices: dict[str, float], unmet_price: float | None) -> Plant:
    """No costs but these, per MWh of heat. Without an `unmet_price`, what may go unmet does so for nothing."""
    free = {"start_cost": 0.0, "efficiency": 1.0, "part_load": None}
    for name, demand in plant.spec.demands.items():
        price = unmet_price or (None if demand.unmet_price_per_mwh is None else 0.0)
        plant = plant.with_keys("demands", name, unmet_price_per_mwh=price)
    for name in plant.spec.units:
        plant = plant.with_keys("units", name, **free if name in plant.producers else {"price_per_mwh": 0.0})
    fuels = {name: Fuel(price_per_mwh=fuel_prices.get(name, 0)) for name in plant.spec.fuels}
    return plant.without_limits().with_sections(fuels=fuels)


def _elastic(plant: Plant) -> Plant:
    free = _free_to_run(plant, {}, unmet_price=1.0)
    return free.with_sections(units={**free.spec.units, _SURPLUS: Cooler(type="cooler", price_per_mwh=1)})


def _least_mismatch(elastic: Plant, control: Control) -> _Mismatch | None:
    operation = best_operation(elastic, control.quiet(control.seconds_left / 2)).operation
    if operation is None:
        return None
    short_mw = np.sum([operation[name]["unmet"] for name in elastic.spec.demands], axis=0)
    return _Mismatch(short_mw, operation[_SURPLUS]["dumped"])


def _rules_in_the_way(elastic: Plant, total: float, control: Control) -> Iterator[str]:
    for group in ("units", "stores"):
        for name, component in getattr(elastic.spec, group).items():
            for key, lifted in _RULES.items():
                value = getattr(component, key, lifted)
                if value == lifted or (key == "final" and not component.initial_mwh) or control.expired:
                    continue
                without = _least_mismatch(elastic.with_keys(group, name, **{key: lifted}), control)
                if without and without.total < 0.99 * total:
                    yield f"{group}.{name}.{key}" + (f" = {value:g}" if isinstance(value, float) else "")


def _describe(plant: Plant, mismatch: _Mismatch) -> Iterator[str]:
    available_mw = sum((boiler.available_mw(plant) for boiler in plant.producers.values()), plant.values(0))
    worst = mismatch.short_mw.argmax()
    if plant.load_mw[worst] > available_mw[worst]:
        stores = {0: "", 1: " and the tank"}.get(len(plant.stores), " and the tanks")
        shortage = f"demand exceeds all units{stores}"
    else:
        shortage = "the units cannot follow the demand"
    faults = [
        (shortage, mismatch.short_mw, "short"),
        ("more heat is made than can be used", mismatch.surplus_mw, "over"),
    ]
    noticed = [fault for fault in faults if fault[1].max() >= _NOTICEABLE_MW]
    for index, (fault, excess_mw, word) in enumerate(noticed):
        steps = excess_mw >= _NOTICEABLE_MW
        yield (
            f"{fault.capitalize() if index else fault} in {steps.sum() * plant.timeline.step_h:,g} h; "
            f"the worst is {plant.timeline.label(int(excess_mw.argmax()))}, {excess_mw.max():.4g} MW {word}."
        )
        yield f"When: {_spans(plant, steps)}."


def _spans(plant: Plant, steps: Any) -> str:
    edges = np.flatnonzero(np.diff(steps, prepend=False, append=False)).reshape(-1, 2)
    timeline = plant.timeline
    spans = [
        f"{(end - first) * timeline.step_h:,g} h from {timeline.label(first)}" for first, end in edges[:_SPANS_LISTED]
    ]
    return ", ".join(spans) + (f", and {len(edges) - len(spans)} more spans" if len(edges) > len(spans) else "")
