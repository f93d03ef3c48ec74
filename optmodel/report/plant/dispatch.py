"""The report of a dispatch study. Each section stands alone, so that other reports can embed it."""

from __future__ import annotations

from datetime import datetime, timedelta

from optmodel.report.page import KeyFigure, Page, Section
from optmodel.report.phrases import custom_objective_sentence
from optmodel.report.plant import cooling
from optmodel.report.plant.buses import busy_buses
from optmodel.report.plant.comparison import rule_name, saving_sentence, savings_section
from optmodel.report.plant.contracts import contract_figures, contracts_section
from optmodel.report.plant.dispatch_charts import dispatch_chart, load_duration_chart, monthly_charts
from optmodel.report.plant.dispatch_tables import (
    balance_table,
    cost_table,
    demand_table,
    fuel_table,
    limit_table,
    period_table,
    store_table,
)
from optmodel.report.plant.electricity import electricity_section, electricity_sentence
from optmodel.report.plant.foresight import foresight_section, foresight_sentence, marginal_section
from optmodel.report.plant.indicators import indicators_section
from optmodel.report.plant.overview import overview_section
from optmodel.report.plant.replay import replay_section, replay_sentence
from optmodel.report.plant.site import (
    NEGLIGIBLE_MWH,
    NOUNS,
    delivered_mwh,
    demands_of,
    has_only_boilers,
    heat_sources,
    serves,
    share_label,
    shares_cost,
    total,
)
from optmodel.report.plant.unit_tables import converter_table, curtailment_table, link_table, source_table
from optmodel.report.quantities import Number, amount, rounded_amount, share
from optmodel.report.savings import payback_sentence, savings_figures
from optmodel.report.verdict import is_proven
from optmodel.result import Findings
from optmodel.wording import listed

_SHARED = "with cooling, so it has no figure"


def describe(findings: Findings) -> Page:
    return Page(
        headline=headline(findings),
        lead=lead(findings),
        scope=scope(findings),
        figures=key_figures(findings),
        sections=[
            *picture_sections(findings),
            savings_section(findings),
            foresight_section(findings),
            *operation_sections(findings),
        ],
    )


def picture_sections(findings: Findings) -> list[Section]:
    """The charts of several buses are hard to follow without the diagram."""
    sections = [schedule_section(findings), overview_section(findings)]
    return sections[::-1] if len(findings.details["buses"]) > 1 else sections


def operation_sections(findings: Findings) -> list[Section]:
    """What follows from the schedule."""
    sections = (
        *([plant_section, cooling.cooling_section][:: 1 if serves(findings, "heat") else -1]),
        monthly_section,
        indicators_section,
        replay_section,
        load_duration_section,
        electricity_section,
        contracts_section,
        marginal_section,
        details_section,
    )
    return [section(findings) for section in sections]


def headline(findings: Findings) -> str:
    cost, currency = findings.details["totals"]["cost"], findings.currency
    money = f"{'for' if cost >= 0 else 'and earns a net'} {_cost(findings, abs(cost))} {currency}"
    if _site_bill(findings) and (serves(findings, "heat") or serves(findings, "cooling")):
        money += ", which includes the site's own electricity"
    kinds = [kind for kind in ("heat", "cooling") if serves(findings, kind)] or ["power"]
    heat = listed([f"{amount(delivered_mwh(findings, kind))} MWh of {NOUNS[kind]}" for kind in kinds])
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
    if "lcoh_per_mwh" in findings.details and shares_cost(findings):
        return [KeyFigure("Levelised cost of heat", "shared", note=_SHARED)]
    if findings.details.get("lcoh_per_mwh") is None:
        return []
    lcoh, unit = Number(findings.details["lcoh_per_mwh"], 2), f"{findings.currency}/MWh"
    return [KeyFigure("Levelised cost of heat", lcoh, unit, "with investment and upkeep")]


def lead(findings: Findings) -> str:
    """What a reader must know beside the cost: above all, demand that was not met."""
    totals = findings.details["totals"]
    sentences = []
    for kind, unmet_mwh in _unmet_mwh(findings).items():
        load_mwh = sum(each["load_mwh"] for each in demands_of(findings, kind).values())
        what = (
            "demand"
            if len(demands_of(findings, "heat")) == len(findings.details["demands"])
            else f"the demand for {NOUNS[kind]}"
        )
        sentences.append(f"{amount(unmet_mwh)} MWh of {what} ({share(unmet_mwh, load_mwh)}) is not met.")
    if not sentences and findings.audit.passed:
        sentences.append("All demand is met.")
    curtailed = {name: unit.get("curtailed_mwh", 0) for name, unit in findings.details["units"].items()}
    if parts := [f"{amount(mwh)} MWh from {name}" for name, mwh in curtailed.items() if mwh > NEGLIGIBLE_MWH]:
        sentences.append(f"The plant curtails {listed(parts)}.")
    if totals["dumped_mwh"] > NEGLIGIBLE_MWH:
        sentences.append(f"{amount(totals['dumped_mwh'])} MWh of surplus heat is dumped.")
    sentences.append(saving_sentence(findings))
    if "savings" in findings.details:
        sentences.append(payback_sentence(findings))
    sentences += [foresight_sentence(findings), electricity_sentence(findings)]
    sentences += [custom_objective_sentence(findings), replay_sentence(findings)]
    return " ".join(filter(None, sentences))


