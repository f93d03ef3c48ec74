"""The page of a sweep."""

from __future__ import annotations

import pandas as pd

from optmodel.report.batch.cells import figure, is_numeric, percent, value_text
from optmodel.report.batch.sweep_charts import Swept, charts
from optmodel.report.batch.verdict import verdicts
from optmodel.report.page import Block, Cell, Fold, KeyFigure, Page, Section, Table
from optmodel.report.phrases import spaced
from optmodel.report.verdict import gap_text
from optmodel.result import Findings
from optmodel.wording import counted, listed

_MOST_OPEN_ROWS, _MOST_ROWS = 30, 2000
_MOST_KEYS_SHOWN = 4


def describe(findings: Findings) -> Page:
    swept = Swept.of(findings)
    table, solved = swept.table, swept.solved
    trust = verdicts(findings)
    scope = f"A sweep of {counted(len(table), 'case')}"
    cases = Section("The cases", [*_cases(swept), *_troubles(swept)])
    if solved.empty:
        return Page(headline="No case has a solution.", scope=scope, sections=[cases], verdicts=trust)
    ranked = solved.sort_values("objective", ascending=not findings.details["maximised"], kind="stable")
    best, worst = ranked.iloc[0], ranked.iloc[-1]
    title, _, unit = swept.titles["objective"].partition(", ")
    largest = solved["objective"].abs().max()
    low, high = (figure(value, largest) for value in sorted((best["objective"], worst["objective"])))
    if str(low) == str(high):
        headline = f"{title}: {low} {unit}".strip() + (" in every solved case." if len(solved) > 1 else ".")
        lead = ""
    else:
        headline = f"{title} ranges from {low} to {high} {unit}".strip() + "."
        lead = f"It is best with {swept.label(best)}, and worst with {swept.label(worst)}."
    figures = [
        KeyFigure("Solved", str(findings.tables["sweep"]["objective"].count()), f"of {len(table):,}"),
        KeyFigure("Best", figure(best["objective"], largest), unit),
        KeyFigure("Worst", figure(worst["objective"], largest), unit),
    ]
    if solved["gap"].notna().all():
        figures.append(KeyFigure("Largest gap", gap_text(solved["gap"].max()), note="left unproven"))
    sections = [Section("What moves the result", charts(swept)), cases]
    return Page(headline=headline, lead=lead, scope=scope, figures=figures, sections=sections, verdicts=trust)


def _cases(swept: Swept) -> list[Block]:
    table = swept.table.head(_MOST_ROWS)
    names = _names(swept, table)
    columns: dict[str, list[Cell]] = {**names, "Status": [spaced(status) for status in table["status"]]}
    for field, title in swept.titles.items():
        column = table[field]
        if field.endswith("_share"):
            columns[title] = [percent(value, 1) for value in column]
        elif is_numeric(column):
            largest = column.abs().max()
            columns[title] = [figure(value, largest) for value in column]
        else:
            columns[title] = ["–" if pd.isna(value) else value_text(value) for value in column]
    title = "Every case" if len(swept.table) <= _MOST_ROWS else f"The first {_MOST_ROWS:,} cases; sweep.csv has all"
    shown = Table.of_columns(title, columns)
    return [shown if len(table) <= _MOST_OPEN_ROWS else Fold(title, [shown])]


def _names(swept: Swept, table: pd.DataFrame) -> dict[str, list[Cell]]:
    if swept.one_at_a_time or ("scenario" in table and len(swept.keys) > _MOST_KEYS_SHOWN):
        return {"Case": [swept.label(row) for _, row in table.iterrows()]}
    scenario: dict[str, list[Cell]] = {"Scenario": list(table["scenario"])} if "scenario" in table else {}
    return scenario | {swept.short[key]: [value_text(value) for value in table[key].tolist()] for key in swept.keys}


def _troubles(swept: Swept) -> list[Block]:
    failed = swept.table[swept.table["message"] != ""]
    rows = [
        [listed([swept.label(row) for _, row in alike.head(3).iterrows()]), str(len(alike)), str(message)]
        for message, alike in list(failed.groupby("message", sort=False))[:_MOST_OPEN_ROWS]
    ]
    return [Fold("Why cases have no solution", [Table("Reasons", ["Such as", "Cases", "Why"], rows)])] if rows else []
