"""Run a plant through its horizon under its rule, and tune the rule's thresholds."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, product, takewhile
from typing import Any

import numpy as np

from optmodel.plant.accounts import Accounts
from optmodel.plant.instance import Plant
from optmodel.plant.rules.controller import Controller, Record, record_steps
from optmodel.plant.rules.equipment import SimulatedBoiler, SimulatedStore
from optmodel.plant.rules.fixed_order import FixedOrderController
from optmodel.plant.rules.merit_order import MeritOrderController
from optmodel.plant.rules.prices import outlook, prices_change_the_order
from optmodel.plant.schedule import Operation, schedule_table, with_grid, without_noise
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.jobs import CORES, Job
from optmodel.solvers.outcome import Vector

Thresholds = tuple[float, float]

_DEFAULT_SHARES = (0.5, 0.75)  # As in the paper's first plant.


@dataclass(frozen=True)
class RuleRun:
    operation: Operation | None
    thresholds_mw: Thresholds | None
    failure: str = ""
    """Why there is no operation."""


def rule_type(plant: Plant) -> str:
    """The rule that runs: the one that `[rules]` names or implies, or else the one that suits the prices."""
    rules = plant.spec.rules
    if rules.type:
        return rules.type
    is_open = not rules.order and rules.thresholds_mw is None
    return "merit_order" if is_open and prices_change_the_order(plant) else "sequential"


def with_its_rule(plant: Plant) -> Plant:
    """The plant with its rule named, so that its variants with other units or sizes run under the same one."""
    return plant.with_sections(rules=plant.spec.rules.model_copy(update={"type": rule_type(plant)}))


def run_rule(plant: Plant, control: Control) -> RuleRun:
    tuning = plant.spec.rules.thresholds_mw == "tuned" and plant.stores
    return _simulate(plant, tuned_thresholds_mw(plant, control) if tuning else _given_thresholds_mw(plant), control)


def rule_details(plant: Plant, thresholds_mw: Thresholds | None = None) -> dict[str, Any]:
    """The `rule` of the summary."""
    thresholds_mw = thresholds_mw or _given_thresholds_mw(plant)
    return {
        "type": (kind := rule_type(plant)),
        "order": None if kind == "merit_order" else _order(plant),
        "thresholds_mw": thresholds_mw and list(thresholds_mw),
    }


def _given_thresholds_mw(plant: Plant) -> Thresholds | None:
    rules = plant.spec.rules
    if isinstance(rules.thresholds_mw, list):
        return rules.thresholds_mw[0], rules.thresholds_mw[1]
    return _thresholds_mw(plant, _DEFAULT_SHARES) if rule_type(plant) == "sequential" else None


def tuned_thresholds_mw(plant: Plant, control: Control) -> Thresholds:
    """The best of a coarse grid, then of its neighbours on finer ones, in half the time that is left."""
    tuning = control.quiet(control.seconds_left / 2)

    @cache
    def shortfall_and_cost(shares: Thresholds) -> tuple[float, float]:
        try:
            operation = _simulate(plant, _thresholds_mw(plant, shares), tuning).operation
        except OutOfTime:
            operation = None
        if operation is None:
            return math.inf, math.inf
        accounts = Accounts(plant, schedule_table(plant, operation))
        shortfall = max(plant.spec.limits.min_renewable_share - (accounts.renewable_share or 0), 0)
        return len(plant.spec.limits.missed_by(accounts)) + shortfall, accounts.cost

    def best_of(candidates: list[Thresholds]) -> Thresholds:
        with ThreadPoolExecutor(CORES) as pool:
            scores = list(pool.map(shortfall_and_cost, candidates))
        return candidates[scores.index(min(scores))]

    control.report("Tuning the thresholds")
    best = best_of([_DEFAULT_SHARES, *combinations_with_replacement((0, 0.25, 0.5, 0.75, 1), 2)])
    for stride in (0.125, 0.0625):
        near = product(*((share, share - stride, share + stride) for share in best))
        best = best_of([(lower, upper) for lower, upper in near if 0 <= lower <= upper])
    return _thresholds_mw(plant, best)


def _thresholds_mw(plant: Plant, shares: Thresholds) -> Thresholds:
    base_mw = sum(plant.producers[name].max_mw for name in _base(plant))
    return round(shares[0] * base_mw, 6), round(shares[1] * base_mw, 6)


def _order(plant: Plant) -> list[str]:
    def rank(name: str) -> tuple[bool, bool, float]:
        boiler = plant.producers[name]
        full_mw = plant.values(boiler.max_mw)
        made_mw, cost = boiler.electricity_mw(full_mw, plant), full_mw * boiler.other_cost_per_mwh(plant)
        cost += boiler.fuel_mw(full_mw, plant) * boiler.fuel_cost_per_mwh(plant)
        if plant.spec.grid:
            cost -= made_mw * np.where(made_mw > 0, *plant.spec.grid.prices_per_mwh(plant))
        return boiler.standby, not boiler.is_renewable(plant), round(cost.mean() / (boiler.max_mw or 1), 6)

    return list(dict.fromkeys([*plant.spec.rules.order, *sorted(plant.producers, key=rank)]))


def _base(plant: Plant) -> list[str]:
    """The renewable boilers that lead the order, or else its first boiler."""
    order, base = _order(plant), []
    for name in order:  # A boiler that was not built must not hide the first one that was.
        base.append(name)
        if plant.producers[name].max_mw:
            break
    renewable = takewhile(lambda name: plant.producers[name].is_renewable(plant), order)
    return max(base, list(renewable), key=len)


def _controller(plant: Plant, order: list[str], thresholds_mw: Thresholds | None) -> Controller:
    by_merit = thresholds_mw is None and rule_type(plant) == "merit_order"
    filling, nothing, specs = order if by_merit else _base(plant), plant.values(0), plant.spec.stores.values()

    def spare_mw(names: list[str]) -> Vector:
        available_mw = sum((plant.producers[name].available_mw(plant) for name in names), nothing)
        return (available_mw - plant.load_mw) / max(len(specs), 1)

    refill_mw = spare_mw(filling) / 2  # Half, as they may be slow to start.
    boilers = [SimulatedBoiler(plant.producers[name], plant) for name in order]
    stores = [SimulatedStore(store, plant, refill_mw, spare_mw(order)) for store in specs]
    sheddable_mw = sum(_sheddable_mw(plant).values(), nothing).tolist()
    shared = boilers, stores, plant.load_mw.tolist(), sheddable_mw, sum(_cooling_mw(plant).values())
    if by_merit:
        return MeritOrderController(*shared, outlook(plant, [plant.producers[name] for name in order], stores))
    return FixedOrderController(*shared, len(filling), thresholds_mw)


def _simulate(plant: Plant, thresholds_mw: Thresholds | None, control: Control) -> RuleRun:
    control.check()
    order = _order(plant)
    controller = _controller(plant, order, thresholds_mw)
    with Job[Record](record_steps, controller) as job:
        record = job.result(control)
    if (t := len(record.surplus_mw)) < len(plant.timeline):
        failure = f"it cannot serve the {plant.load_mw[t]:.4g} MW at {plant.timeline.label(t)}"
        return RuleRun(None, thresholds_mw, failure)
    return RuleRun(without_noise(with_grid(_operation(plant, order, record), plant)), thresholds_mw)


def _sheddable_mw(plant: Plant) -> dict[str, Vector]:
    demands = plant.spec.demands.items()
    return {name: plant.values(d.load_mw) for name, d in demands if d.unmet_price_per_mwh is not None}


def _cooling_mw(plant: Plant) -> dict[str, float]:
    return {name: math.inf if cooler.max_mw is None else cooler.max_mw for name, cooler in plant.coolers.items()}


def _operation(plant: Plant, order: list[str], record: Record) -> Operation:
    operation: Operation = {}
    for name, on, heat_mw in zip(order, record.on.T, record.heat_mw.T, strict=True):
        operation[name] = {"heat": heat_mw, "on": on} if plant.producers[name].is_committable else {"heat": heat_mw}
    for (name, store), level_mwh in zip(plant.spec.stores.items(), record.level_mwh.T, strict=True):
        operation[name] = store.decisions_for(level_mwh, plant)
    surplus_mw = record.surplus_mw
    for name, most_mw in _cooling_mw(plant).items():
        operation[name] = {"dumped": np.clip(surplus_mw, 0, most_mw)}
        surplus_mw = surplus_mw - operation[name]["dumped"]
    for name, load_mw in _sheddable_mw(plant).items():
        operation[name] = {"unmet": np.clip(-surplus_mw, 0, load_mw)}
        surplus_mw = surplus_mw + operation[name]["unmet"]
    return operation
