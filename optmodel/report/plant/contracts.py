"""What contracts add to the prices of energy: peak charges, tariffs, bonuses, reserve and sales."""

from __future__ import annotations

import re

from optmodel.report.colours import BOUGHT, paler
from optmodel.report.page import Block, Cell, KeyFigure, Section, Table
from optmodel.report.plant.dispatch_charts import by_month, month_bars
from optmodel.report.plant.site import by_months, meters, total
from optmodel.report.quantities import Number, amount
from optmodel.result import Findings


def contract_figures(findings: Findings) -> list[KeyFigure]:
    costs, charged = findings.details["costs"], [each for each in meters(findings).values() if each["peak_charges"]]
    is_one_peak = len(charged) == 1 and not _fuel_charges(findings)
    peak = f"highest purchase {amount(charged[0]['peak_mw'])} MW" if is_one_peak else "on the highest purchases"
    figures = (
        ("Peak charges", costs.get("peak_charges", 0), peak),
        ("Tariffs", costs.get("tariffs", 0), "less bonuses"),
        ("Bonuses", -costs.get("tariffs", 0), "less tariffs"),
        ("Reserve income", -costs.get("reserve", 0), "for capacity held"),
        ("Sales", -costs.get("sales", 0), "to customers"),
    )
    return [KeyFigure(label, amount(money), findings.currency, note) for label, money, note in figures if money > 0]


def contracts_section(findings: Findings) -> Section:
    blocks: list[Block] = [
        table for table in (peak_table(findings), bonus_table(findings), reserve_table(findings)) if table.rows
    ]
    charged, monthly = (
        [name for name, each in meters(findings).items() if each["peak_charges"]],
        findings.tables["monthly"],
    )
    if charged and len(monthly) > 1:
        peaks_mw = {
            name: by_months(findings, total(findings.tables["schedule"], [name], "bought_mw")).max() for name in charged
        }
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
        rows.append([next(iter(fuels)) if len(fuels) == 1 else "Fuels", peak, amount(charges)])
    return Table("Peaks and their charges", ["Bought", "Peak (MW)", f"Charges ({findings.currency})"], rows)


def bonus_table(findings: Findings) -> Table:
    rows: list[list[Cell]] = [
        [f"{name}, tariff {key.split('_')[1]}", amount(mwh)]
        for name, unit in findings.details["units"].items()
        for key, mwh in unit.items()
        if re.fullmatch(r"bonus_\d+_mwh", key)
    ]
    return Table("Bonuses for limited hours", ["Unit", "Paid on (MWh)"], rows)


def reserve_table(findings: Findings) -> Table:
    hours = findings.details["period"]["hours"]
    rows: list[list[Cell]] = [
        [name, *(Number(unit[f"reserve_{way}_mwh"] / hours, 2) for way in ("up", "down"))]
        for name, unit in findings.details["units"].items()
        if "reserve_up_mwh" in unit
    ]
    return Table("Reserve held, on average", ["Unit", "Upward (MW)", "Downward (MW)"], rows)
