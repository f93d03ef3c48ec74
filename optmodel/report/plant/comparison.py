"""Ways to run a plant, side by side."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import cycle

from optmodel.economics import years_in
from optmodel.report.charts import Chart
from optmodel.report.colours import BLUES, GREENS, NEUTRAL
from optmodel.report.page import Block, Cell, Section, Table
from optmodel.report.plant.dispatch_charts import by_month, month_bars
from optmodel.report.plant.site import has_only_boilers, serves, share_label
from optmodel.report.quantities import amount, amounts, decimals_for, numbers, share
from optmodel.report.savings import is_appraised, savings_blocks, yearly_amount
from optmodel.result import Findings

_HALF_A_CENT = 0.005


def rule_name(findings: Findings) -> str:
    """As in "merit-order rule"."""
    return f"{findings.details['rule']['type'].replace('_', '-')} rule"


def saving_sentence(findings: Findings) -> str:
    """It says which part is the equipment's and which is control's."""
    if "savings" not in findings.details:
        return ""
    savings, baseline = findings.details["savings"], findings.details["baseline"]["name"]
    annual, equipment, control = (savings.get(key) or 0 for key in ("annual", "from_equipment", "from_control"))
    if max(abs(annual), abs(equipment)) < _HALF_A_CENT:
        return ""

    def does(saving: float) -> str:
        if abs(saving) < _HALF_A_CENT:
            return "saves nothing"
        return f"{'saves' if saving > 0 else 'costs'} {yearly_amount(findings, abs(saving))}"

    difference = f"{yearly_amount(findings, abs(annual))} {findings.currency} a year {'less' if annual > 0 else 'more'}"
    sentence = f"The plant costs {difference} than the baseline ({baseline[0].lower()}{baseline[1:]})"
    if abs(control) < _HALF_A_CENT:
        sentence += ", all of it from the equipment" if equipment else ""
    elif abs(equipment) < _HALF_A_CENT and not (savings["investment"] and is_appraised(findings)):
        sentence += ", all of it from control"
    else:
        change = "better control" if control > 0 else "the change of control"
        sentence += f": the equipment {does(equipment)}, and {change} {does(control)}"
    if years_in(hours := findings.details["period"]["hours"]) % 1:
        return f"{sentence}. That scales the {hours:,g} h studied to a year, as if they were typical."
    return f"{sentence}."


def savings_section(findings: Findings) -> Section:
    rule, blocks = findings.details.get("rule", {}), list[Block]()
    if "comparison" in findings.tables:
        blocks += [_comparison_table(findings), *savings_blocks(findings), *_transitions_charts(findings)]
    cases = findings.tables["comparison"]["case"] if "comparison" in findings.tables else []
    ruled = "rules" in findings.method or any(case.lower().endswith("by rule") for case in cases)
    if ruled and "electricity" in findings.details and rule.get("type") != "merit_order":
        blocks.append("The rule runs the units in a fixed order, whatever electricity costs in that hour.")
    if ruled and rule.get("type") == "merit_order":
        blocks.append("The merit-order rule runs the units in the order of their net cost of heat in each step.")
    if ruled and rule.get("thresholds_mw") and findings.details["stores"]:
        lower_mw, upper_mw = map(amount, rule["thresholds_mw"])
        blocks.append(
            f"The sequential rule fills the tank from a load of {upper_mw} MW until it is below {lower_mw} MW."
        )
    return Section("What it saves", [*blocks, *rule.get("notes", ())])


def _comparison_table(findings: Findings) -> Table:
    cases, currency = findings.tables["comparison"], findings.currency
    decimals = decimals_for(cases["cost"].abs().max())
    columns: dict[str, Iterable[Cell]] = {
        "Case": cases["case"],
        f"Cost ({currency})": numbers(cases["cost"], decimals),
        f"Saving ({currency}/year)": numbers(cases["annual_saving"], decimals),
        share_label(findings): map(share, cases["renewable_share"]),
        "CO₂ (t)": amounts(cases["co2_t"]),
    }
    if not serves(findings, "heat"):
        del columns[share_label(findings)]
    if cases["transitions"].any():
        columns["Starts and stops"] = numbers(cases["transitions"])
    has_upkeep = findings.details["savings"].get("upkeep_per_year")
    return Table.of_columns(f"Against the baseline{', before upkeep' if has_upkeep else ''}", columns)


def _transitions_charts(findings: Findings) -> list[Chart]:
    table = findings.tables["transitions"]
    totals = table.set_index(["case", "month"]).sum(axis="columns")
    if table["month"].nunique() < 2 or not totals.any():
        return []
    traces = [
        month_bars(case, colour, totals[case])
        for case, colour in zip(table["case"].unique(), cycle((NEUTRAL, BLUES[0], GREENS[0], GREENS[1], BLUES[1])))
    ]
    units = "boilers" if has_only_boilers(findings) else "units"
    note = f"Of the {units} that have a minimum load, a start cost or minimum times."
    return [by_month("Starts and stops", "times", table["month"].unique(), traces, grouped=True, note=note)]
