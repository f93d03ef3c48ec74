"""The plant as a graph: which fuel, unit, store, demand and meter is joined to which bus."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.component import MOST_MW
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.components.own import Unit
from optmodel.plant.instance import Plant
from optmodel.wording import listed

_BY_THE_WAY = (".loss_mw", ".back_input_mw", ".back_output_mw")
"""The flows of a pipe that need no warning of their own."""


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


def graph_of(plant: Plant) -> dict[str, Any]:
    """For a flow diagram before any solve: `nodes` with a caption each, and `flows` as in the summary, without MWh."""
    nodes = {f"fuels.{name}": "fuel" for name in plant.spec.fuels}
    nodes |= {f"buses.{name}": plant.spec.carrier_of(name) for name in _buses(plant)}
    for name, component in plant.components.items():
        nodes[plant.place_of(name)] = getattr(component, "type", "meter" if name in plant.meters else "demand")
    flows = [
        {"from": flow.source, "to": flow.target, "carrier": flow.carrier, "column": flow.column}
        for flow in _certain_flows(plant)
    ]
    return {"nodes": nodes, "flows": flows}


def bus_readings(plant: Plant) -> dict[str, str]:
    """What is on each bus."""
    flows, readings = _certain_flows(plant), {}
    for bus in _buses(plant):
        feeders = dict.fromkeys(_name(flow.source) for flow in flows if flow.target == f"buses.{bus}")
        takers = dict.fromkeys(_name(flow.target) for flow in flows if flow.source == f"buses.{bus}")
        fed, drawn = (listed(list(names)) if names else "nothing" for names in (feeders, takers))
        readings[bus] = f"{plant.spec.carrier_of(bus).replace('_', ' ')}; fed by {fed}; feeds {drawn}"
    return readings


def link_readings(plant: Plant) -> dict[str, str]:
    """What carries energy from one bus to another, and is no producer."""
    readings = {}
    for name, link in {**plant.spec.units, **plant.spec.stores}.items():
        source, sink = getattr(link, "from_bus", None), plant.bus_of(link)
        if source in (None, sink) or name in plant.producers or getattr(link, "condensing", False):
            continue
        most_mw = getattr(link, "max_input_mw", getattr(link, "max_mw", MOST_MW))
        arrow, limit = "<->" if getattr(link, "both_ways", False) else "->", f", up to {most_mw:g} MW"
        readings[name] = f"{source} {arrow} {sink} ({link.type.replace('_', ' ')}{limit * (most_mw < MOST_MW)})"
    return readings


def loose_ends(plant: Plant) -> Iterator[str]:
    """A sentence for each part that the graph alone shows to be of no use."""
    spec, flows = plant.spec, _certain_flows(plant)
    possible = list(flows_of(plant))
    supplied, drained = _supplied(plant, flows), _drained(plant, possible)

    def on(bus: str) -> set[str]:
        return {end for flow in possible if f"buses.{bus}" in flow[:2] for end in flow[:2]} - {f"buses.{bus}"}

    for name in spec.fuels:
        if not any(flow.source == f"fuels.{name}" for flow in flows):
            yield f"fuels.{name} is not connected: nothing burns it. Name it as a unit's fuel, or remove it."
    for bus in _buses(plant):
        if not on(bus):
            yield f"buses.{bus} is not connected: nothing is on it. Name it as the bus of something, or remove it."
    for name, meter in plant.meters.items():
        if on(meter.electricity_bus) == {place := plant.place_of(name)}:
            cure = f'Give a unit meter = "{meter.electricity_bus}", or remove it.'
            yield f"{place} is not connected: nothing behind it makes or uses electricity. {cure}"
    for flow in (flow for flow in flows if not flow.column.endswith(_BY_THE_WAY)):
        source, target = _name(flow.source), _name(flow.target)
        verb = {"demands": "reach", "stores": "charge", "units": "feed"}.get(flow.target.partition(".")[0])
        if verb and not {flow.source, flow.target} & supplied:
            cure = "Add a unit or a pipe that feeds that bus."
            yield f'{flow.target} is not connected: nothing can {verb} it on the bus "{source}". {cure}'
        elif flow.source.startswith("units.") and flow.target not in drained:
            cure = "Add a demand, a pipe or a cooler there."
            yield f'{flow.source} is not connected: what it gives to the bus "{target}" can go nowhere. {cure}'


def _name(node: str) -> str:
    return node.partition(".")[2] or node


def _buses(plant: Plant) -> list[str]:
    """Without the default bus for heat, where nothing is on it."""
    used = {end for flow in flows_of(plant) for end in flow[:2]}
    return [bus for bus in plant.spec.all_buses if "buses" in plant.spec.model_fields_set or f"buses.{bus}" in used]


def _certain_flows(plant: Plant) -> list[Flow]:
    """Without unmet load, a condensing turbine's heat, and the electricity that a user's own unit only may have."""

    def is_certain(flow: Flow) -> bool:
        name, _, quantity = flow.column.rpartition(".")
        component = plant.components[name]
        if isinstance(component, Unit):
            return quantity not in ("power_mw", "electricity_mw")
        return quantity != "unmet_mw" and not (quantity == "heat_mw" and getattr(component, "condensing", False))

    return list(filter(is_certain, flows_of(plant)))


def _supplied(plant: Plant, flows: list[Flow]) -> set[str]:
    """The nodes that energy can reach. A producer needs all of its inputs, and anything else one."""
    inputs: dict[str, set[str]] = {end: set() for flow in flows for end in flow[:2]}
    for flow in flows:
        inputs[flow.target].add(flow.source)
    reached = {node for node, needs in inputs.items() if not needs and not node.startswith("buses.")}
    reached |= {plant.place_of(name) for name, meter in plant.meters.items() if meter.max_buy_mw != 0}
    reached |= {f"buses.{ELECTRICITY}"} if plant.has_own_units else set()
    producers = {f"units.{name}" for name in plant.producers}
    while more := {
        node
        for node, needs in inputs.items()
        if node not in reached and (needs <= reached if node in producers else needs & reached)
    }:
        reached |= more
    return reached


def _drained(plant: Plant, flows: list[Flow]) -> set[str]:
    """The nodes from which energy can get to something that takes it for good."""
    reached = {f"demands.{name}" for name in plant.spec.demands}
    reached |= {f"units.{name}" for name, unit in plant.spec.units.items() if isinstance(unit, Cooler | Unit)}
    reached |= {plant.place_of(name) for name, meter in plant.meters.items() if meter.max_sell_mw != 0}
    while more := {flow.source for flow in flows if flow.target in reached} - reached:
        reached |= more
    return reached
