"""The part of a report that says what an answer saves, and whether it pays: the same for every kind of study."""

from __future__ import annotations

from optmodel.report.charts import Chart
from optmodel.report.colours import BLUES, INK, NEUTRAL
from optmodel.report.page import Block, Cell, KeyFigure, Table
from optmodel.report.phrases import terms, titled
from optmodel.report.quantities import Number, amount, decimals_for, rounded_amount, share
from optmodel.report.traces import bars, line
from optmodel.result import Findings

_CAUSE_LABELS = {
    "co2": "CO₂ price",
    "electricity": "Electricity, bought less sold",
    "unmet": "Unmet demand",
    "cooling": "Dumping heat",
    "tariffs": "Tariffs less bonuses",
    "reserve": "Reserve held",
    "sales": "Sales to customers",
}


def cause_label(cause: str) -> str:
    if cause.startswith("fuels."):
        return f"Fuel: {cause.removeprefix('fuels.')}"
    if cause.startswith("utilities."):
        return cause.removeprefix("utilities.")
    return _CAUSE_LABELS.get(cause, titled(cause))


def payback(years: float | None) -> Cell:
    return "never" if years is None or years != years else Number(years, 1)  # A table has NaN for None.


def is_appraised(findings: Findings) -> bool:
    """Whether it is known what the investment earns."""
    return findings.details["savings"].get("from_equipment", 0) is not None


def doubt_of(findings: Findings, figure: str) -> float | None:
    """How far the bounds leave `from_equipment` or `npv` open."""
    savings = findings.details["savings"]
    ends = savings.get(f"{figure}_range", ())
    return max((abs(end - savings[figure]) for end in ends if end is not None), default=None)


def yearly_amount(findings: Findings, saving: float) -> Number:
    return rounded_amount(saving, doubt_of(findings, "from_equipment"))


def payback_sentence(findings: Findings) -> str:
    savings, currency = findings.details["savings"], findings.currency
    if not savings["investment"] or not is_appraised(findings):
        return ""
    years, life = savings["payback_years"], savings["years"]
    verdict = "never pays back" if years is None else f"pays back in {payback(years)} years"
    span = f"the {life} years studied" if savings.get("reinvestment") or savings.get("residual_value") else ""
    late = f", later than {span or f'its life of {life} years'}" if years and life and years > life else ""
    grant = f", less a grant of {amount(savings['grant'])} {currency}," if savings.get("grant") else ""
    return f"The investment of {amount(savings['investment'])} {currency}{grant} {verdict}{late}."


def savings_figures(findings: Findings) -> list[KeyFigure]:
    savings, currency = findings.details["savings"], findings.currency
    equipment, control = savings.get("from_equipment"), savings.get("from_control")
    parts = [("Saving", savings["annual"], "at today's prices")]
    if equipment is not None and control and round(control, 2) and (savings["investment"] or round(equipment, 2)):
        parts = [
            ("Saving from equipment", equipment, "under the same control"),
            ("Saving from control", control, "against the baseline"),
        ]
    figures = [KeyFigure(label, yearly_amount(findings, each), f"{currency}/year", note) for label, each, note in parts]
    if savings["investment"]:
        grant = f"before a grant of {amount(savings['grant'])}" if savings.get("grant") else ""
        figures.append(KeyFigure("Investment", amount(savings["investment"]), currency, grant))
    if savings["investment"] and is_appraised(findings):
        years = savings["payback_years"]
        figures.append(KeyFigure("Payback", payback(years), "" if years is None else "years", "without interest"))
    if savings["npv"] is not None and (savings["npv"] or savings["investment"] or not control):
        npv = rounded_amount(savings["npv"], doubt_of(findings, "npv"))
        figures.append(KeyFigure("NPV", npv, currency, terms(savings)))
    return figures


def savings_blocks(findings: Findings) -> list[Block]:
    """The saving by cause and, where there is an investment, its returns and cash flow."""
    savings, blocks = findings.details["savings"], list[Block]()
    if savings["annual"]:
        blocks.append(_cause_table(findings))
    if savings["investment"] and is_appraised(findings):
        blocks.append(_returns_table(findings))
        if "cash_flow" in findings.tables:
            blocks.append(_cash_flow_chart(findings))
    return blocks


def _cause_table(findings: Findings) -> Table:
    savings = findings.details["savings"]
    decimals = decimals_for(max(map(abs, savings["by_cause"].values())))
    rows: list[list[Cell]] = [
        [cause_label(cause), Number(saving, decimals)]
        for cause, saving in savings["by_cause"].items()
        if round(saving, 6)
    ]
    total: list[Cell] = ["Total", Number(savings["annual"], decimals)]
    return Table("Where the saving comes from", ["Cause", f"Saving ({findings.currency}/year)"], rows, total)


def _returns_table(findings: Findings) -> Table:
    savings, currency = findings.details["savings"], findings.currency
    rows: list[list[Cell]] = [[f"Investment ({currency})", amount(savings["investment"])]]
    rows += [
        [label.format(currency), amount(savings[key])]
        for key, label in (
            ("grant", "Grant ({})"),
            ("upkeep_per_year", "Upkeep ({}/year)"),
            ("from_equipment", "What it earns, after any upkeep ({}/year)"),
            ("reinvestment", "Bought again within the study ({})"),
            ("residual_value", "Residual value at the end ({})"),
        )
        if savings.get(key)
    ]
    rows.append(["Simple payback (years)", payback(savings["payback_years"])])
    if savings["years"] and savings["interest"]:  # Without interest, these repeat the payback and the NPV.
        rows += [
            ["Discounted payback (years)", payback(savings["discounted_payback_years"])],
            [f"Gain over {savings['years']} years, without interest ({currency})", amount(savings["lifetime_gain"])],
        ]
    if savings["years"]:
        rows += [
            [f"Net present value {terms(savings)} ({currency})", amount(savings["npv"])],
            ["Internal rate of return", "none" if savings["irr"] is None else share(savings["irr"])],
        ]
    if co2_t := savings.get("co2_t_from_equipment", savings["co2_t"]):
        rows.append(["CO₂ saved (t/year)", amount(co2_t)])
    return Table("The investment", ["Figure", "Value"], rows)


def _cash_flow_chart(findings: Findings) -> Chart:
    flows = findings.tables["cash_flow"]
    traces = [
        bars(flows["year"], flows["cash_flow"], NEUTRAL, name="Each year"),
        line(flows["year"], flows["cumulative"], INK, name="Running total"),
    ]
    if findings.details["savings"]["interest"]:
        traces.append(line(flows["year"], flows["cumulative_discounted"], BLUES[0], name="Running total, discounted"))
    layout = {"yaxis": {"hoverformat": ",.0f"}}
    return Chart(title="Cash flow", x_title="Year", y_title=findings.currency, traces=traces, layout=layout, wide=True)
