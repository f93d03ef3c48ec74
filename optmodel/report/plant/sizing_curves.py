"""The charts of a sizing study: each figure against each size tried."""

from __future__ import annotations

from typing import Any

import pandas as pd

from optmodel.report.charts import Chart
from optmodel.report.colours import BLUES, FOSSILS, GREENS, INK, UNMET
from optmodel.report.page import Block, Section
from optmodel.report.plant.site import share_label
from optmodel.report.plant.sizing_terms import aim_name, built, capitalised, is_least_cost, money_unit, unit_of
from optmodel.report.quantities import amount
from optmodel.report.traces import band, dots, horizontal_rule, joined_dots
from optmodel.result import Findings

_LIVES_SHOWN = 3  # Longer paybacks would flatten the rest of their chart.
_MOST_IN_FULL = 2  # More open sizes get one small chart each.
_OTHERS_HELD = "The other equipment is held at its chosen size."


def curve_of(findings: Findings, name: str) -> pd.DataFrame:
    return findings.tables["curve"].loc[lambda curve: curve["name"] == name]


def curve_sections(findings: Findings) -> list[Section]:
    """Equipment that is bought in any case has no curve."""
    sizes = findings.details["sizes"]
    names = [name for name in sizes if "curve" in findings.tables and len(curve_of(findings, name)) > 1]
    if len(names) <= _MOST_IN_FULL:
        return [_full_section(findings, name) for name in names]
    shown = [name for name in names if name in built(findings)] or names
    charts: list[Block] = [_aim_chart(findings, name, name, wide=False) for name in shown]
    note = f"The {aim_name(findings)} as each size varies alone. {_OTHERS_HELD} curve.csv has every size tried."
    return [Section("How much each size matters", [note, *charts])]


def _full_section(findings: Findings, name: str) -> Section:
    has_scenarios, aim = "uncertainty" in findings.details, aim_name(findings)
    title = "Net present value" if aim == "NPV" else capitalised(aim)
    blocks: list[Block] = [_aim_chart(findings, name, title, wide=not is_least_cost(findings))]
    blocks += [] if is_least_cost(findings) else [_payback_chart(findings, name)]
    blocks.append(_renewable_share_chart(findings, name))
    if findings.details["limits"].keys() - {"min_renewable_share", "max_starts"}:
        co2 = _against_size(findings, name, curve_of(findings, name)["co2_t"], FOSSILS[0])
        blocks.append(Chart(title="CO₂", y_title="t", **co2))
    notes = [_OTHERS_HELD] * (len(findings.details["sizes"]) > 1)
    notes += ["The figures are weighted over the scenarios."] * has_scenarios
    return Section(f"The size of {name}", [*blocks, " ".join(notes)] if notes else blocks)


def _aim_chart(findings: Findings, name: str, title: str, wide: bool) -> Chart:
    curve, (low, high) = curve_of(findings, name), findings.details["open_sizes"][name]["within_5_percent"]
    notes = []
    if low < high:
        notes.append(f"Shaded: within 5 % of the best, from {amount(low)} to {amount(high)} {unit_of(findings, name)}.")
    if not curve["meets_limits"].all():
        notes.append("A size that misses the limits is run as if there were none.")
    if is_least_cost(findings) and curve["size"].min() > 0:
        notes.append("Sizes that cannot meet the load are left out.")
    return Chart(
        title=title,
        y_title=money_unit(findings),
        wide=wide,
        note=" ".join(notes),
        layout={"shapes": [band(low, high, BLUES[0])]},
        **_against_size(findings, name, curve[findings.details["aim"]], BLUES[0]),
    )


def _payback_chart(findings: Findings, name: str) -> Chart:
    curve, longest_years = curve_of(findings, name), _LIVES_SHOWN * findings.details["savings"]["years"]
    built, in_time = curve["size"] > 0, curve["payback_years"] <= longest_years
    note = f"Sizes that take over {longest_years} years, or never pay back, are left out."
    return Chart(
        title="Simple payback",
        y_title="years",
        note=note if (built & ~in_time).any() else "",
        layout={"yaxis": {"rangemode": "tozero"}},
        **_against_size(findings, name, curve["payback_years"].where(built & in_time), BLUES[1]),
    )


def _renewable_share_chart(findings: Findings, name: str) -> Chart:
    contract_percent = 100 * findings.details["min_renewable_share"]
    return Chart(
        title=share_label(findings),
        y_title="%",
        note="Dashed: the least share allowed." if contract_percent else "",
        layout={"shapes": [horizontal_rule(contract_percent, UNMET)] if contract_percent else []},
        **_against_size(findings, name, 100 * curve_of(findings, name)["renewable_share"], GREENS[0]),
    )


def _against_size(findings: Findings, name: str, values: pd.Series, colour: str) -> dict[str, Any]:
    """The x axis and the traces of a chart of one figure for each size tried."""
    curve = curve_of(findings, name)
    x, y = curve["size"].to_numpy(), values.to_numpy(float)
    allowed, chosen = curve["meets_limits"].to_numpy(bool), x == findings.details["sizes"][name]
    traces = [
        # The others are run without the limits, and so lie on another curve.
        joined_dots(x[allowed], y[allowed], colour, size=4, name="Sizes tried"),
        dots(x[~allowed], y[~allowed], UNMET, size=7, name="Misses the limits"),
        dots(x[chosen], y[chosen], INK, size=11, name="Chosen"),
    ]
    return {"x_title": f"{name} ({unit_of(findings, name)})", "traces": [trace for trace in traces if trace["x"]]}
