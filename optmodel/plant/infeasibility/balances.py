"""A mismatch in words, and the rules that cause it: those without which it shrinks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.component import MOST_MW, Component
from optmodel.plant.components.grid import GRID
from optmodel.plant.infeasibility.elastic import NOTICEABLE_MW, Mismatch, least_mismatch, standing_losses_mw
from optmodel.plant.instance import Plant
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector
from optmodel.wording import listed

_SPANS_LISTED = 4
_RULES: dict[str, Any] = {  # Each key that can be in the way, and the value that lifts it.
    "constant": False,
    "min_mw": 0.0,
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
    "final": "free",
    "max_buy_mw": None,
    "max_sell_mw": None,
}


def describe(plant: Plant, mismatch: Mismatch) -> Iterator[str]:
    for bus, short_mw in _noticeable(mismatch.short_mw).items():
        yield from _fault(plant, bus, _shortage(plant, bus, int(short_mw.argmax())), short_mw, "short")
    for bus, surplus_mw in _noticeable(mismatch.surplus_mw).items():
        fault = (
            "more electricity is made than can be used or sold"
            if bus == ELECTRICITY
            else "more heat is made than can be used"
        )
        yield from _fault(plant, bus, fault, surplus_mw, "over")


def remedies(plant: Plant, mismatch: Mismatch) -> Iterator[str]:
    short, over = set(_noticeable(mismatch.short_mw)), set(_noticeable(mismatch.surplus_mw))
    if short - {ELECTRICITY}:
        yield "Add a boiler that can fill in, or set unmet_price_per_mwh on the demand."
    if ELECTRICITY in short:
        yield "Let the grid give more, or set unmet_price_per_mwh on the demand for electricity."
    if over - {ELECTRICITY}:
        yield "A cooler or more storage would take the surplus."
    if ELECTRICITY in over:
        yield "Let the grid take more, or add a unit that uses electricity or makes heat without it."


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
    places: list[tuple[str, Component, Callable[..., Plant]]] = [
        (f"{group}.{name}", component, partial(plant.with_keys, group, name))
        for group in ("units", "stores")
        for name, component in getattr(plant.spec, group).items()
    ]
    if grid := plant.spec.grid:
        places.insert(0, (GRID, grid, lambda **keys: plant.with_sections(grid=grid.model_copy(update=keys))))
    for place, component, changed in places:
        for key, lifted in _RULES.items():
            if _can_lift(component, key, lifted):
                value = getattr(component, key)
                yield f"{place}.{key}" + (f" = {value:g}" if isinstance(value, float) else ""), changed(**{key: lifted})


def _can_lift(component: Component, key: str, lifted: Any) -> bool:
    """Whether the rule is set, and the component's type can do without it."""
    field = type(component).model_fields.get(key)
    if (
        field is None
        or getattr(component, key) == lifted
        or (key == "final" and not getattr(component, "initial_mwh", 1))
    ):
        return False
    try:
        TypeAdapter(field.rebuild_annotation()).validate_python(lifted)
    except ValidationError:
        return False
    return True


def _noticeable(faults_mw: dict[str, Vector]) -> dict[str, Vector]:
    return {bus: fault_mw for bus, fault_mw in faults_mw.items() if fault_mw.max() >= NOTICEABLE_MW}


def _shortage(plant: Plant, bus: str, step: int) -> str:
    if bus == ELECTRICITY:
        return "the demand for electricity cannot be met"
    units = {name: unit for name, unit in plant.spec.units.items() if plant.bus_of(unit) == bus}
    if not set(units) <= {*plant.producers, *plant.coolers}:
        return "the demand cannot be met"
    available_mw = sum(unit.available_mw(plant)[step] for name, unit in plant.producers.items() if name in units)
    spare_mw, losses_mw = available_mw - plant.load_on_mw(bus)[step], standing_losses_mw(plant, bus)
    if 0 <= spare_mw < sum(losses_mw.values()):
        warm = listed([f'the store "{name}"' for name in losses_mw])
        return f"the units cannot meet the demand and also the standing loss of {warm}"
    if spare_mw >= 0:
        return "the units cannot follow the demand"
    stores = [f'the store "{name}"' for name, store in plant.stores.items() if plant.bus_of(store) == bus]
    return f"demand exceeds {listed(['all units', *stores])}"


def _fault(plant: Plant, bus: str, fault: str, excess_mw: Vector, word: str) -> Iterator[str]:
    steps = excess_mw >= NOTICEABLE_MW
    place = f'on bus "{bus}", ' if bus != ELECTRICITY and len(plant.spec.buses) > 1 else ""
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
