"""The electricity of a plant with a grid: made, used, bought and sold."""

from __future__ import annotations

import pandas as pd

from optmodel.report.charts import Chart, Series, TimeChart
from optmodel.report.colours import BOUGHT, COGENERATION, ELECTRIC, GREENS, INK, SOLD
from optmodel.report.page import Block, Cell, Section, Table
from optmodel.report.plant.buses import bus_flows, busy_buses, curtailed, store_levels
from optmodel.report.plant.dispatch_charts import by_month, month_bars, net_marks, trade_bars
from optmodel.report.plant.site import (
    NEGLIGIBLE_MWH,
    buses_of,
    demands_on,
    exchanged_mwh,
    is_link,
    is_noticeable,
    meters,
    total,
)
from optmodel.report.quantities import Number, amount, decimals_for
from optmodel.result import Findings
from optmodel.wording import listed


def electricity_section(findings: Findings) -> Section:
    buses = busy_buses(findings, "power")
    if "electricity" not in findings.details and not buses:
        return Section("Electricity", [])
    trade: list[Block] = [_trade_table(findings), *_monthly_charts(findings)] if meters(findings) else []
    return Section("Electricity", [balance_table(findings), *trade, *(time_chart(findings, bus) for bus in buses)])


def electricity_sentence(findings: Findings) -> str:
    if not (sums := findings.details.get("electricity")):
        return ""
    trades = [
        f"{verb} {amount(sums[energy])} MWh for {amount(sums[money])} {findings.currency}"
        + (" (at negative prices)" if sums[money] < 0 else "")
        for verb, energy, money in (("sells", "sold_mwh", "sales"), ("buys", "bought_mwh", "purchases"))
        if sums[energy] > NEGLIGIBLE_MWH
    ]
    return f"On the electricity grid, the plant {listed(trades)}." if trades else ""


def balance_table(findings: Findings) -> Table:
    """Of all electricity buses together."""
    ends, flows_mwh = (
        {end for f in findings.details["flows"] if f["carrier"] == "electricity" for end in (f["from"], f["to"])},
        [],
    )
    for group in ("units", "stores", "demands"):
        for name, part in findings.details[group].items():
            if f"{group}.{name}" not in ends:
                continue
            given_mwh, taken_mwh = exchanged_mwh(findings, f"{group}.{name}", "power")
            if group == "demands":
                label = "Delivered to"
            elif group == "stores":
                label = "Taken from" if given_mwh > taken_mwh else "Lost or kept in"
            else:
                is_made = "power_mwh" in part and given_mwh >= taken_mwh
                label = "Lost in" if is_link(part) else "Made by" if is_made else "Used by"
            flows_mwh.append((f"{label} {name}", given_mwh - taken_mwh))
    flows_mwh.sort(key=lambda each: not each[0].startswith("Made"))
    decimals = decimals_for(max((abs(mwh) for _, mwh in flows_mwh), default=0))
    rows: list[list[Cell]] = [[label, Number(mwh, decimals)] for label, mwh in flows_mwh]
    surplus = Number(sum(each["sold_mwh"] - each["bought_mwh"] for each in meters(findings).values()), decimals)
    return Table("Made and used", ["Electricity", "MWh"], rows, ["Sold less bought", surplus])


def _trade_table(findings: Findings) -> Table:
    sums, currency = findings.details["electricity"], findings.currency
    decimals = decimals_for(max(sums["sold_mwh"], sums["bought_mwh"]))
    money_decimals = decimals_for(max(abs(sums["sales"]), abs(sums["purchases"])))
    several = len(meters(findings)) > 1
    rows: list[list[Cell]] = [
        [
            f"{name}: {label.lower()}" if several else label,
            Number(meter[energy], decimals),
            Number(meter[money] / meter[energy] if meter[energy] > NEGLIGIBLE_MWH else None, 2),
            Number(meter[money], money_decimals),
        ]
        for name, meter in meters(findings).items()
        for label, energy, money in (("Sold", "sold_mwh", "sales"), ("Bought, with fees", "bought_mwh", "purchases"))
        if meter[energy] > NEGLIGIBLE_MWH or not several
    ]
    income = Number(sums["sales"] - sums["purchases"], money_decimals)
    return Table("Bought and sold", ["Grid", "MWh", f"{currency}/MWh", currency], rows, ["Net income", "", "", income])


def _monthly_charts(findings: Findings) -> list[Chart]:
    monthly = findings.tables["monthly"]
    if len(monthly) < 2:
        return []
    months = monthly["month"].tolist()
    energy = [
        month_bars("Made", COGENERATION[0], monthly["power_mwh"]),
        month_bars("Bought", BOUGHT, monthly["bought_mwh"]),
        month_bars("Used", ELECTRIC[0], -monthly["electricity_mwh"]),
        month_bars("Sold", SOLD, -monthly["sold_mwh"]),
    ]
    money = [*trade_bars(monthly), net_marks("Net cost", monthly["electricity_cost"])]
    return [
        by_month("Electricity by month", "MWh", months, energy, note="What is used or sold is drawn below zero."),
        by_month(
            "Cost of electricity by month", findings.currency, months, money, note="Earnings are drawn below zero."
        ),
    ]


def time_chart(findings: Findings, bus: str = "electricity") -> TimeChart:
    schedule, unit = findings.tables["schedule"], f"{findings.currency}/MWh"
    metered = [name for name, meter in meters(findings).items() if meter["bus"] == bus]
    demand = Series("Demand", INK, "line", total(schedule, demands_on(findings, bus), "load_mw"))
    flows = list(filter(is_noticeable, [*bus_flows(findings, bus), demand])) or [demand]
    prices = [
        Series("Buy price, with fees", BOUGHT, "price", total(schedule, metered, "buy_price_per_mwh")),
        Series("Sell price", GREENS[0], "price", total(schedule, metered, "sell_price_per_mwh")),
    ]
    varying, note = [], "What is made or bought is drawn above zero; what is used, stored or sold, below."
    for price in prices:
        if price.values.min() < price.values.max():
            varying.append(price)
        elif price.values[0]:
            note += f" {price.name}: {Number(price.values[0], 2)} {unit} throughout."
    trades_mw = {f"Most {way}": total(schedule, metered, f"{way}_mw") for way in ("sold", "bought")}
    return TimeChart(
        title="Electricity over time" if len(buses_of(findings, "power")) == 1 else f"{bus}: power over time",
        y_title="Electricity (MW)",
        unit="MW",
        lower_title="Stored (MWh)",
        lower_unit="MWh",
        price_unit=unit,
        starts=pd.DatetimeIndex(schedule["time"]),
        step_minutes=findings.details["period"]["step_minutes"],
        series=[*flows, *curtailed(findings, bus), *store_levels(findings, bus), *varying],
        weeks={label: int(trade_mw.argmax()) for label, trade_mw in trades_mw.items() if trade_mw.any()},
        note=note,
    )
