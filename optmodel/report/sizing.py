"""The report of a sizing study."""

from __future__ import annotations

from typing import Any

import pandas as pd

from optmodel.report import dispatch
from optmodel.report.charts import Chart, Trace
from optmodel.report.colours import BLUES, GREENS, INK, UNMET
from optmodel.report.comparison import savings_section
from optmodel.report.page import Block, Cell, KeyFigure, Page, Section, Table
from optmodel.report.quantities import Number, amount, decimals_for, share
from optmodel.report.replay import replay_sentence
from optmodel.report.savings import cause_label, payback, payback_sentence, savings_figures
from optmodel.result import Findings


def describe(findings: Findings) -> Page:
    sizes = findings.details["sizes"]
    return Page(
        headline=_headline(findings),
        lead=" ".join(filter(None, _lead(findings))),
        scope=dispatch.scope(findings),
        figures=[
            *(KeyFigure(name, amount(size), _unit(findings, name), "size to build") for name, size in sizes.items()),
            *savings_figures(findings),
        ],
        sections=[
            savings_section(findings),
            *(_curve_section(findings, name) for name in sizes if "curve" in findings.tables),
            _sensitivity_section(findings),
            *dispatch.operation_sections(findings),
        ],
    )


def _unit(findings: Findings, name: str) -> str:
    return findings.details["open_sizes"][name]["unit"]


def _headline(findings: Findings) -> str:
    sizes, savings = findings.details["sizes"], findings.details["savings"]
    built = [f"{name} at {amount(size)} {_unit(findings, name)}" for name, size in sizes.items() if size]
    if not built:
        scope = "no size" if findings.status == "optimal" else "none of the sizes tried"
        return (
            f"Build nothing: {scope} pays for itself."
            if not findings.details.get("custom_objective")
            else "Build nothing."
        )
    worth = "a net present value of" if savings["npv"] >= 0 else "a loss, in present value, of"
    return f"Size {' and '.join(built)}, for {worth} {amount(abs(savings['npv']))} {findings.currency}."


def _lead(findings: Findings) -> list[str]:
    sentences = [payback_sentence(findings)]
    for name, size in findings.details["sizes"].items():
        about, unit = findings.details["open_sizes"][name], _unit(findings, name)
        low, high = about.get("within_1_percent", (size, size))
        if size and low < high:
            sentences.append(f"Any {name} from {amount(low)} to {amount(high)} {unit} comes within 1 % of that value.")
        if size == about["largest"] and "curve" in findings.tables and len(_curve(findings, name)) > 2:
            sentences.append(f"This is the largest {name} allowed, so a larger one may pay more.")
        if (first := about.get("first_within_limits")) is not None:
            contract = f"The wood share of {share(findings.details['min_renewable_share'])} is met"
            sentences.append(
                f"{contract} from {amount(first)} {unit} on." if first else f"{contract} even without {name}."
            )
    if findings.method == "rules":
        sentences.append(f"The plant runs under the {findings.details['rule']['type']} rule, with and without it.")
    else:
        sentences.append("The plant is run optimally, with and without it.")
    return [*sentences, dispatch.custom_objective_sentence(findings), replay_sentence(findings)]


def _curve(findings: Findings, name: str) -> pd.DataFrame:
    return findings.tables["curve"].loc[lambda curve: curve["name"] == name]


def _curve_section(findings: Findings, name: str) -> Section:
    curve, about, best = _curve(findings, name), findings.details["open_sizes"][name], findings.details["sizes"][name]
    life, contract = findings.details["savings"]["years"], findings.details["min_renewable_share"]

    def chart(title: str, y_title: str, values: pd.Series, colour: str, **options: Any) -> Chart:
        def points(label: str, chosen: Any, marker: dict[str, Any]) -> list[Trace]:
            where = {"x": curve["size"][chosen].to_numpy(), "y": values[chosen].to_numpy(float)}
            return [{"name": label, "mode": "markers", "marker": marker, **where}] if chosen.any() else []

        line = {"x": curve["size"].to_numpy(), "y": values.to_numpy(float), "line": {"color": colour}}
        traces = [
            {"name": "Sizes tried", "mode": "lines+markers", "marker": {"color": colour, "size": 4}, **line},
            *points("Misses the wood share", curve["meets_limits"] == 0, {"color": UNMET, "size": 7, "symbol": "x"}),
            *points("Chosen", curve["size"] == best, {"color": INK, "size": 11}),
        ]
        return Chart(title=title, x_title=f"{name} ({about['unit']})", y_title=y_title, traces=traces, **options)

    low, high = about["within_5_percent"]
    band = {"type": "rect", "x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    band |= {"fillcolor": "#e9f1f9", "line": {"width": 0}}
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 100 * contract, "y1": 100 * contract}
    level |= {"line": {"color": UNMET, "dash": "dash", "width": 1}}
    flat = f"Shaded: within 5 % of the best, from {amount(low)} to {amount(high)} {about['unit']}." * (low < high)
    years = curve["payback_years"].where((curve["size"] > 0) & (curve["payback_years"] <= 3 * life))
    late = f"Sizes that take over {3 * life} years, or never pay back, are left out."
    blocks: list[Block] = [
        chart(
            "Net present value",
            findings.currency,
            curve["npv"],
            BLUES[0],
            wide=True,
            note=flat,
            layout={"shapes": [band]},
        ),
        chart(
            "Simple payback",
            "years",
            years,
            BLUES[1],
            note=late * bool(years[curve["size"] > 0].isna().any()),
            layout={"yaxis": {"rangemode": "tozero"}},
        ),
        chart(
            "Wood share",
            "%",
            100 * curve["renewable_share"],
            GREENS[0],
            note="Dashed: the contract." * bool(contract),
            layout={"shapes": [level] if contract else []},
        ),
    ]
    if len(findings.details["sizes"]) > 1:
        blocks.append("The other equipment is held at its chosen size.")
    return Section(f"The size of {name}", blocks)


def _sensitivity_section(findings: Findings) -> Section:
    table = findings.tables.get("sensitivity")
    if table is None or table.empty:
        return Section("If things change", [])
    savings, currency = findings.details["savings"], findings.currency
    decimals, wood_share = decimals_for(savings["npv"]), findings.details["totals"]["renewable_share"]

    def row(label: str, annual: float, years: float | None, npv: float, renewable_share: float | None) -> list[Cell]:
        if npv != npv:  # NaN
            return [f"{label}: the plant cannot run, with or without the investment", "", "", "", ""]
        return [label, Number(annual, decimals), payback(years), Number(npv, decimals), share(renewable_share)]

    rows = [row("As planned", savings["annual"], savings["payback_years"], savings["npv"], wood_share)]
    for future in table.itertuples():
        varied = (
            "Demand" if future.varied == "demand" else f"Price of {cause_label(future.varied).removeprefix('Fuel: ')}"
        )
        label = f"{varied} {100 * future.change:+g} %"
        rows.append(row(label, future.annual_saving, future.payback_years, future.npv, future.renewable_share))
    header = ["Future", f"Saving ({currency}/year)", "Payback (years)", f"NPV ({currency})", "Wood share"]
    return Section("If things change", [Table("The chosen sizes in other futures", header, rows)])
