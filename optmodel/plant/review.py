"""What can be said of a plant before it is solved: faults, doubts, and how it was read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np

from optmodel.errors import InputError
from optmodel.plant.components.boiler import Boiler
from optmodel.plant.components.component import Connected
from optmodel.plant.components.pipe import Pipe
from optmodel.plant.components.producer import Producer
from optmodel.plant.instance import Plant
from optmodel.plant.network import bus_readings, link_readings, loose_ends
from optmodel.plant.varying import series_uses

_Part = TypeVar("_Part", bound=Connected)
_LOADS = {"heat": "load", "cooling": "cooling load", "power": "electricity load"}


def check_ranges(plant: Plant) -> None:
    for key, name, varies in series_uses(plant.spec):
        values = plant.series[name]
        for step in np.flatnonzero((values < varies.lowest) | (values > varies.highest))[:1]:
            place = f'{key} is {values[step]:g} at {plant.timeline.label(step)}, from series "{name}"'
            raise InputError(f"{plant.origin}: {place}. {varies.cure}")
    for name, boiler in plant.producers.items():
        if isinstance(boiler, Boiler) and boiler.efficiency_map:
            _check_moisture(plant, name, boiler.fuel, boiler.efficiency_map.moistures)
        for number, outage in enumerate(boiler.maintenance, start=1):
            if plant.moment(outage.end) <= plant.moment(outage.start):
                raise InputError(
                    f"{plant.origin}: units.{name}.maintenance.{number}.end ({outage.end}) is not after its start. "
                    "Give the first moment at which the boiler is back."
                )


def _check_moisture(plant: Plant, boiler: str, fuel: str, known: list[float]) -> None:
    place, moisture = f"{plant.origin}: fuels.{fuel}.moisture", plant.spec.fuels[fuel].moisture
    if moisture is None and len(known) > 1:
        raise InputError(f"{place} is missing. Add it: the efficiency of {boiler} depends on it.")
    values = plant.values(known[0] if moisture is None else moisture)
    for step in np.flatnonzero((values < known[0] - 1e-9) | (values > known[-1] + 1e-9))[:1]:
        when = f" at {plant.timeline.label(step)}" if isinstance(moisture, str) else ""
        span = f"{known[0]:g} to {known[-1]:g}"
        raise InputError(f"{place} is {values[step]:g}{when}. Keep it within {span}, where {boiler} has an efficiency.")


def doubts(plant: Plant) -> Iterator[str]:
    for name in plant.spec.series:
        if name not in plant.series:
            yield f"series.{name} is not used."
    for name, boiler in plant.producers.items():
        for outage in boiler.maintenance:
            if not plant.steps_within(outage.start, outage.end).any():
                yield f"The maintenance of {name} from {outage.start} lies outside the horizon."
    for kind in ("heat", "cooling"):  # Electricity can be bought.
        yield from _load_doubts(plant, kind)
    yield from loose_ends(plant)


def _load_doubts(plant: Plant, kind: str) -> Iterator[str]:
    feeders = [
        unit
        for unit in plant.spec.units.values()
        if any(port.sign > 0 and plant.kind_on(port.bus) == kind for port in unit.ports(plant))
    ]
    producers = [unit for unit in feeders if isinstance(unit, Producer)]
    load, load_mw, installed_mw = _LOADS[kind], plant.load_of_mw(kind), sum(unit.max_mw for unit in producers)
    # Only then is `installed_mw` all that there is.
    is_closed = all(isinstance(each, Producer | Pipe) for each in feeders) and all(p.output == kind for p in producers)
    is_firm = all(demand.unmet_price_per_mwh is None for demand in _of_kind(plant, plant.spec.demands, kind))
    stored_mw = sum(store.initial_mwh for store in _of_kind(plant, plant.stores, kind)) / plant.timeline.hours
    if installed_mw and load_mw.max() > 50 * installed_mw:
        units = f"{installed_mw:g} MW of {'boilers' if kind == 'heat' else 'chillers'}"
        yield f"The {load} peaks at {load_mw.max():,.0f} MW, with {units}. Check the series' unit."
    elif is_closed and is_firm and load_mw.mean() > installed_mw + stored_mw + 1e-6:
        mean = f"The {load} averages {load_mw.mean():,.4g} MW, and all units together give {installed_mw:g} MW."
        yield f"{mean} Check the series' unit and each max_mw."


def _of_kind(plant: Plant, members: Mapping[str, _Part], kind: str) -> list[_Part]:
    return [each for each in members.values() if plant.kind_on(plant.bus_of(each)) == kind]


def readings_of(plant: Plant) -> dict[str, dict[str, str]]:
    timeline = plant.timeline
    parts = {
        "horizon": f"{timeline.label(0)} to {timeline.end:%Y-%m-%d %H:%M}",
        "steps": f"{len(timeline):,} of {timeline.step_minutes} min",
    }
    for kind, load in _LOADS.items():
        if _of_kind(plant, plant.spec.demands, kind):
            load_mw = plant.load_of_mw(kind)
            parts[load] = f"{load_mw.sum() * timeline.step_h:,.0f} MWh, {load_mw.min():.4g} to {load_mw.max():.4g} MW"
    for name, boiler in plant.producers.items():
        out_h = (boiler.available_mw(plant) == 0).sum() * timeline.step_h
        source = boiler.burns or boiler.type.replace("_", " ")
        parts[f"units.{name}"] = f"{boiler.min_mw:g} to {boiler.max_mw:g} MW of {boiler.output} from {source}"
        parts[f"units.{name}"] += f"; may not run in {out_h:,g} h" if out_h else ""
        if isinstance(boiler, Boiler) and boiler.has_curve and boiler.max_mw:
            efficiency = boiler.max_mw / boiler.fuel_mw(plant.values(boiler.max_mw), plant).mean()
            parts[f"units.{name}"] += f"; {efficiency:.1%} efficient at full load"
    for name, fuel in plant.spec.fuels.items():
        if amounts := fuel.amounts_per_mwh(plant):
            parts[f"fuels.{name}"] = (
                f"{fuel.paid_per_mwh(plant).mean():.4g} {plant.currency}/MWh, {(1 / amounts['mass_t']).mean():.3g} "
                f"MWh/t and {(1 / amounts['loose_m3']).mean():.3g} MWh per loose m³, on average"
            )
    for name, store in plant.spec.stores.items():
        standing_mwh = store.standing_loss_mw * sum(store.retention(hour) for hour in range(24))
        lost = min(1 - store.retention(24) + (store.full_mwh and standing_mwh / store.full_mwh), 1)
        parts[f"stores.{name}"] = f"{store.full_mwh:.4g} MWh, loses {lost:.2%} a day when full"
    links = link_readings(plant)
    return {"plant": parts, "buses": bus_readings(plant)} | ({"links": links} if links else {})
