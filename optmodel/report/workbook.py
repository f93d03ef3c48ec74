"""The results workbook: a summary to read, then a sheet per table."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from optmodel.report.clock import utc_offsets_minutes
from optmodel.report.page import Cell, Page, Steps, Table
from optmodel.report.quantities import Number
from optmodel.report.sheet_rows import save_with_rows
from optmodel.report.verdict import provenance
from optmodel.result import Findings

MOST_ROWS = 1_048_576
ROWS_AT_ONCE = 5_000
LONGEST_SHEET_NAME = 31

Style = dict[str, Any]
BOLD: Style = {"bold": True}
HEADER: Style = {"bold": True, "bg_color": "#E8ECF0"}
TONES: dict[str, Style] = {
    "good": {"font_color": "#24704A"},
    "caution": {"bold": True, "bg_color": "#FFEFC2"},
    "bad": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#B3261E"},
}


def write_workbook(findings: Findings, page: Page, path: Path) -> None:
    """Text goes in as plain strings alone, so that no name becomes a formula or a link."""
    import xlsxwriter

    without_rows, tables = io.BytesIO(), {}
    with xlsxwriter.Workbook(without_rows, {"in_memory": True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        _write_summary(_Summary(book.add_worksheet("Summary"), style), findings, page)
        for name, table in findings.tables.items():
            table = _on_local_clock(table)
            for first in range(0, max(len(table), 1), MOST_ROWS - 1):
                sheet, part = book.add_worksheet(_free_name(name, book)), table.iloc[first : first + MOST_ROWS - 1]
                _write_header(sheet, part, style)
                tables[len(book.worksheets())] = part
    save_with_rows(without_rows, tables, path, ROWS_AT_ONCE)


class _Summary:
    """A sheet that is filled from the top down."""

    WIDTHS = (32, 17, 17, 17, 17, 17, 17)

    def __init__(self, sheet: Any, style: Callable[..., Any]) -> None:
        self.sheet, self.style, self.row = sheet, style, 0
        sheet.hide_gridlines(2)
        for column, width in enumerate(self.WIDTHS):
            sheet.set_column(column, column, width)

    def paragraph(self, text: str, size_pt: int = 11, **properties: Any) -> None:
        # Excel does not fit the height of merged cells by itself.
        lines = max(1, math.ceil(len(text) * size_pt / 11 / sum(self.WIDTHS)))
        style = self.style(font_size=size_pt, text_wrap=True, valign="top", **properties)
        self.sheet.set_row(self.row, min(lines * (size_pt + 5), 400))
        self.sheet.merge_range(self.row, 0, self.row, len(self.WIDTHS) - 1, "", style)
        self.sheet.write_string(self.row, 0, text, style)
        self.row += 1

    def line(self, cells: Sequence[Cell] = (), numeric: Sequence[bool] = (), **properties: Any) -> None:
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                style = self.style(align="right" if numeric and numeric[column] else "left", **properties)
                self.sheet.write_string(self.row, column, cell, style)
            elif cell.value is not None and math.isfinite(cell.value):
                style = self.style(num_format=_number_format(cell), **properties)
                self.sheet.write_number(self.row, column, cell.value, style)
        self.row += 1

    def heading(self, title: str) -> None:
        self.line()
        self.line([title], bold=True, font_size=12)

    def table(self, table: Table) -> None:
        self.heading(table.title)
        self.line(table.header, table.numeric, **HEADER)
        for row in table.rows:
            self.line(row)
        if table.total:
            self.line(table.total, **BOLD)


def _write_summary(summary: _Summary, findings: Findings, page: Page) -> None:
    summary.paragraph(findings.name, size_pt=16, **BOLD)
    summary.paragraph(page.scope)
    summary.paragraph(f"{page.headline} {page.lead}".strip(), **BOLD)
    for verdict in page.verdicts_on(findings):
        for text in (f"{verdict.title}. {verdict.detail}", *verdict.items):
            summary.paragraph(text, **TONES[verdict.tone])
    for warning in findings.warnings:
        summary.paragraph(f"Warning: {warning}", bg_color="#FFF8E6")
    summary.heading("Key figures")
    for figure in page.figures:
        summary.line([figure.label, figure.value, figure.unit, figure.note])
    for block in page.blocks:
        if isinstance(block, Table):
            summary.table(block)
        elif isinstance(block, Steps):
            summary.heading(block.title)
            for number, item in enumerate(block.items, start=1):
                summary.paragraph(f"{number}. {item}")
    summary.heading("How this answer was reached")
    for entry in provenance(findings):
        summary.line(entry)


def _number_format(number: Number) -> str:
    digits = f"{0:.{number.decimals}f}"
    return f"{digits}%" if number.percent else f"#,##{digits}"


def _free_name(wish: str, book: Any) -> str:
    """Short, free of Excel's forbidden characters, and new whatever its case: `name`, `name (2)`."""
    taken = {"history", *(sheet.name.casefold() for sheet in book.worksheets())}  # Excel reserves the first.
    name = stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", wish)[:LONGEST_SHEET_NAME] or "table"
    count = 1
    while name.casefold() in taken:
        count += 1
        suffix = f" ({count})"
        name = stem[: LONGEST_SHEET_NAME - len(suffix)] + suffix
    return name


def _on_local_clock(table: pd.DataFrame) -> pd.DataFrame:
    """Excel has no time zones. A last column of offsets tells the repeated hour in autumn apart."""
    local = table.copy(deep=False)
    for title, column in table.items():
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            local[title] = column.dt.tz_localize(None)
            local[f"{title}.utc_offset_h"] = utc_offsets_minutes(pd.DatetimeIndex(column)) / 60
    return local


def _write_header(sheet: Any, table: pd.DataFrame, style: Callable[..., Any]) -> None:
    sheet.freeze_panes(1, 1)
    for index, (title, column) in enumerate(table.items()):
        kind = column.dtype.kind
        number_format = {"M": "yyyy-mm-dd hh:mm", "f": "#,##0.000"}.get(kind, "General")
        align = "right" if kind in "fiu" else "left"
        sheet.set_column(index, index, _width(str(title), column), style(num_format=number_format, align=align))
        sheet.write_string(0, index, str(title), style(align=align, **HEADER))


def _width(title: str, column: pd.Series) -> int:
    if column.dtype.kind == "O":
        content = max((len(str(value)) for value in column.head(1000)), default=0)
    else:
        content = 16 if column.dtype.kind == "M" else 12
    return min(max(len(title), content) + 3, 60)
