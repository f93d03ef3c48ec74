"""The charts of a plant's schedule."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from optmodel.report.charts import Chart, Series, TimeChart, Trace, Values, means_between, plotly_text
from optmodel.report.colours import DUMPED, GREENS, INK, NEUTRAL, UNMET, paler, plant_colours
from optmodel.report.quantities import decimals_for
from optmodel.result import Findings

DURATION_BINS = 100
DURATION_POINTS = 600


def monthly_charts(findings: Findings) -> list[Chart]:
    """Cost, heat, fuel, CO2, wood share and starts."""
    monthly, colours = findings.tables["monthly"], plant_colours(findings.details)
    months = monthly["month"].tolist()

    def bars(name: str, colour: str, values: pd.Series) -> Trace:
        return {"type": "bar", "name": name, "y": values.to_numpy(float), "marker": {"color": colour}}

    def stack(members: dict[str, str], quantity: str) -> list[Trace]:
        return [bars(name, colour, monthly[f"{name}.{quantity}"]) for name, colour in members.items()]

    costs = stack(colours.fuels, "fuel_cost")
    other_cost = monthly["cost"] - sum(trace["y"] for trace in costs)
    if other_cost.abs().max() > 0.005:
        costs.append(bars("Starts and other costs", NEUTRAL, other_cost))
    wood_share = bars("Renewable part of the heat", GREENS[0], 100 * monthly["renewable_share"].astype(float))
    return [
        by_month("Cost", findings.currency, months, costs),
        by_month("Heat produced", "MWh", months, stack(colours.boilers, "heat_mwh")),
        by_month("Fuel burnt", "MWh", months, stack(colours.fuels, "fuel_mwh")),
        by_month("CO₂ emitted", "t", months, [bars("All fuels", "#7b848e", monthly["co2_t"])]),
        by_month("Wood share", "%", months, [wood_share], top=100),
        by_month("Boiler starts", "starts", months, stack(colours.boilers, "starts")),
    ]


def dispatch_chart(findings: Findings) -> TimeChart:
    schedule, step_minutes = findings.tables["schedule"], findings.details["period"]["step_minutes"]
    demand_mw = _total(schedule, findings.details["demands"], "load_mw")
    levels = [
        Series(f"{name} level", colour, "level", _total(schedule, [name], "level_mwh"))
        for name, colour in plant_colours(findings.details).stores.items()
    ]
    note = "Drag across the chart to zoom in."
    if levels:
        note += " Heat that goes into storage is drawn below zero; means show a store's net flow."
    return TimeChart(
        title="Heat by source, against demand",
        y_title="Heat (MW)",
        unit="MW",
        level_title="Stored (MWh)",
        level_unit="MWh",
        starts=pd.DatetimeIndex(schedule["time"]),
        step_minutes=step_minutes,
        series=[*_flows(findings), Series("Demand", INK, "line", demand_mw), *levels],
        weeks={
            "Peak week": int(demand_mw.argmax()),
            "Quietest week": _quietest_step(demand_mw, step_minutes),
        },
        note=note,
    )


def load_duration_chart(findings: Findings) -> Chart:
    """Demand from its highest step to its lowest, over the mean of what covers it."""
    step_h = findings.details["period"]["step_minutes"] / 60
    demand_mw = _total(findings.tables["schedule"], findings.details["demands"], "load_mw")
    order = np.argsort(-demand_mw, kind="stable")
    edges = np.unique(np.linspace(0, len(order), DURATION_BINS + 1).astype(int))
    ranks = np.unique(np.linspace(0, len(order), DURATION_POINTS + 1).astype(int))

    def steps(name: str, colour: str, hours: Values, values_mw: Values, width: float) -> Trace:
        return {
            "name": name,
            "mode": "lines",
            "x": hours,
            "y": np.append(values_mw, values_mw[-1]).round(4),
            "line": {"color": colour, "shape": "hv", "width": width},
            "hovertemplate": "%{y:,.2f} MW",
        }

    traces = []
    for flow in _flows(findings):
        clip = np.maximum if flow.role == "above" else np.minimum
        means_mw = clip(means_between(flow.values[order], edges), 0)
        area = steps(flow.name, flow.colour, edges * step_h, means_mw, width=0)
        traces.append({**area, "stackgroup": flow.role, "fillcolor": flow.colour})
    traces.append(steps("Demand", INK, ranks * step_h, demand_mw[order[ranks[:-1]]], width=1.8))
    return Chart(
        title="Load-duration curve",
        x_title="Time with at least this demand (h)",
        y_title="Heat (MW)",
        traces=traces,
        layout={"xaxis": {"range": [0, len(order) * step_h], "tickformat": ",~f", "hoverformat": ",.0f"}},
        note="Demand sorted from highest to lowest. The colours show what covers it, on average.",
        wide=True,
    )


def by_month(
    title: str,
    unit: str,
    months: Sequence[str],
    bars: list[Trace],
    top: float | None = None,
    grouped: bool = False,
    note: str = "",
) -> Chart:
    largest = max((np.nan_to_num(np.abs(trace["y"])).max() for trace in bars), default=0)
    whole = all(np.array_equal(trace["y"], trace["y"].round()) for trace in bars)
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
        y_title=f"{unit} per month" if top is None else unit,
        traces=[{**trace, **placing} for trace in bars],
        layout={"barmode": "group" if grouped else "relative", "bargap": 0.25, "xaxis": xaxis, "yaxis": yaxis},
        note=note,
        wide=grouped,
    )


def _flows(findings: Findings) -> list[Series]:
    """What feeds the network (positive) and what else draws on it (negative), with the base load first."""
    schedule, details = findings.tables["schedule"], findings.details
    colours, units = plant_colours(details), details["units"]
    boilers = sorted(colours.boilers, key=lambda name: (not units[name]["renewable"], -units[name]["heat_mwh"]))
    flows = [Series(name, colours.boilers[name], "above", _total(schedule, [name], "heat_mw")) for name in boilers]
    for name, colour in colours.stores.items():
        net_mw = _total(schedule, [name], "discharge_mw") - _total(schedule, [name], "charge_mw")
        flows.append(Series(f"{name} discharging", colour, "above", net_mw))
        flows.append(Series(f"{name} charging", paler(colour, 0.5), "below", net_mw))
    exceptions = [
        Series("Unmet demand", UNMET, "above", _total(schedule, details["demands"], "unmet_mw")),
        Series("Dumped", DUMPED, "below", -_total(schedule, units, "dumped_mw")),
    ]
    return flows + [flow for flow in exceptions if np.abs(flow.values).max() > 1e-6]


def _total(schedule: pd.DataFrame, names: Iterable[str], quantity: str) -> Values:
    """The sum of a quantity over those of `names` that have it."""
    total = np.zeros(len(schedule))
    for name in names:
        if f"{name}.{quantity}" in schedule:
            total += schedule[f"{name}.{quantity}"].to_numpy(float)
    return total


def _quietest_step(demand_mw: Values, step_minutes: int) -> int:
    """The middle of the seven days with the least demand."""
    week = min(7 * 1440 // step_minutes, len(demand_mw))
    running = np.append(0, demand_mw.cumsum())
    return int((running[week:] - running[:-week]).argmin()) + week // 2