def _unmet_mwh(findings: Findings) -> dict[str, float]:
    """By kind, where there is any."""
    sums = {kind: sum(each["unmet_mwh"] for each in demands_of(findings, kind).values()) for kind in NOUNS}
    return {kind: mwh for kind, mwh in sums.items() if mwh > NEGLIGIBLE_MWH}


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
    grid = findings.details.get("electricity", {})
    is_net = any(findings.details["costs"].get(cause, 0) < 0 for cause in ("tariffs", "reserve", "sales"))
    cost_note = "net of all income" if is_net else "net of electricity sold" if grid.get("sales") else "for the period"
    co2_note = f"from {amount(totals['fuel_mwh'])} MWh of fuel" + (" and the grid" if grid.get("co2_t") else "")
    co2_note = co2_note if findings.details["fuels"] else "from the grid"
    only_boilers = has_only_boilers(findings) and len(heat_sources(findings)) == sum(
        "starts" in unit for unit in findings.details["units"].values()
    )
    figures = [
        KeyFigure("Total cost", _cost(findings, totals["cost"]), currency, cost_note),
        *_unit_cost_figures(findings),
        *levelised_figures(findings),
        *product_figures(findings),
        KeyFigure("CO₂", amount(totals["co2_t"]), "t", co2_note),
        KeyFigure("Starts", Number(totals["starts"]), note="of all boilers" if only_boilers else "of all units"),
        *contract_figures(findings),
    ]
    for kind, mwh in _unmet_mwh(findings).items():
        figures.append(KeyFigure("Unmet demand" if kind == "heat" else f"Unmet {NOUNS[kind]}", amount(mwh), "MWh"))
    if "savings" in findings.details:
        figures[1:1] = savings_figures(findings)
    return figures


def _unit_cost_figures(findings: Findings) -> list[KeyFigure]:
    if shares_cost(findings):
        return [KeyFigure("Cost of heat", "shared", note=_SHARED)]
    kind = next((kind for kind in ("heat", "cooling") if serves(findings, kind)), None)
    if kind is None:
        return []
    apart = {"the site's own electricity": _site_bill(findings), "sales": findings.details["costs"].get("sales", 0)}
    cost, mwh = findings.details["totals"]["cost"] - sum(apart.values()), delivered_mwh(findings, kind)
    note = f"without {listed([key for key in apart if apart[key]])}" if any(apart.values()) else "per MWh delivered"
    per_mwh = Number(cost / mwh if mwh > NEGLIGIBLE_MWH else None, 2)
    return [KeyFigure(f"Cost of {kind}", per_mwh, f"{findings.currency}/MWh", note)]


def product_figures(findings: Findings) -> list[KeyFigure]:
    """One for heat and one for cooling, where the plant serves them."""
    figures = []
    if serves(findings, "heat"):
        renewable = share(findings.details["totals"]["renewable_share"])
        figures.append(KeyFigure(share_label(findings), renewable, note="of the heat produced"))
    if demands := demands_of(findings, "cooling"):
        peak = f"at a peak load of {amount(total(findings.tables['schedule'], demands, 'load_mw').max())} MW"
        figures.append(KeyFigure("Cooling delivered", amount(delivered_mwh(findings, "cooling")), "MWh", peak))
    return figures


def plant_section(findings: Findings) -> Section:
    builders = (source_table, converter_table, link_table, curtailment_table, cost_table, balance_table, limit_table)
    tables = [table for build in builders if (table := build(findings)).rows]
    return Section("Heat and cost" if serves(findings, "heat") else "Cost", tables)


def monthly_section(findings: Findings) -> Section:
    """Empty, and so left out of the page, for a period within one month."""
    return Section("Month by month", monthly_charts(findings) if len(findings.tables["monthly"]) > 1 else [])


def _main_buses(findings: Findings) -> list[str]:
    """Cooling has a section of its own, unless it is all that the plant serves."""
    return busy_buses(findings) + ([] if serves(findings, "heat") else busy_buses(findings, "cooling"))


def schedule_section(findings: Findings) -> Section:
    return Section("The schedule", [dispatch_chart(findings, bus) for bus in _main_buses(findings)])


def load_duration_section(findings: Findings) -> Section:
    return Section("Base load and peak load", [load_duration_chart(findings, bus) for bus in _main_buses(findings)])


def details_section(findings: Findings) -> Section:
    tables = [period_table(findings), fuel_table(findings), demand_table(findings), store_table(findings)]
    return Section("In detail", [table for table in tables if table.rows])
