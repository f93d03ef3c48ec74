"""The report of a dispatch study. Each section stands alone, so that other reports can embed it."""

from __future__ import annotations

from datetime import datetime, timedelta

from optmodel.report.page import KeyFigure, Page, Section
from optmodel.report.phrases import custom_objective_sentence
from optmodel.report.plant.comparison import rule_name, saving_sentence, savings_section
from optmodel.report.plant.dispatch_charts import dispatch_chart, load_duration_chart, monthly_charts
from optmodel.report.plant.dispatch_tables import (
    balance_table,
    converter_table,
    cost_table,
    demand_table,
    fuel_table,
    limit_table,
    period_table,
    source_table,
    store_table,
)
from optmodel.report.plant.electricity import electricity_section, electricity_sentence
from optmodel.report.plant.foresight import foresight_section, foresight_sentence, marginal_section
from optmodel.report.plant.indicators import indicators_section
from optmodel.report.plant.replay import replay_section, replay_sentence
from optmodel.report.plant.site import NEGLIGIBLE_MWH, busy_buses, delivered_mwh, has_only_boilers, share_label
from optmodel.report.quantities import Number, amount, rounded_amount, share
from optmodel.report.savings import payback_sentence, savings_figures
from optmodel.report.verdict import is_proven
from optmodel.result import Findings


def describe(findings: Findings) -> Page:
    return Page(
        headline=headline(findings),
        lead=lead(findings),
        scope=scope(findings),
        figures=key_figures(findings),
        sections=[
            schedule_section(findings),
            savings_section(findings),
            foresight_section(findings),
            *operation_sections(findings),
        ],
    )


def operation_sections(findings: Findings) -> list[Section]:
    """What follows from the schedule."""
    sections = (
        plant_section,
        monthly_section,
        indicators_section,
        replay_section,
        load_duration_section,
        electricity_section,
        marginal_section,
        details_section,
    )
    return [section(findings) for section in sections]


def headline(findings: Findings) -> str:
    cost, currency = findings.details["totals"]["cost"], findings.currency
    money = f"{'for' if cost >= 0 else 'and earns a net'} {_cost(findings, abs(cost))} {currency}"
    if _site_bill(findings):
        money += ", which includes the site's own electricity"
    heat = f"{amount(delivered_mwh(findings))} MWh of heat"
    if findings.method == "rules":
        return f"The {rule_name(findings)} delivers {heat} {money}."
    if is_proven(findings) and not findings.details.get("custom_objective"):
        return f"The least-cost schedule delivers {heat} {money}."
    return f"This schedule delivers {heat} {money}."


def _cost(findings: Findings, cost: float) -> Number:
    is_its_gap = findings.kind == "dispatch" and not findings.details.get("custom_objective")
    return rounded_amount(cost, findings.absolute_gap if is_its_gap else None)


def _site_bill(findings: Findings) -> float:
    return findings.details.get("electricity", {}).get("site_bill", 0.0)


def levelised_figures(findings: Findings) -> list[KeyFigure]:
    if findings.details.get("lcoh_per_mwh") is None:
        return []
    lcoh, unit = Number(findings.details["lcoh_per_mwh"], 2), f"{findings.currency}/MWh"
    return [KeyFigure("Levelised cost of heat", lcoh, unit, "with investment and upkeep")]


def lead(findings: Findings) -> str:
    """What a reader must know beside the cost: above all, demand that was not met."""
    totals = findings.details["totals"]
    sentences = []
    if totals["unmet_mwh"] > NEGLIGIBLE_MWH:
        unmet_share = share(totals["unmet_mwh"], totals["demand_mwh"])
        sentences.append(f"{amount(totals['unmet_mwh'])} MWh of demand ({unmet_share}) is not met.")
    elif findings.audit.passed:
        all_met = all(demand["unmet_mwh"] <= NEGLIGIBLE_MWH for demand in findings.details["demands"].values())
        sentences.append("All demand is met." if all_met else "All demand for heat is met.")
    if totals["dumped_mwh"] > NEGLIGIBLE_MWH:
        sentences.append(f"{amount(totals['dumped_mwh'])} MWh of surplus heat is dumped.")
    sentences.append(saving_sentence(findings))
    if "savings" in findings.details:
        sentences.append(payback_sentence(findings))
    sentences += [foresight_sentence(findings), electricity_sentence(findings)]
    sentences += [custom_objective_sentence(findings), replay_sentence(findings)]
    return " ".join(filter(None, sentences))


def scope(findings: Findings) -> str:
    period = findings.details["period"]
    first = datetime.fromisoformat(period["start"])
    last = datetime.fromisoformat(period["end"]) - timedelta(seconds=1)
    days = dict.fromkeys(f"{day.day} {day:%b %Y}" for day in (first, last))
    minutes = period["step_minutes"]
    steps = {60: "hourly", 1440: "daily"}.get(minutes, f"{minutes}-minute")
    return f"{' to '.join(days)}, in {steps} steps"


def key_figures(findings: Findings) -> list[KeyFigure]:
    totals, currency = findings.details["totals"], findings.currency
    heat_mwh, grid = delivered_mwh(findings), findings.details.get("electricity", {})
    cost_per_mwh = Number((totals["cost"] - _site_bill(findings)) / heat_mwh if heat_mwh > NEGLIGIBLE_MWH else None, 2)
    heat_note = "without the site's own electricity" if _site_bill(findings) else "per MWh delivered"
    cost_note = "net of electricity sold" if grid.get("sales") else "for the period"
    co2_note = f"from {amount(totals['fuel_mwh'])} MWh of fuel" + (" and the grid" if grid.get("co2_t") else "")
    figures = [
        KeyFigure("Total cost", _cost(findings, totals["cost"]), currency, cost_note),
        KeyFigure("Cost of heat", cost_per_mwh, f"{currency}/MWh", heat_note),
        *levelised_figures(findings),
        KeyFigure(share_label(findings), share(totals["renewable_share"]), note="of the heat produced"),
        KeyFigure("CO₂", amount(totals["co2_t"]), "t", co2_note),
        KeyFigure(
            "Starts", Number(totals["starts"]), note="of all boilers" if has_only_boilers(findings) else "of all units"
        ),
    ]
    if totals["unmet_mwh"] > NEGLIGIBLE_MWH:
        figures.append(KeyFigure("Unmet demand", amount(totals["unmet_mwh"]), "MWh"))
    if "savings" in findings.details:
        figures[1:1] = savings_figures(findings)
    return figures


def plant_section(findings: Findings) -> Section:
    tables = [table(findings) for table in (source_table, converter_table, cost_table, balance_table, limit_table)]
    return Section("Heat and cost", [table for table in tables if table.rows])


def monthly_section(findings: Findings) -> Section:
    """Empty, and so left out of the page, for a period within one month."""
    return Section("Month by month", monthly_charts(findings) if len(findings.tables["monthly"]) > 1 else [])


def schedule_section(findings: Findings) -> Section:
    return Section("The schedule", [dispatch_chart(findings, bus) for bus in busy_buses(findings)])


def load_duration_section(findings: Findings) -> Section:
    return Section("Base load and peak load", [load_duration_chart(findings, bus) for bus in busy_buses(findings)])


def details_section(findings: Findings) -> Section:
    tables = [period_table(findings), fuel_table(findings), demand_table(findings), store_table(findings)]
    return Section("In detail", [table for table in tables if table.rows])
