"""The tables of what a plant's units make and pass on."""

from __future__ import annotations

from typing import Any

from optmodel.report.page import Cell, Table
from optmodel.report.plant.site import (
    buses_of,
    equipment,
    has_only_boilers,
    heat_sources,
    is_link,
    type_name,
)
from optmodel.report.quantities import Number, amount, decimals_for, share
from optmodel.result import Findings


def source_table(findings: Findings) -> Table:
    sources = heat_sources(findings)
    made_mwh = {name: source["heat_mwh"] - source.get("source_mwh", 0) for name, source in sources.items()}
    heat_mwh, lifts = sum(made_mwh.values()), any("source_mwh" in source for source in sources.values())
    decimals, only_boilers = decimals_for(heat_mwh), has_only_boilers(findings)
    rows: list[list[Cell]] = [
        [
            name,
            source["fuel"] if only_boilers else described(source),
            *bus_cells(findings, source["bus"]),
            amount(source["max_mw"]),
            Number(source["heat_mwh"], decimals),
            share(made_mwh[name], heat_mwh),
            Number(source["hours_on"], decimals_for(findings.details["period"]["hours"])),
            Number(source["starts"]),
        ]
        for name, source in sources.items()
    ]
    title, *names = ("Boilers", "Boiler", "Fuel") if only_boilers else ("Heat sources", "Unit", "Type")
    header = [*names, *bus_cells(findings, "Bus"), "Size (MW)", "Heat (MWh)"]
    header += ["Share, less heat taken in" if lifts else "Share", "Hours on", "Starts"]
    return Table(title, header, rows)


def converter_table(findings: Findings) -> Table:
    converters = {name: each for name, each in equipment(findings).items() if _passes_heat(findings, each)}
    decimals = decimals_for(max(map(_input_mwh, converters.values()), default=0))
    rows: list[list[Cell]] = [
        [
            name,
            described(each),
            each["from_bus"],
            each["bus"] if each.get("heat_mwh", 1) or not _input_mwh(each) else "–",
            Number(_input_mwh(each), decimals),
            *(Number(each.get(flow), decimals) for flow in ("heat_mwh", "power_mwh")),
        ]
        for name, each in converters.items()
    ]
    header = ["Unit", "Type", "From", "To", "Heat in (MWh)", "Heat out (MWh)", "Electricity made (MWh)"]
    return Table("Heat passed on", header, rows)


def _input_mwh(unit: dict[str, Any]) -> float:
    return unit.get("input_mwh", unit.get("source_mwh", 0))


def _passes_heat(findings: Findings, unit: dict[str, Any]) -> bool:
    draws = "input_mwh" in unit or "source_mwh" in unit
    return draws and unit["from_bus"] in buses_of(findings, "heat") and not is_link(unit)


def link_table(findings: Findings) -> Table:
    """Of pipes, cables, valves and condensers."""
    links = {name: unit for name, unit in findings.details["units"].items() if is_link(unit)}
    decimals = decimals_for(max((max(u["input_mwh"], u.get("back_input_mwh", 0)) for u in links.values()), default=0))
    has_way_back, rows = any("back_input_mwh" in unit for unit in links.values()), list[list[Cell]]()
    for name, unit in links.items():
        signs = ((f["to"] == f"units.{name}") - (f["from"] == f"units.{name}") for f in findings.details["flows"])
        lost_mwh = sum(sign * flow["mwh"] for sign, flow in zip(signs, findings.details["flows"], strict=True))
        sums_mwh = [unit["input_mwh"], *[unit.get("back_input_mwh")] * has_way_back, lost_mwh]
        rows.append([name, type_name(unit), unit["from_bus"], unit["bus"], *(Number(x, decimals) for x in sums_mwh)])
    header = ["Link", "Type", "From", "To", "Sent (MWh)", *["Sent back (MWh)"] * has_way_back, "Lost (MWh)"]
    return Table("Pipes and other links", header, rows)


def curtailment_table(findings: Findings) -> Table:
    rows: list[list[Cell]] = []
    for name, unit in findings.details["units"].items():
        if (lost_mwh := unit.get("curtailed_mwh")) is not None and "max_mw" in unit:
            used_mwh = sum(flow["mwh"] for flow in findings.details["flows"] if flow["from"] == f"units.{name}")
            sums = (Number(mwh, decimals_for(used_mwh + lost_mwh)) for mwh in (used_mwh, lost_mwh))
            rows.append([name, type_name(unit), amount(unit["max_mw"]), *sums, share(lost_mwh, used_mwh + lost_mwh)])
    header = ["Unit", "Type", "Size (MW)", "Used (MWh)", "Curtailed (MWh)", "Share curtailed"]
    return Table("Sun, wind and other sources", header, rows)


def bus_cells(findings: Findings, text: str | None) -> list[str]:
    """A plant with one network needs no column for it."""
    buses = {*findings.details["buses"], *(demand["bus"] for demand in findings.details["demands"].values())}
    return [text] if text and len(buses) > 1 else []


def described(unit: dict[str, Any]) -> str:
    kind = type_name(unit)
    return f"{kind}, {unit['fuel']}" if unit["fuel"] else kind
