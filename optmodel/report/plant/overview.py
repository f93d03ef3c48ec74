"""The plant at a glance: how it is joined, and where its energy goes."""

from __future__ import annotations

from typing import Any

from optmodel.report.page import Section
from optmodel.report.plant.flow_diagram import flow_diagram
from optmodel.report.plant.sankey import sankey
from optmodel.report.plant.site import carriers, meters, type_name
from optmodel.report.quantities import amount
from optmodel.result import Findings


def overview_section(findings: Findings) -> Section:
    details = findings.details
    nodes = {f"fuels.{name}": "fuel" for name in details["fuels"]}
    nodes |= {f"buses.{name}": carrier for name, carrier in carriers(findings).items()}
    nodes |= {name if name == "grid" else f"meters.{name}": "meter" for name in meters(findings)}
    nodes |= {f"demands.{name}": f"{amount(each['peak_mw'])} MW peak" for name, each in details["demands"].items()}
    for group in ("units", "stores"):
        nodes |= {f"{group}.{name}": _caption(each) for name, each in details[group].items()}
    span = "year" if details["period"]["hours"] in (8760, 8784) else "period"
    energy = sankey(details["flows"], f"Energy over the {span}")
    return Section("The plant", [flow_diagram(nodes, details["flows"]), *([energy] if energy else [])])


def _caption(part: dict[str, Any]) -> str:
    for key, unit in (("capacity_mwh", "MWh"), ("max_mw", "MW")):
        if key in part:
            return f"{type_name(part)}, {f'{amount(part[key])} {unit}' if part[key] else 'not built'}"
    return type_name(part)
