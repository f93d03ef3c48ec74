"""How the chosen sizes fare in other futures: the weighted scenarios, and the sensitivity."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import pandas as pd

from optmodel.report.charts import Chart, plotly_text
from optmodel.report.colours import BLUES, NEUTRAL
from optmodel.report.page import Block, Cell, KeyFigure, Section, Table
from optmodel.report.plant.site import serves, share_label, shares_cost
from optmodel.report.plant.sizing_terms import built, is_least_cost, money, money_unit, study_terms, unit_of
from optmodel.report.quantities import Number, amount, amounts, decimals_for, numbers, share
from optmodel.report.savings import payback
from optmodel.report.traces import bars, horizontal_rule
from optmodel.result import Findings
from optmodel.wording import counted, listed

_MOST_SIZES_BESIDE = 2  # More open sizes get a table of their own.
_LOOSE_REGRET = 0.01  # Of the scenario's best figure. A regret that is open by more is said to be.


def _figure_name(findings: Findings) -> str:
    return "annual cost" if is_least_cost(findings) else "NPV"


def _title(findings: Findings) -> str:
    return "Annual cost" if is_least_cost(findings) else "NPV"


def _worst_share(findings: Findings) -> str:
    return f"the worst {100 * findings.details['uncertainty']['worst_share']:g} %"


def scenario_sentences(findings: Findings) -> Iterator[str]:
    if not (uncertainty := findings.details.get("uncertainty")):
        return
    table, aim, currency = findings.tables["scenarios"], findings.details["aim"], findings.currency
    if built(findings) and len(table) > 1:
        low, high = (
            f"{money(findings, row[aim])} {currency} in “{row['scenario']}”"
            for row in (table.loc[table[aim].idxmin()], table.loc[table[aim].idxmax()])
        )
        yield f"Over the {counted(len(table), 'scenario')}, the {_figure_name(findings)} runs from {low} to {high}."
    if built(findings) and (chance := uncertainty["chance_of_loss"]) is not None:
        yield f"The chance of a loss is {share(chance)}." if chance else "No scenario makes a loss."
    if aversion := uncertainty["aversion"]:
        yield (
            f"The choice rests {100 * (1 - aversion):g} % on the expected {_figure_name(findings)} and "
            f"{100 * aversion:g} % on the mean of {_worst_share(findings)} of outcomes (the CVaR)."
        )
    tables = "the tables of cost" if is_least_cost(findings) else "the tables of savings and cost"
    yield f"The schedule and {tables} are those of “{uncertainty['shown']}”, {_why_shown(table)}."


def _why_shown(table: pd.DataFrame) -> str:
    is_tied = (table["weight"] == table["weight"].max()).sum() > 1
    return "the first of the likeliest scenarios" if is_tied else "the likeliest scenario"


def scenario_figures(findings: Findings) -> list[KeyFigure]:
    uncertainty, unit, name = findings.details["uncertainty"], money_unit(findings), _figure_name(findings)
    figures = [
        KeyFigure(f"Expected {name}", money(findings, uncertainty["expected"]), unit, study_terms(findings)),
        KeyFigure("CVaR", money(findings, uncertainty["cvar"]), unit, f"mean {name} of {_worst_share(findings)}"),
    ]
    if uncertainty["chance_of_loss"] is not None:
        figures.append(KeyFigure("Chance of loss", share(uncertainty["chance_of_loss"]), note="of an NPV below 0"))
    regret = money(findings, uncertainty["expected_regret"])
    note = "against knowing the scenario" if _loose_regrets(findings).empty else "against the best sizes found"
    return [*figures, KeyFigure("Expected regret", regret, unit, note)]


def scenarios_section(findings: Findings) -> Section:
    if "scenarios" not in findings.tables:
        return Section("The scenarios", [])
    table, aim, unit = findings.tables["scenarios"], findings.details["aim"], money_unit(findings)
    decimals = decimals_for(table[[aim, f"best_{aim}"]].abs().max(axis=None))
    columns: dict[str, Iterable[Cell]] = {
        "Scenario": table["scenario"],
        "Weight": map(share, table["weight"]),
        f"{_title(findings)} ({unit})": numbers(table[aim], decimals),
    }
    if built(findings) and not is_least_cost(findings):
        columns["Payback (years)"] = map(payback, table["payback_years"])
    columns |= _lcoh_column(findings, table["lcoh_per_mwh"])
    columns[f"Regret ({unit})"] = numbers(table["regret"], decimals)
    own = {name: table[f"{name}.best_size"] for name in findings.details["sizes"]}
    if is_few := len(own) <= _MOST_SIZES_BESIDE:
        columns |= {f"Its best {name} ({unit_of(findings, name)})": amounts(sizes) for name, sizes in own.items()}
    blocks: list[Block] = [Table.of_columns("The chosen sizes in each scenario", columns), _regret_note(findings)]
    blocks.append(_scenario_chart(findings))
    if not is_few:
        rows: list[list[Cell]] = [
            [f"{name} ({unit_of(findings, name)})", *amounts([findings.details["sizes"][name], *sizes])]
            for name, sizes in own.items()
        ]
        blocks.append(Table("The best sizes for each scenario alone", ["Size", "Chosen", *table["scenario"]], rows))
    return Section("The scenarios", blocks)


def _loose_regrets(findings: Findings) -> pd.DataFrame:
    table, aim = findings.tables["scenarios"], findings.details["aim"]
    doubt = table["most_regret"].astype(float) - table["regret"]
    return table[~(doubt <= _LOOSE_REGRET * table[f"best_{aim}"].abs().clip(lower=1))]


def _regret_note(findings: Findings) -> str:
    loose = [
        f"“{row.scenario}” ({'no bound' if pd.isna(row.most_regret) else f'up to {amount(row.most_regret)}'})"
        for row in _loose_regrets(findings).itertuples()
    ]
    note = "The regret is how much better a scenario would have done with the sizes that are best for it alone."
    return f"{note} Those are not proven, so it may be larger in {listed(loose)}." if loose else note


def _scenario_chart(findings: Findings) -> Chart:
    table, aim = findings.tables["scenarios"], findings.details["aim"]
    names = [plotly_text(f"{row.scenario} ({share(row.weight)})") for row in table.itertuples()]
    return Chart(
        title=f"{_title(findings)} by scenario",
        y_title=money_unit(findings),
        wide=True,
        note=f"Dashed: the expected {_figure_name(findings)} of the chosen sizes.",
        traces=[
            bars(names, table[aim], BLUES[0], name="The chosen sizes"),
            bars(names, table[f"best_{aim}"], NEUTRAL, name="The scenario's own best sizes"),
        ],
        layout={
            "barmode": "group",
            "xaxis": {"type": "category"},
            "yaxis": {"hoverformat": ",.0f"},
            "shapes": [horizontal_rule(findings.details["uncertainty"]["expected"]) | {"layer": "above"}],
        },
    )


def sensitivity_section(findings: Findings) -> Section:
    table, details, currency = findings.tables.get("sensitivity"), findings.details, findings.currency
    if table is None or table.empty:
        return Section("If things change", [])

    def column(key: str, planned: float | None) -> list[float | None]:
        return [planned, *table[key]]

    varied = ["Demand" if each == "demand" else f"Price of {each.removeprefix('fuels.')}" for each in table["varied"]]
    labels = [f"{what} {100 * change:+g} %" for what, change in zip(varied, table["change"], strict=True)]
    columns: dict[str, Iterable[Cell]] = {"Future": ["As planned", *labels]}
    if is_least_cost(findings):
        columns[f"Annual cost ({currency}/year)"] = amounts(column("annual_cost", details["annual_cost"]))
        columns |= _lcoh_column(findings, column("lcoh_per_mwh", details["lcoh_per_mwh"]))
    else:
        savings = details["savings"]
        npvs, decimals = column("npv", savings["npv"]), decimals_for(savings["npv"])
        paybacks = zip(npvs, column("payback_years", savings["payback_years"]), strict=True)
        columns |= {
            f"Saving ({currency}/year)": numbers(column("annual_saving", savings["annual"]), decimals),
            "Payback (years)": [Number(None) if pd.isna(npv) else payback(years) for npv, years in paybacks],
            f"NPV ({currency})": numbers(npvs, decimals),
        }
    columns[share_label(findings)] = map(share, column("renewable_share", details["totals"]["renewable_share"]))
    blocks: list[Block] = [Table.of_columns("The chosen sizes in other futures", columns)]
    if table[details["aim"]].isna().any():
        blocks.append(
            "A dash: no schedule was found that meets that demand with these sizes. Size for it as a scenario."
            if is_least_cost(findings)
            else "A dash for the saving: no schedule meets that demand without the investment. "
            "A dash for the share too: none meets it with the investment."
        )
    return Section("If things change", blocks)


def _lcoh_column(findings: Findings, values: Iterable[float | None]) -> dict[str, list[Cell]]:
    cells: list[Cell] = ["shared" if shares_cost(findings) else each for each in numbers(values, 2)]
    return {f"LCOH ({findings.currency}/MWh)": cells} if serves(findings, "heat") else {}
