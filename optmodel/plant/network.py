"""The plant as a graph: which fuel, unit, store, demand and meter is joined to which bus."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from optmodel.plant.instance import Plant


class Flow(NamedTuple):
    """Its ends are dotted keys, such as "units.engine" and "buses.heat". The grid is "grid"."""

    source: str
    target: str
    column: str
    """Of the schedule."""
    carrier: str
    """That of its bus, or "fuel"."""


def flows_of(plant: Plant) -> Iterator[Flow]:
    for name, component in plant.components.items():
        place = plant.place_of(name)
        if component.burns:
            yield Flow(f"fuels.{component.burns}", place, f"{name}.fuel_mw", "fuel")
        for column, bus, sign in component.ports(plant):
            if bus in plant.spec.all_buses:
                source, target = (place, f"buses.{bus}")[::sign]
                yield Flow(source, target, f"{name}.{column}", plant.spec.carrier_of(bus))
