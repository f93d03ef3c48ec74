"""A mismatch in words, and the rules that cause it: those without which it shrinks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from optmodel.inputs.section import Section
from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.component import MOST_MW
from optmodel.plant.components.grid import GRID
from optmodel.plant.components.pipe import Pipe
from optmodel.plant.infeasibility.elastic import NOTICEABLE_MW, Mismatch, least_mismatch, standing_losses_mw
from optmodel.plant.instance import Plant
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector
from optmodel.wording import listed

_SPANS_LISTED = 4
_RULES: dict[str, Any] = {  # Each key that can be in the way, and the value that lifts it.
    "constant": False,
    "min_mw": 0.0,
    "min_share": 0.0,
    "max_mw": None,
    "min_input_mw": 0.0,
    "max_input_mw": MOST_MW,
    "min_up_h": 0.0,
    "min_down_h": 0.0,
    "ramp_up_mw_per_h": None,
    "ramp_down_mw_per_h": None,
    "initial_h": None,
    "initial_mw": None,
    "availability": 1.0,
    "source_mw": None,
    "maintenance": [],
    "standby": False,
    "max_charge_mw": None,
    "max_discharge_mw": None,
    "power": None,
    "min_mwh": 0.0,
    "final": "free",
    "max_buy_mw": None,
    "max_sell_mw": None,
    "max_mwh_per_week": None,
    "max_mwh_per_month": None,
}
_PIPE_RULES: dict[str, Any] = {"max_mw": MOST_MW, "availability": 1.0, "loss_mw": 0.0, "both_ways": True}
_SURPLUSES = {
    "heat": "more heat is made than can be used",
    "cooling": "more cooling is made than can be used",
    "power": "more electricity is made than can be used or sold",
}
_IF_SHORT = {
    "heat": "Add a boiler that can fill in, or set unmet_price_per_mwh on the demand.",
    "cooling": "Add a chiller that can fill in, or set unmet_price_per_mwh on the demand for cooling.",
    "power": "Let the grid give more, or set unmet_price_per_mwh on the demand for electricity.",
}
_IF_OVER = {
    "heat": "A cooler or more storage would take the surplus.",
    "cooling": "A cold store, or a chiller with a lower least load, would avoid the surplus of cooling.",
    "power": "Let the grid take more, or add a unit that uses electricity or makes heat without it.",
}


def describe(plant: Plant, mismatch: Mismatch) -> Iterator[str]:
    for bus, short_mw in _noticeable(mismatch.short_mw).items():
        yield from _fault(plant, bus, _shortage(plant, bus, int(short_mw.argmax())), short_mw, "short")
    for bus, surplus_mw in _noticeable(mismatch.surplus_mw).items():
        yield from _fault(plant, bus, _SURPLUSES[plant.kind_on(bus)], surplus_mw, "over")


def remedies(plant: Plant, mismatch: Mismatch) -> Iterator[str]:
    for cures, faults_mw in ((_IF_SHORT, mismatch.short_mw), (_IF_OVER, mismatch.surplus_mw)):
        kinds = {plant.kind_on(bus) for bus in _noticeable(faults_mw)}
        yield from (cure for kind, cure in cures.items() if kind in kinds)


def rules_in_the_way(plant: Plant, mismatch: Mismatch, control: Control) -> Iterator[str]:
    """Each is proven: without it, a schedule has less mismatch than any can have with it."""
    trials = list(_without_each_rule(plant))
    for left, (rule, freer) in zip(range(len(trials), 0, -1), trials, strict=True):
        if control.expired:
            return
        seconds = control.seconds_left / min(left, 3)  # One slow trial must leave time to the others.
        if least_mismatch(freer, control.quiet(seconds)).total_mwh < 0.99 * mismatch.bound_mwh:
            yield rule


def _without_each_rule(plant: Plant) -> Iterator[tuple[str, Plant]]:
    places: list[tuple[str, Section, Callable[..., Plant]]] = [
        (f"{group}.{name}", component, partial(plant.with_keys, group, name))
        for group in ("meters", "fuels", "units", "stores")
        for name, component in getattr(plant.spec, group).items()
    ]
    if grid := plant.spec.grid:
        places.insert(0, (GRID, grid, lambda **keys: plant.with_sections(grid=grid.model_copy(update=keys))))
    for place, component, changed in places:
        for key, lifted in (_PIPE_RULES if isinstance(component, Pipe) else _RULES).items():
            if _can_lift(component, key, lifted):
                value = getattr(component, key)
                freer = changed(**{key: lifted}, **_following(plant, component, key))
                if key != "both_ways" or _fits(freer):
                    shown = f" = {value:g}" if isinstance(value, float) else " = false" if value is False else ""
                    yield f"{place}.{key}{shown}", freer


def _following(plant: Plant, component: Any, key: str) -> dict[str, float]:
    """The keys that go with a lifted one."""
    if key == "min_mwh":
        return {"initial_mwh": max(component.initial_mwh - plant.values(component.min_mwh)[0], 0.0)}
    return {"min_mw": 0.0} if key == "min_share" else {}


def _fits(plant: Plant) -> bool:
    return not any(unit.misfit(plant.spec) for unit in plant.spec.units.values())


def _can_lift(component: Section, key: str, lifted: Any) -> bool:
    """Whether the rule is set, and the component's type can do without it."""
    field, keys = type(component).model_fields.get(key), dict(component)
    if field is None or keys[key] == lifted or (key == "min_mw" and keys["min_share"]):
        return False
    if key == "final" and not (keys.get("initial_mwh") or keys[key] == "cyclic"):
        return False
    try:
        TypeAdapter(field.rebuild_annotation()).validate_python(lifted)
    except ValidationError:
        return False
    return True


def _noticeable(faults_mw: dict[str, Vector]) -> dict[str, Vector]:
    return {bus: fault_mw for bus, fault_mw in faults_mw.items() if fault_mw.max() >= NOTICEABLE_MW}


def _shortage(plant: Plant, bus: str, step: int) -> str:
    if (kind := plant.kind_on(bus)) == "power":
        return "the demand for electricity cannot be met"
    demand = "demand for cooling" if kind == "cooling" else "demand"
    units = {name: unit for name, unit in plant.spec.units.items() if plant.bus_of(unit) == bus}
    feeders = {name for name, unit in plant.spec.units.items() for port in unit.ports(plant) if port[1:] == (bus, 1)}
    if not feeders <= units.keys() & plant.producers.keys():
        return f"the {demand} cannot be met"
    available_mw = sum(unit.available_mw(plant)[step] for name, unit in plant.producers.items() if name in units)
    spare_mw, losses_mw = available_mw - plant.load_on_mw(bus)[step], standing_losses_mw(plant, bus)
    if 0 <= spare_mw < sum(losses_mw.values()):
        warm = listed([f'the store "{name}"' for name in losses_mw])
        return f"the units cannot meet the {demand} and also the standing loss of {warm}"
    if spare_mw >= 0:
        return f"the units cannot follow the {demand}"
    stores = [f'the store "{name}"' for name, store in plant.stores.items() if plant.bus_of(store) == bus]
    return f"{demand} exceeds {listed(['all units', *stores])}"


def _fault(plant: Plant, bus: str, fault: str, excess_mw: Vector, word: str) -> Iterator[str]:
    steps = excess_mw >= NOTICEABLE_MW
    place = f'on bus "{bus}", ' if bus != ELECTRICITY and len(plant.spec.all_buses.keys() - {ELECTRICITY}) > 1 else ""
    yield (
        f"{place}{fault} in {steps.sum() * plant.timeline.step_h:,g} h; "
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
