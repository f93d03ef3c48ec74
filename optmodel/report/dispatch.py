"""The report of a dispatch study. Each section stands alone, so that other reports can embed it."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import Any

from optmodel.report.comparison import saving_sentence, savings_section
from optmodel.report.dispatch_charts import dispatch_chart, load_duration_chart, monthly_charts
from optmodel.report.page import Cell, KeyFigure, Page, Section, Table
from optmodel.report.quantities import Number, amount, decimals_for, share
from optmodel.report.replay import replay_section, replay_sentence
from optmodel.report.savings import cause_label, payback_sentence, savings_figures
from optmodel.result import Findings

NEGLIGIBLE_MWH = 1e-4
MOST_MONTHS_LISTED = 24


def describe(findings: Findings) -> Page:
    return Page(
        headline=headline(findings),
        lead=lead(findings),
        scope=scope(findings),
        figures=key_figures(findings),
        sections=[savings_section(findings), *operation_sections(findings)],
    )


def operation_sections(findings: Findings) -> list[Section]:
    """How the plant runs."""
    sections = (
        plant_section,
        monthly_section,
        schedule_section,
        replay_section,
        load_duration_section,
        details_section,
    )
    return [section(findings) for section in sections]


def headline(findings: Findings) -> str:
    totals = findings.details["totals"]
    cost = f"{amount(totals['cost'])} {findings.currency}"
    heat = f"{amount(_delivered_mwh(totals))} MWh of heat"
    proven = findings.status == "optimal" and findings.audit.passed
    if findings.method == "rules":
        return f"The {findings.details['rule']['type']} rule delivers {heat} for {cost}."
    if proven and not findings.details.get("custom_objective"):
        return f"The least-cost schedule delivers {heat} for {cost}."
    return f"This schedule delivers {heat} for {cost}."


def lead(findings: Findings) -> str:
    """What a reader must know beside the cost: above all, demand that was not met."""
    totals = findings.details["totals"]
    sentences = []
    if totals["unmet_mwh"] > NEGLIGIBLE_MWH:
        unmet_share = share(totals["unmet_mwh"], totals["demand_mwh"])
        sentences.append(f"{amount(totals['unmet_mwh'])} MWh of demand ({unmet_share}) is not met.")
    elif findings.audit.passed:
        sentences.append("All demand is met.")
    if totals["renewable_share"]:
        sentences.append(f"Renewable fuel makes {share(totals['renewable_share'])} of the heat.")
    if totals["dumped_mwh"] > NEGLIGIBLE_MWH:
        sentences.append(f"{amount(totals['dumped_mwh'])} MWh of surplus heat is dumped.")
    sentences.append(saving_sentence(findings))
    if "savings" in findings.details:
        sentences.append(payback_sentence(findings))
    return " ".join(filter(None, [*sentences, custom_objective_sentence(findings), replay_sentence(findings)]))


def custom_objective_sentence(findings: Findings) -> str:
    if not findings.details.get("custom_objective"):
        return ""
    return (
        f"The schedule was chosen by a custom objective, whose value is {Number(findings.objective, 2)}; "
        "the status and gap refer to that objective, not to the cost."
    )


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
    delivered_mwh = _delivered_mwh(totals)
    cost_per_mwh = Number(totals["cost"] / delivered_mwh if delivered_mwh > NEGLIGIBLE_MWH else None, 2)
    figures = [
        KeyFigure("Total cost", amount(totals["cost"]), currency, "over the whole period"),
        KeyFigure("Cost of heat", cost_per_mwh, f"{currency}/MWh", "per MWh delivered"),
        KeyFigure("Wood share", share(totals["renewable_share"]), note="renewable part of the heat"),
        KeyFigure("CO₂", amount(totals["co2_t"]), "t", f"from {amount(totals['fuel_mwh'])} MWh of fuel"),
        KeyFigure("Starts", Number(totals["starts"]), note="of all boilers"),
    ]
    if totals["unmet_mwh"] > NEGLIGIBLE_MWH:
        figures.append(KeyFigure("Unmet demand", amount(totals["unmet_mwh"]), "MWh"))
    if "savings" in findings.details:
        figures[1:1] = savings_figures(findings)
    return figures


def plant_section(findings: Findings) -> Section:
    tables = [boiler_table(findings), cost_table(findings), balance_table(findings)]
    return Section("Heat and cost", [table for table in tables if table.rows])


def monthly_section(findings: Findings) -> Section:
    """Empty, and so left out of the page, for a period within one month."""
    return Section("Month by month", monthly_charts(findings) if len(findings.tables["monthly"]) > 1 else [])


def schedule_section(findings: Findings) -> Section:
    return Section("The schedule", [dispatch_chart(findings)])


def load_duration_section(findings: Findings) -> Section:
    return Section("Base load and peak load", [load_duration_chart(findings)])


def details_section(findings: Findings) -> Section:
    tables = [period_table(findings), fuel_table(findings), demand_table(findings), store_table(findings)]
    return Section("In detail", [table for table in tables if table.rows])


def boiler_table(findings: Findings) -> Table:
    boilers = _boilers(findings)
    heat_mwh = sum(boiler["heat_mwh"] for boiler in boilers.values())
    decimals = decimals_for(heat_mwh)
    rows: list[list[Cell]] = [
        [
            name,
            boiler["fuel"],
            amount(boiler["max_mw"]),
            Number(boiler["heat_mwh"], decimals),
            share(boiler["heat_mwh"], heat_mwh),
            Number(boiler["hours_on"], decimals_for(findings.details["period"]["hours"])),
            Number(boiler["starts"]),
        ]
        for name, boiler in boilers.items()
    ]
    return Table("Boilers", ["Boiler", "Fuel", "Size (MW)", "Heat (MWh)", "Share", "Hours on", "Starts"], rows)


def cost_table(findings: Findings) -> Table:
    total = findings.details["totals"]["cost"]
    causes: list[tuple[str, float]] = []
    for cause, cost in findings.details["costs"].items():
        if cause == "fuel":
            causes += [(cause_label(f"fuels.{name}"), fuel["cost"]) for name, fuel in findings.details["fuels"].items()]
        else:
            causes.append((cause_label(cause), cost))
    decimals = decimals_for(total)
    return Table(
        "Cost",
        ["Cause", f"Cost ({findings.currency})", "Share"],
        [[label, Number(cost, decimals), share(cost, total)] for label, cost in causes if cost],
        total=["Total", Number(total, decimals), ""],
    )


def balance_table(findings: Findings) -> Table:
    """From the heat produced to the heat delivered."""
    totals, stores = findings.details["totals"], findings.details["stores"].values()
    lost_mwh = sum(store["lost_mwh"] for store in stores)
    drawn_mwh = sum(store["discharged_mwh"] - store["charged_mwh"] for store in stores) + lost_mwh
    changes_mwh = {
        "Lost from storage": -lost_mwh,
        "Taken from the initial storage" if drawn_mwh > 0 else "Added to storage by the end": drawn_mwh,
        "Dumped": -totals["dumped_mwh"],
    }
    decimals = decimals_for(totals["heat_mwh"])
    rows: list[list[Cell]] = [["Produced", Number(totals["heat_mwh"], decimals)]]
    rows += [[label, Number(mwh, decimals)] for label, mwh in changes_mwh.items() if round(mwh, decimals)]
    total: list[Cell] = ["Delivered", Number(_delivered_mwh(totals), decimals)]
    return Table("Heat balance", ["Heat", "MWh"], rows, total)


def fuel_table(findings: Findings) -> Table:
    return _table_of(findings, "fuels", "Fuel", {"fuel_mwh": "Burnt (MWh)", "co2_t": "CO₂ (t)"})


def demand_table(findings: Findings) -> Table:
    titles = {"load_mwh": "Load (MWh)", "peak_mw": "Peak (MW)", "unmet_mwh": "Unmet (MWh)"}
    return _table_of(findings, "demands", "Demand", titles)


def store_table(findings: Findings) -> Table:
    titles = {
        "capacity_mwh": "Capacity (MWh)",
        "charged_mwh": "Charged (MWh)",
        "discharged_mwh": "Discharged (MWh)",
        "lost_mwh": "Lost (MWh)",
    }
    return _table_of(findings, "stores", "Store", titles)


def period_table(findings: Findings) -> Table:
    """The main figures by month, or by year where the months would fill pages."""
    monthly, boilers = findings.tables["monthly"], _boilers(findings)
    by_year = len(monthly) > MOST_MONTHS_LISTED
    periods = monthly["month"].str[:4] if by_year else monthly["month"]
    sums = monthly.drop(columns="month").groupby(periods).sum()

    def column(*keys: str, decimals: int | None = None) -> list[Number]:
        values = sums[list(keys)].sum(axis="columns")
        decimals = decimals_for(values.abs().max()) if decimals is None else decimals
        return [Number(value, decimals) for value in (*values, values.sum())]

    heat = column(*(f"{name}.heat_mwh" for name in boilers))
    renewable = column(*(f"{name}.heat_mwh" for name, boiler in boilers.items() if boiler["renewable"]))
    label = "Year" if by_year else "Month"
    columns: dict[str, list[Any]] = {
        label: [*sums.index, "Total"],
        "Demand (MWh)": column("demand_mwh"),
        f"Cost ({findings.currency})": column("cost"),
        "Fuel (MWh)": column(*(f"{name}.fuel_mwh" for name in findings.details["fuels"])),
        "CO₂ (t)": column("co2_t"),
        "Wood share": [share(part.value, all_.value or 0) for part, all_ in zip(renewable, heat, strict=True)],
        "Starts": column(*(f"{name}.starts" for name in boilers), decimals=0),
    }
    *rows, total = zip(*columns.values(), strict=True)
    return Table(f"Figures by {label.lower()}", list(columns), rows, total if len(rows) > 1 else ())


def _table_of(findings: Findings, group: str, noun: str, titles: dict[str, str]) -> Table:
    """A row for each member of a group in the details, and a column for each key of `titles`."""
    members = findings.details[group]
    decimals = {key: decimals_for(max((each[key] for each in members.values()), default=0)) for key in titles}
    rows = [[name, *(Number(each[key], decimals[key]) for key in titles)] for name, each in members.items()]
    return Table(group.capitalize(), [noun, *titles.values()], rows)


def _boilers(findings: Findings) -> dict[str, Any]:
    return {name: unit for name, unit in findings.details["units"].items() if unit["type"] == "boiler"}


def _delivered_mwh(totals: dict[str, Any]) -> float:
    return totals["demand_mwh"] - totals["unmet_mwh"]
