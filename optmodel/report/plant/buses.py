"""What feeds each bus and what draws on it, step by step, from the summary's `flows`."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from optmodel.report.charts import Series, Values
from optmodel.report.colours import BOUGHT, DUMPED, NEUTRAL, SOLD, UNMET, paler, plant_colours
from optmodel.report.plant.flow_diagram import group_of, name_of
from optmodel.report.plant.site import buses_of, equipment, is_link, is_noticeable, total
from optmodel.result import Findings


def busy_buses(findings: Findings, kind: str = "heat") -> list[str]:
    """The buses of a kind on which anything flows, or else the first that has a demand."""
    buses, loaded = buses_of(findings, kind), {each["bus"] for each in findings.details["demands"].values()}
    busy = [bus for bus in buses if any(map(is_noticeable, bus_flows(findings, bus)))]
    return busy or [bus for bus in buses if bus in loaded][:1]


def bus_flows(findings: Findings, bus: str) -> list[Series]:
    """What feeds a bus (positive) and what draws on it besides demand (negative), with the base load first."""
    members, colours = equipment(findings), plant_colours(findings.details).equipment
    found: dict[tuple[str, str], tuple[tuple[int, bool, float], Series]] = {}
    for flow in findings.details["flows"]:
        if f"buses.{bus}" not in (flow["from"], flow["to"]):
            continue
        feeds = flow["to"] == f"buses.{bus}"
        node = flow["from" if feeds else "to"]
        group, name, values = group_of(node), name_of(node), _signed_mw(findings, [flow], bus)
        part = members.get(name, {})
        if group == "demands" and not feeds:
            continue
        if group == "demands":
            rank, label, colour = 5, "Unmet demand", UNMET
        elif group == "meters":
            rank, label, colour = (4, "Bought", BOUGHT) if feeds else (4, "Sold", SOLD)
        elif group == "stores":
            rank, label = 2, f"{name} {'discharging' if feeds else 'charging'}"
            colour = colours[name] if feeds else paler(colours[name], 0.5)
            values = _signed_mw(findings, [f for f in findings.details["flows"] if node in (f["from"], f["to"])], bus)
        elif flow["column"] == f"{name}.dumped_mw":
            rank, label, colour = 5, "Dumped", DUMPED
        elif flow["column"] == f"{name}.loss_mw":
            rank, label, colour = 5, "Standing loss of pipes", paler(NEUTRAL, 0.4)
        elif is_link(part):
            other = part["from_bus"] if part["bus"] == bus else part["bus"]
            rank, label, colour = 1 if feeds else 3, f"{'From' if feeds else 'To'} {other}", colours[name]
        else:
            rank, label, colour = (0, name, colours[name]) if feeds else (3, f"To {name}", colours[name])
        role: Literal["above", "below"] = "above" if feeds else "below"
        series = Series(label, colour, role, values)
        # An idle producer or store keeps its place in the legend.
        if is_noticeable(series) or group == "stores" or (rank == 0 and "max_mw" in part):
            if earlier := found.get((label, role)):
                series = replace(earlier[1], values=earlier[1].values + values)
            found[label, role] = (rank, not part.get("renewable"), -flow["mwh"] * (rank == 0)), series
    return [series for _, series in sorted(found.values(), key=lambda each: each[0])]


def store_levels(findings: Findings, bus: str) -> list[Series]:
    schedule, colours = findings.tables["schedule"], plant_colours(findings.details).equipment
    return [
        Series(f"{name} level", colours[name], "level", total(schedule, [name], "level_mwh"))
        for name, each in equipment(findings).items()
        if f"{name}.level_mwh" in schedule and bus in (each["bus"], each["from_bus"])
    ]


def curtailed(findings: Findings, bus: str) -> list[Series]:
    """What the weather offered and the bus did not take, if anything. It is no part of the balance."""
    names = [name for name, each in findings.details["units"].items() if each["bus"] == bus]
    line = Series("Curtailed", "#c2479b", "line", total(findings.tables["schedule"], names, "curtailed_mw"))
    return [line] if is_noticeable(line) else []


def _signed_mw(findings: Findings, flows: list[dict[str, str]], bus: str) -> Values:
    schedule = findings.tables["schedule"]
    signs = [(flow["to"] == f"buses.{bus}") - (flow["from"] == f"buses.{bus}") for flow in flows]
    return np.sum([sign * schedule[f["column"]].to_numpy(float) for sign, f in zip(signs, flows, strict=True)], axis=0)
