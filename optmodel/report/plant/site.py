"""A plant as its findings show it. Equipment is known by its flows, never by its type."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from optmodel.plant.accounts import share_name
from optmodel.plant.components.bus import ELECTRICITY, kind_of
from optmodel.report.charts import Series, Values
from optmodel.report.phrases import spaced
from optmodel.result import Findings

if TYPE_CHECKING:
    from pandas.api.typing import SeriesGroupBy

NOUNS = {"heat": "heat", "cooling": "cooling", "power": "electricity"}
"""By the kind of bus."""
NEGLIGIBLE_MW = 1e-6
NEGLIGIBLE_MWH = 1e-4

Members = dict[str, dict[str, Any]]
"""Entries of the summary, by name."""


def equipment(findings: Findings) -> Members:
    return {**findings.details["units"], **findings.details["stores"]}


def heat_sources(findings: Findings) -> Members:
    """All whose heat counts as produced."""
    return {name: each for name, each in equipment(findings).items() if each["makes_heat"]}


def demands_on(findings: Findings, bus: str) -> Members:
    return {name: demand for name, demand in findings.details["demands"].items() if demand["bus"] == bus}


def has_only_boilers(findings: Findings) -> bool:
    """Whether all heat comes from units that burn a fuel for nothing else."""
    return all(source["fuel"] and "power_mwh" not in source for source in heat_sources(findings).values())


def share_label(findings: Findings) -> str:
    return share_name(source["fuel"] for source in heat_sources(findings).values() if source["renewable"]).capitalize()


def meters(findings: Findings) -> Members:
    return findings.details.get("electricity", {}).get("meters", {})


def carriers(findings: Findings) -> dict[str, str]:
    """Of every bus, with those that the meters bring."""
    declared = {name: bus["carrier"] for name, bus in findings.details["buses"].items()}
    return declared | {meter["bus"]: ELECTRICITY for meter in meters(findings).values()}


def buses_of(findings: Findings, kind: str) -> list[str]:
    return [bus for bus, carrier in carriers(findings).items() if kind_of(carrier) == kind]


def demands_of(findings: Findings, kind: str) -> Members:
    return {name: each for bus in buses_of(findings, kind) for name, each in demands_on(findings, bus).items()}


def serves(findings: Findings, kind: str) -> bool:
    return bool(demands_of(findings, kind))


def delivered_mwh(findings: Findings, kind: str = "heat") -> float:
    return sum(demand["load_mwh"] - demand["unmet_mwh"] for demand in demands_of(findings, kind).values())


def shares_cost(findings: Findings) -> bool:
    """Whether heat and cooling come from one bill, so that neither has a cost per MWh."""
    return serves(findings, "heat") and any(each["load_mwh"] for each in demands_of(findings, "cooling").values())


def exchanged_mwh(findings: Findings, node: str, kind: str) -> tuple[float, float]:
    """What a node of the summary's `flows` gives to the buses of a kind, and what it takes from them."""
    flows = [f for f in findings.details["flows"] if f["carrier"] != "fuel" and kind_of(f["carrier"]) == kind]
    return sum(f["mwh"] for f in flows if f["from"] == node), sum(f["mwh"] for f in flows if f["to"] == node)


def is_link(unit: dict[str, Any]) -> bool:
    """Whether it does nothing but carry energy from one bus to another."""
    is_converter = unit["fuel"] or "power_mwh" in unit or "electricity_mwh" in unit
    return "input_mwh" in unit and unit["bus"] != unit["from_bus"] and not is_converter


def type_name(part: dict[str, Any]) -> str:
    if part["type"] == "chiller" and "source_mwh" in part:
        return "absorption chiller"
    return part["type"].upper() if part["type"] in ("chp", "pv") else spaced(part["type"])


def by_months(findings: Findings, values: Values) -> SeriesGroupBy[float, Any]:
    """The steps' values, grouped as the rows of the monthly table are."""
    starts = pd.DatetimeIndex(findings.tables["schedule"]["time"])
    return pd.Series(values).groupby(np.asarray(starts.year * 100 + starts.month))


def monthly_made_mwh(findings: Findings, source: str) -> pd.Series[float]:
    """A source's heat without what it takes from another bus, which was made there."""
    taken_mw = by_months(findings, total(findings.tables["schedule"], [source], "source_mw")).sum().to_numpy(float)
    taken_mwh = taken_mw * findings.details["period"]["step_minutes"] / 60
    return findings.tables["monthly"][f"{source}.heat_mwh"] - taken_mwh


def is_noticeable(flow: Series) -> bool:
    return bool(np.abs(flow.values).max() > NEGLIGIBLE_MW)


def total(schedule: pd.DataFrame, names: Iterable[str], quantity: str) -> Values:
    """The sum of a quantity over those of `names` that have it."""
    values = np.zeros(len(schedule))
    for name in names:
        if f"{name}.{quantity}" in schedule:
            values += schedule[f"{name}.{quantity}"].to_numpy(float)
    return values
