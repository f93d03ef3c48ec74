"""The charts of a plant's schedule."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from optmodel.plant.components.bus import kind_of
from optmodel.report.charts import Chart, Series, TimeChart, Trace, Values, means_between, plotly_text
from optmodel.report.colours import BOUGHT, GREENS, INK, NEUTRAL, OTHER_SOURCES, SOLD, plant_colours
from optmodel.report.plant.buses import bus_flows, curtailed, store_levels
from optmodel.report.plant.site import (
    NOUNS,
    carriers,
    demands_on,
    has_only_boilers,
    heat_sources,
    monthly_made_mwh,
    share_label,
    total,
)
from optmodel.report.quantities import decimals_for
from optmodel.report.savings import cause_label
from optmodel.report.traces import bars, dots, step_line
from optmodel.result import Findings

DURATION_BINS = 100
DURATION_POINTS = 600


def monthly_charts(findings: Findings) -> list[Chart]:
    """Cost, heat, fuel, CO2, renewable share and starts."""
    monthly, colours = findings.tables["monthly"], plant_colours(findings.details)
    months = monthly["month"].tolist()

    sources = {name: colours.equipment[name] for name in heat_sources(findings)}
    has_grid = "electricity" in findings.details

    def stack(members: dict[str, str], quantity: str) -> list[Trace]:
        return [month_bars(name, colour, monthly[f"{name}.{quantity}"]) for name, colour in members.items()]

    costs = stack(colours.fuels, "fuel_cost") + (trade_bars(monthly) if has_grid else [])
    for cause, colour in zip(("peak_charges", "tariffs", "reserve", "sales"), OTHER_SOURCES, strict=True):
        if f"{cause}_cost" in monthly:
            costs.append(month_bars(cause_label(cause), colour, monthly[f"{cause}_cost"]))
    other_cost = monthly["cost"] - sum(trace["y"] for trace in costs)
    if other_cost.abs().max() > 0.005:
        label = "Starts and other costs" if findings.details["costs"]["starts"] else "Other costs"
        costs.append(month_bars(label, NEUTRAL, other_cost))
    if any((trace["y"] < 0).any() for trace in costs):
        costs.append(net_marks("Net cost", monthly["cost"]))
    renewable = month_bars("Renewable part of the heat", GREENS[0], 100 * monthly["renewable_share"].astype(float))
    co2 = month_bars("Fuels and electricity bought" if has_grid else "All fuels", "#7b848e", monthly["co2_t"])
    made = [month_bars(name, colour, monthly_made_mwh(findings, name)) for name, colour in sources.items()]
    charts = [
        by_month("Cost", findings.currency, months, costs),
        by_month("Heat produced", "MWh", months, made),
        by_month("Fuel burnt", "MWh", months, stack(colours.fuels, "fuel_mwh")),
        by_month("CO₂ emitted", "t", months, [co2]),
        by_month(share_label(findings), "%", months, [renewable] if sources else [], top=100),
        by_month(
            "Boiler starts" if has_only_boilers(findings) else "Starts", "starts", months, stack(sources, "starts")
        ),
    ]
    return [chart for chart in charts if chart.traces]


def month_bars(name: str, colour: str, values: pd.Series) -> Trace:
    """For `by_month`, which places them."""
    return bars((), values, colour, name=name)


def net_marks(name: str, values: pd.Series) -> Trace:
    """The sum of bars that go both ways."""
    return dots((), values, INK, size=8, name=name)


def trade_bars(monthly: pd.DataFrame) -> list[Trace]:
    """Electricity as a cost: earnings are negative."""
    trades = [
        month_bars("Electricity bought", BOUGHT, monthly["purchases"]),
        month_bars("Electricity sold", SOLD, -monthly["sales"]),
    ]
    return [trace for trace in trades if trace["y"].any()]


def dispatch_chart(findings: Findings, bus: str) -> TimeChart:
    schedule, step_minutes = findings.tables["schedule"], findings.details["period"]["step_minutes"]
    flows, levels, noun = bus_flows(findings, bus), store_levels(findings, bus), _noun(findings, bus)
    load, note = _load(findings, bus), "Drag across the chart to zoom in."
    if any(flow.role == "below" for flow in flows):
        note += f" {noun} that is stored, passed on or dumped is drawn below zero."
    if levels:
        note += " Means show a store's net flow."
    title = f"{noun} by source, {'against demand' if demands_on(findings, bus) else 'and where it goes'}"
    return TimeChart(
        title=_titled(findings, bus, title),
        y_title=f"{noun} (MW)",
        unit="MW",
        lower_title="Stored (MWh)",
        lower_unit="MWh",
        starts=pd.DatetimeIndex(schedule["time"]),
        step_minutes=step_minutes,
        series=[*flows, load, *curtailed(findings, bus), *levels],
        weeks={
            "Peak week": int(load.values.argmax()),
            "Quietest week": _quietest_step(load.values, step_minutes),
        },
        note=note,
    )


def load_duration_chart(findings: Findings, bus: str) -> Chart:
    """Demand from its highest step to its lowest, over the mean of what covers it."""
    step_h, flows = findings.details["period"]["step_minutes"] / 60, bus_flows(findings, bus)
    load = _load(findings, bus)
    order = np.argsort(-load.values, kind="stable")
    edges = np.unique(np.linspace(0, len(order), DURATION_BINS + 1).astype(int))
    ranks = np.unique(np.linspace(0, len(order), DURATION_POINTS + 1).astype(int))

    def steps(name: str, colour: str, hours: Values, values_mw: Values, width: float) -> Trace:
        heights_mw = np.append(values_mw, values_mw[-1]).round(4)
        return step_line(hours, heights_mw, colour, width, name=name, hovertemplate="%{y:,.2f} MW")

    traces = []
    for flow in flows:
        clip = np.maximum if flow.role == "above" else np.minimum
        means_mw = clip(means_between(flow.values[order], edges), 0)
        area = steps(flow.name, flow.colour, edges * step_h, means_mw, width=0)
        traces.append({**area, "stackgroup": flow.role, "fillcolor": flow.colour})
    traces.append(steps(load.name, INK, ranks * step_h, load.values[order[ranks[:-1]]], width=1.8))
    return Chart(
        title=_titled(findings, bus, "Load-duration curve"),
        x_title="Time with at least this demand (h)",
        y_title=f"{_noun(findings, bus)} (MW)",
        traces=traces,
        layout={"xaxis": {"range": [0, len(order) * step_h], "tickformat": ",~f", "hoverformat": ",.0f"}},
        note=f"{load.name} sorted from highest to lowest. The colours show what covers it, on average.",
        wide=True,
    )


def by_month(
    title: str,
    unit: str,
    months: Sequence[str],
    traces: list[Trace],
    top: float | None = None,
    grouped: bool = False,
    note: str = "",
) -> Chart:
    largest = max((np.nan_to_num(np.abs(trace["y"])).max() for trace in traces), default=0)
    whole = all(np.array_equal(trace["y"], trace["y"].round()) for trace in traces)
    hover = f"%{{y:,.{0 if whole else decimals_for(largest)}f}} {plotly_text(unit)}"
    placing = {
        "x": [f"{month}-01" for month in months],
        "xperiod": "M1",
        "xperiodalignment": "middle",
        "hovertemplate": hover,
    }
    months_per_tick = 1 if len(months) <= 13 else 3 if len(months) <= 36 else 12 * (len(months) // 132 + 1)
    xaxis = {
        "type": "date",
        "dtick": f"M{months_per_tick}",
        "tickformat": "%b\n%Y" if months_per_tick < 12 else "%Y",
        "ticklabelmode": "period",
        "tickangle": 0,
        "hoverformat": "%B %Y",
    }
    yaxis: dict[str, object] = {"rangemode": "tozero"}
    if top or not largest:
        yaxis["range"] = [0, top or 1]
    if whole and largest < 5 and not top:
        yaxis["dtick"] = 1  # There are no half starts.
    return Chart(
        title=title,
        y_title=f"{unit} per month" if top is None and unit != "MW" else unit,
        traces=[{**trace, **placing} for trace in traces],
        layout={"barmode": "group" if grouped else "relative", "bargap": 0.25, "xaxis": xaxis, "yaxis": yaxis},
        note=note,
        wide=grouped,
    )


def _titled(findings: Findings, bus: str, title: str) -> str:
    return title if len(findings.details["buses"]) == 1 else f"{bus}: {title[0].lower()}{title[1:]}"


def _noun(findings: Findings, bus: str) -> str:
    return NOUNS[kind_of(carriers(findings)[bus])].capitalize()


def _load(findings: Findings, bus: str) -> Series:
    """The demand on a bus. A header without any serves the units that draw on it."""
    schedule = findings.tables["schedule"]
    if demands := demands_on(findings, bus):
        return Series("Demand", INK, "line", total(schedule, demands, "load_mw"))
    drawn = [flow["column"] for flow in findings.details["flows"] if flow["from"] == f"buses.{bus}"]
    passed = [column for column in drawn if not column.endswith((".charge_mw", ".dumped_mw", ".loss_mw"))]
    return Series(f"{_noun(findings, bus)} passed on", INK, "line", schedule[passed].to_numpy(float).sum(axis=1))


def _quietest_step(demand_mw: Values, step_minutes: int) -> int:
    """The middle of the seven days with the least demand."""
    week = min(7 * 1440 // step_minutes, len(demand_mw))
    running = np.append(0, demand_mw.cumsum())
    return int((running[week:] - running[:-week]).argmin()) + week // 2
