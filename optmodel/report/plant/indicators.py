"""How well the stores work: their indicators, and how long they charge and discharge at a time."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from optmodel.report.charts import Chart, Trace
from optmodel.report.colours import BLUES, FOSSILS
from optmodel.report.page import Block, Cell, Section, Table
from optmodel.report.quantities import Number, amount, share
from optmodel.report.traces import bars
from optmodel.result import Findings

_TITLE = "How the storage works"
_EDGES_H = (0, 1, 2, 4, 8, 12, 24, 48, 168, 720)


def indicators_section(findings: Findings) -> Section:
    if "indicators" not in findings.details:
        return Section(_TITLE, [])
    indicators = findings.details["indicators"]
    blocks: list[Block] = [_table(findings), *(_histogram(findings, name) for name in indicators["stores"])]
    if (direct := indicators["direct_saving"]) is not None:
        annual = findings.details["savings"]["annual"]
        blocks.append(
            f"Of the {amount(annual)} {findings.currency} saved a year, {amount(annual - direct)} is the balancing "
            "saving: what the stored heat costs less than the heat that it replaces. "
            f"The other {amount(direct)} is the direct saving, from running the units differently."
        )
    return Section(_TITLE, blocks)


def _table(findings: Findings) -> Table:
    stores, currency = findings.details["indicators"]["stores"], findings.currency
    rows: list[list[Cell]] = [["Size", *(f"{amount(each['size'])} {each['size_unit']}" for each in stores.values())]]
    for label, key, shown in (
        ("Most dried fuel in stock (m³)", "peak_stock_m3", amount),
        ("Energy given (MWh)", "discharged_mwh", amount),
        ("Operating time (h)", "operating_h", Number),
        ("Fastest charge (MW)", "peak_charge_mw", amount),
        ("Fastest discharge (MW)", "peak_discharge_mw", amount),
        ("Energy efficiency", "efficiency", share),
        (f"Cost of its heat ({currency}/MWh)", "heat_cost_per_mwh", _price),
        (f"Cost of the heat that it replaces ({currency}/MWh)", "replaced_cost_per_mwh", _price),
        (f"Balancing saving ({currency}/year)", "balancing_saving", amount),
    ):
        values = [each[key] for each in stores.values()]
        if any(value is not None for value in values):
            rows.append([label, *(Number(None) if value is None else shown(value) for value in values)])
    return Table("Indicators", ["Figure", *stores], rows)


def _price(value: float) -> Number:
    return Number(value, 2)


def _histogram(findings: Findings, name: str) -> Chart:
    spells = findings.tables["durations"].loc[lambda table: table["store"] == name]
    labels = [f"{low}–{high}" if low else f"≤ {high}" for low, high in pairwise(_EDGES_H)] + [f"> {_EDGES_H[-1]}"]
    bins = np.searchsorted(_EDGES_H, spells["duration_h"].to_numpy(float)) - 1
    shown = slice(bins.min(initial=len(labels)), bins.max(initial=0) + 1)
    traces: list[Trace] = []
    for flow, label, colour in (("charge", "Charging", BLUES[0]), ("discharge", "Discharging", FOSSILS[0])):
        times = np.bincount(bins, (spells["times"] * (spells["flow"] == flow)).to_numpy(float), len(labels))
        traces.append(bars(labels[shown], times[shown], colour, name=label))
    return Chart(
        title=f"How long {name} charges and discharges at a time",
        x_title="Duration (h)",
        y_title="Times",
        traces=traces,
        layout={"barmode": "group", "xaxis": {"type": "category"}},
    )
