"""The results workbook: a summary to read, then a sheet per table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from optmodel.report import xlsx
from optmodel.report.clock import utc_offsets_minutes
from optmodel.report.page import Cell, Page, Table
from optmodel.report.quantities import Number
from optmodel.report.verdict import provenance, verdicts
from optmodel.report.xlsx import Sheet, Style, Styles, column_letters
from optmodel.result import Findings

ROWS_AT_ONCE = 10_000
MOST_CELLS_PER_SHEET = 30_000_000
"""Keeps a sheet's XML under the 2 GB that a plain zip member holds."""
EXCEL_EPOCH = np.datetime64("1899-12-30")

PLAIN = Style()
BOLD = Style(bold=True)
HEADER = Style(bold=True, fill="E8ECF0")
TONES = {
    "good": Style(colour="24704A"),
    "caution": Style(bold=True, fill="FFEFC2"),
    "bad": Style(bold=True, colour="FFFFFF", fill="B3261E"),
}


def write_workbook(findings: Findings, page: Page, path: Path) -> None:
    styles = Styles()
    sheets = [_summary_sheet(findings, page, styles)]
    for name, table in findings.tables.items():
        sheets += _table_sheets(name, table, styles)
    xlsx.write_xlsx(path, sheets, styles)


class _Summary:
    """A sheet that is filled from the top down."""

    WIDTHS = (32, 17, 17, 17, 17, 17, 17)

    def __init__(self, styles: Styles) -> None:
        self.styles = styles
        self.rows: list[str] = []
        self.merged: list[str] = []

    def paragraph(self, text: str, style: Style = PLAIN) -> None:
        number = len(self.rows) + 1
        # Excel does not fit the height of merged cells by itself.
        lines = max(1, math.ceil(len(text) * style.size_pt / 11 / sum(self.WIDTHS)))
        cell = xlsx.text_cell(f"A{number}", text, self.styles.id_of(replace(style, wrap=True)))
        self.rows.append(xlsx.row(number, [cell], height_pt=min(lines * (style.size_pt + 5), 400)))
        self.merged.append(f"A{number}:{column_letters(len(self.WIDTHS) - 1)}{number}")

    def line(self, cells: Sequence[Cell] = (), style: Style = PLAIN, numeric: Sequence[bool] = ()) -> None:
        number, written = len(self.rows) + 1, []
        for i, cell in enumerate(cells):
            if isinstance(cell, Number):
                value = math.nan if cell.value is None else cell.value
                style_id = self.styles.id_of(replace(style, number_format=_number_format(cell)))
                written += xlsx.number_cells(column_letters(i), number, [value], style_id)
            elif cell:
                style_id = self.styles.id_of(
                    replace(style, align="right") if numeric and numeric[i] else style
                )
                written.append(xlsx.text_cell(f"{column_letters(i)}{number}", cell, style_id))
        self.rows.append(xlsx.row(number, written))

    def heading(self, title: str) -> None:
        self.line()
        self.line([title], Style(bold=True, size_pt=12))

    def table(self, table: Table) -> None:
        self.heading(table.title)
        self.line(table.header, HEADER, table.numeric)
        for row in table.rows:
            self.line(row)
        if table.total:
            self.line(table.total, BOLD)


def _summary_sheet(findings: Findings, page: Page, styles: Styles) -> Sheet:
    summary = _Summary(styles)
    summary.paragraph(findings.name, Style(bold=True, size_pt=16))
    summary.paragraph(page.scope)
    summary.paragraph(f"{page.headline} {page.lead}".strip(), BOLD)
    for verdict in verdicts(findings):
        for text in (f"{verdict.title}. {verdict.detail}", *verdict.items):
            summary.paragraph(text, TONES[verdict.tone])
    for warning in findings.warnings:
        summary.paragraph(f"Warning: {warning}", Style(fill="FFF8E6"))
    summary.heading("Key figures")
    for figure in page.figures:
        summary.line([figure.label, figure.value, figure.unit])
    for table in page.tables:
        summary.table(table)
    summary.heading("How this answer was reached")
    for entry in provenance(findings):
        summary.line(entry)
    return Sheet("Summary", summary.WIDTHS, summary.rows, merged=summary.merged)


def _number_format(number: Number) -> str:
    digits = f"{0:.{number.decimals}f}"
    return f"{digits}%" if number.percent else f"#,##{digits}"


def _table_sheets(name: str, table: pd.DataFrame, styles: Styles) -> list[Sheet]:
    """One sheet, or several for a table longer than a sheet."""
    table = _on_local_clock(table)
    widths = [_width(str(title), column) for title, column in table.items()]
    most_rows = min(xlsx.MOST_ROWS - 1, MOST_CELLS_PER_SHEET // max(len(widths), 1))
    return [
        Sheet(name, widths, _table_rows(table.iloc[first : first + most_rows], styles), frozen=True)
        for first in range(0, max(len(table), 1), most_rows)
    ]


def _on_local_clock(table: pd.DataFrame) -> pd.DataFrame:
    """Excel has no time zones. A last column of offsets tells the repeated hour in autumn apart."""
    local = table.copy(deep=False)
    for title, column in table.items():
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            local[title] = column.dt.tz_localize(None)
            local[f"{title}.utc_offset_h"] = utc_offsets_minutes(pd.DatetimeIndex(column)) / 60
    return local


def _width(title: str, column: pd.Series) -> int:
    if column.dtype.kind == "O":
        content = max((len(str(value)) for value in column.head(1000)), default=0)
    else:
        content = 16 if column.dtype.kind == "M" else 12
    return min(max(len(title), content) + 3, 60)


def _table_rows(table: pd.DataFrame, styles: Styles) -> Iterator[str]:
    header = []
    for i, (title, column) in enumerate(table.items()):
        style = replace(HEADER, align="right") if column.dtype.kind in "fiu" else HEADER
        header.append(xlsx.text_cell(f"{column_letters(i)}1", str(title), styles.id_of(style)))
    yield xlsx.row(1, header)
    for first in range(0, len(table), ROWS_AT_ONCE):
        columns = [
            _cells(column, column_letters(i), first + 2, styles)
            for i, (_, column) in enumerate(table.iloc[first : first + ROWS_AT_ONCE].items())
        ]
        rows = enumerate(zip(*columns, strict=True), first + 2)
        yield "".join(xlsx.row(number, cells) for number, cells in rows)


def _cells(column: pd.Series, letters: str, first_row: int, styles: Styles) -> list[str]:
    if column.dtype.kind == "M":
        days = (column.to_numpy() - EXCEL_EPOCH) / np.timedelta64(1, "D")
        style_id = styles.id_of(Style("yyyy-mm-dd hh:mm", align="left"))
        return xlsx.number_cells(letters, first_row, days.tolist(), style_id)
    if column.dtype.kind in "fiub":
        values = column.to_numpy(float, na_value=np.nan) + 0.0
        style_id = styles.id_of(Style("#,##0.000" if column.dtype.kind == "f" else "0"))
        return xlsx.number_cells(letters, first_row, values.tolist(), style_id)
    cells = []
    for number, (value, missing) in enumerate(zip(column, column.isna(), strict=True), first_row):
        if isinstance(value, Real):
            cells += xlsx.number_cells(letters, number, [float(value)], 0)
        else:
            cells.append("" if missing else xlsx.text_cell(f"{letters}{number}", str(value), 0))
    return cells
