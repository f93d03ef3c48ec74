"""How a plant runs today: as it was measured, or under its rule, without and with what is new in it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from optmodel.plant.components.component import Connected
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.components.pipe import Pipe
from optmodel.plant.components.producer import Producer
from optmodel.plant.components.steam import Valve
from optmodel.plant.instance import POWER, Plant
from optmodel.plant.rules.simulation import RuleRun, run_rule
from optmodel.plant.savings import Case
from optmodel.plant.schedule import with_grid
from optmodel.solvers.control import Control, OutOfTime
from optmodel.wording import listed

BEYOND_RULES = "The rules run one heat network of plain stores and of units that have only their heat to decide."

BY_RULE = "by rule"

_METER_NOISE = 0.01  # Below this share of its size, a measured boiler is off.
_SUSPECT_IMBALANCE = 0.05


@dataclass
class Today:
    """The cases to compare an answer with."""

    measured: Case | None = None
    without: Case | None = None
    """The plant without its new equipment, under its rule."""
    with_everything: Case | None = None
    """The whole plant under its rule."""
    rule: RuleRun | None = None
    notes: list[str] = field(default_factory=list)
    """Why a case is missing."""
    warnings: list[str] = field(default_factory=list)


def new_equipment(plant: Plant) -> list[str]:
    """What has an investment; where nothing has, the stores."""
    purchases = {name: purchase for name, purchase in plant.purchases.items() if purchase.size}
    return [name for name, purchase in purchases.items() if purchase.investment is not None] or list(plant.stores)


def without_new_equipment(plant: Plant) -> Plant:
    return plant.resized(dict.fromkeys(new_equipment(plant), 0.0))


def case_label(plant: Plant, built: bool, way: str) -> str:
    if not (new := new_equipment(plant)):
        return way.capitalize()
    return f"{'With' if built else 'Without'} {listed(new)}, {way}"


def how_it_runs_today(plant: Plant, control: Control) -> Today:
    today = Today()
    if plant.spec.baseline and (unknown := _beyond_heat_meters(plant)):
        passive = {*plant.spec.stores, *(name for name, unit in plant.spec.units.items() if isinstance(unit, Pipe))}
        what = "the running cost" if passive & set(unknown) else "the fuel and electricity"
        today.warnings.append(f"[baseline] is not used: metered heat does not tell {what} of {listed(unknown)}.")
    elif plant.spec.baseline:
        today.measured = _measured(plant, today.warnings)
    if not plant.is_simple:
        return today
    try:
        if new_equipment(plant):
            bare = without_new_equipment(plant)
            today.without = _rule_case(today, case_label(plant, False, BY_RULE), bare, run_rule(bare, control))
        today.rule = run_rule(plant, control)
        today.with_everything = _rule_case(today, case_label(plant, True, BY_RULE), plant, today.rule)
    except OutOfTime:
        today.notes.append("The time ran out before the rule had been simulated.")
    return today


def _rule_case(today: Today, label: str, plant: Plant, run: RuleRun) -> Case | None:
    """A rule knows nothing of limits over the horizon, so they are not held against it here."""
    case = run.operation and Case(label, plant.without_limits(), run.operation)
    if case and case.audit.passed:
        return case
    today.notes.append(f"{label}: left out, as {case.audit.violations[0] if case else run.failure + '.'}")
    return None


def _metered(plant: Plant) -> dict[str, Producer]:
    return {name: unit for name, unit in plant.producers.items() if unit.is_settled_by_heat}


def _beyond_heat_meters(plant: Plant) -> list[str]:
    """The units of today's plant whose cost is not settled by the heat that the producers gave."""

    def is_heat(component: Connected) -> bool:
        return plant.kind_on(plant.bus_of(component)) == "heat"

    settled = {*_metered(plant), *(set(new_equipment(plant)) - set(plant.spec.baseline))}
    units, stores = plant.spec.units.items(), plant.spec.stores.items()
    free = {name for name, unit in units if isinstance(unit, Valve | Cooler | Pipe)}
    free -= {name for name, unit in units if isinstance(unit, Pipe) and (unit.cost_per_mwh or not is_heat(unit))}
    free |= {
        name for name, store in stores if f"{name}{POWER}" in settled or (is_heat(store) and not store.cost_per_mwh)
    }
    return [name for name in (*plant.spec.units, *plant.spec.stores, *plant.spec.meters) if name not in settled | free]


def _measured(plant: Plant, warnings: list[str]) -> Case:
    """Only its boilers' heat is known, and it need not keep their limits."""
    operation = {}
    for name, boiler in _metered(plant).items():
        heat_mw = plant.values(plant.spec.baseline[name].heat_mw if name in plant.spec.baseline else 0)
        operation[name] = {"heat": heat_mw, "on": (heat_mw > _METER_NOISE * boiler.max_mw).astype(float)}
    heat_mw = np.sum([decisions["heat"] for decisions in operation.values()], axis=0)
    if abs(heat_mw.sum() - plant.load_mw.sum()) > _SUSPECT_IMBALANCE * plant.load_mw.sum():
        heat_mwh, load_mwh = (mw.sum() * plant.timeline.step_h for mw in (heat_mw, plant.load_mw))
        warnings.append(
            f"The measured boilers give {heat_mwh:,.0f} MWh for a demand of {load_mwh:,.0f} MWh, so the savings "
            "compare unlike things. Check the units, and that [baseline] lists every boiler that ran."
        )
    demands = {name: d.model_copy(update={"unmet_price_per_mwh": None}) for name, d in plant.spec.demands.items()}
    plant = plant.without_limits().with_sections(units=_metered(plant), stores={}, demands=demands)
    return Case("As measured", plant, with_grid(operation, plant))
