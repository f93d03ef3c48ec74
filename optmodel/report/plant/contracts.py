"""What contracts add to the prices of energy: peak charges, tariffs, bonuses, reserve and sales."""

from __future__ import annotations

from optmodel.report.colours import BOUGHT, paler
from optmodel.report.page import Block, Cell, KeyFigure, Section, Table
from optmodel.report.plant.dispatch_charts import by_month, month_bars
from optmodel.report.plant.site import by_months, meters, total
from optmodel.report.quantities import Number, amount, amounts
from optmodel.result import Findings
from optmodel.wording import listed


def contract_figures(findings: Findings) -> list[KeyFigure]:
    costs, charged = findings.details["costs"], [each for each in meters(findings).values() if each["peak_charges"]]
    is_one_peak = len(charged) == 1 and not _fuel_charges(findings)
    names = {
        "peak_charges": ("Peak charges", f"highest purchase {amount(charged[0]['peak_mw'])} MW" if is_one_peak else ""),
        "tariffs": ("Tariffs", "less bonuses") if costs.get("tariffs", 0) > 0 else ("Bonuses", "less tariffs"),
        "reserve": ("Reserve income", "for capacity held"),
        "sales": ("Sales", "to customers"),
    }
    return [
        KeyFigure(label, amount(costs[cause] * (1 if cause in ("peak_charges",) or label == "Tariffs" else -1)), findings.currency, note)
        for cause, (label, note) in names.items()
        if costs.get(cause)
    ]


def contracts_section(findings: Findings) -> Section:
    blocks: list[Block] = [table for table in (peak_table(findings), bonus_table(findings), reserve_table(findings)) if table.rows]
    charged, monthly = [name for name, each in meters(findings).items() if each["peak_charges"]], findings.tables["monthly"]
    if charged and len(monthly) > 1:
        peaks_mw = {name: by_months(findings, total(findings.tables["schedule"], [name], "bought_mw")).max() for name in charged}
        bars = [month_bars(name, paler(BOUGHT, 1 - 0.6**k), mw) for k, (name, mw) in enumerate(peaks_mw.items())]
        blocks.append(by_month("Highest purchase of each month", "MW", monthly["month"].tolist(), bars, grouped=True))
    return Section("Peaks, bonuses and reserve", blocks)


def _fuel_charges(findings: Findings) -> float:
    of_meters = sum(each["peak_charges"] for each in meters(findings).values())
    return round(findings.details["costs"].get("peak_charges", 0) - of_meters, 6)


def peak_table(findings: Findings) -> Table:
    """The summary has the charges on fuels only as a sum."""
    rows: list[list[Cell]] = [
        [name, amount(each["peak_mw"]), amount(each["peak_charges"])]
        for name, each in meters(findings).items()
        if each["peak_charges"]
    ]
    if charges := _fuel_charges(findings):
        fuels = findings.details["fuels"]
        peak = amount(next(iter(fuels.values()))["peak_mw"]) if len(fuels) == 1 else Number(None)
        rows.append([listed(list(fuels)) if len(fuels) == 1 else "Fuels", peak, amount(charges)])
    return Table("Peaks and their charges", ["Bought", "Peak (MW)", f"Charges ({findings.currency})"], rows)


def bonus_table(findings: Findings) -> Table:
    paid = [
        (name, key.split("_")[1], mwh)
        for name, unit in findings.details["units"].items()
        for key, mwh in unit.items()
        if key.startswith("bonus_")
    ]
    columns = {
        "Unit": [f"{name}, tariff {number}" for name, number, _ in paid],
        "Paid on (MWh)": amounts(mwh for *_, mwh in paid),
    }
    return Table.of_columns("Bonuses for limited hours", columns)  # type: ignore[arg-type]


def reserve_table(findings: Findings) -> Table:
    hours = findings.details["period"]["hours"]
    rows: list[list[Cell]] = [
        [name, *(Number(unit[f"reserve_{way}_mwh"] / hours, 2) for way in ("up", "down"))]
        for name, unit in findings.details["units"].items()
        if "reserve_up_mwh" in unit
    ]
    return Table("Reserve held, on average", ["Unit", "Upward (MW)", "Downward (MW)"], rows)
