"""One column of a file, with its stamps and its unit, as a raw series."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from optmodel.errors import InputError
from optmodel.inputs.column_unit import unit_in_file
from optmodel.inputs.dates import is_stamp, read_time
from optmodel.inputs.labels import SUMMARY_LABEL
from optmodel.inputs.layout import Layout, find_layout
from optmodel.inputs.numbers import Cell, is_missing, is_number, parse_numbers
from optmodel.inputs.raw_series import RawSeries, stated_unit
from optmodel.inputs.series_specs import SeriesSpec
from optmodel.inputs.stamps import parse_stamps
from optmodel.inputs.table import Table, quoted
from optmodel.inputs.time_columns import TimeColumns, find_time_columns, marks_ends, stamp_texts
from optmodel.inputs.units import (
    Quantity,
)
from optmodel.inputs.zones import zone_in_header

_DATE_LIKE = re.compile(r"\d+[-./]\d")


@dataclass(frozen=True)
class Selection:
    """The columns that a series uses."""

    layout: Layout
    time: TimeColumns
    column: int


def select_columns(tables: list[Table], spec: SeriesSpec) -> Selection:
    """Find the series in the one table that holds it."""
    found, faults = [], []
    for table in sorted(tables, key=lambda table: -len(table.rows)):
        try:
            found.append(_select_in(find_layout(table), spec))
        except InputError as fault:
            # A cover sheet must not stand in for a sheet of data that has a fault.
            if not found and spec.column is None and len(table.rows) > 20:
                raise
            faults.append(fault)
    if not found:
        raise faults[0]
    found = [selection for selection in found if selection.time.date] or found
    if len(found) > 1:
        sheets = [selection.layout.table.sheet or "" for selection in found]
        raise InputError(f'{tables[0].file} has data in {quoted(sheets)}. Choose one: sheet = "{sheets[0]}".')
    return found[0]


def _select_in(layout: Layout, spec: SeriesSpec) -> Selection:
    _refuse_split_numbers(layout)
    time = find_time_columns(layout, spec.time_column)
    if spec.column is not None:
        return Selection(layout, time, layout.find_column(spec.column))
    columns = [column for column in layout.number_columns if column not in time.used]
    if len(columns) == 1:
        return Selection(layout, time, columns[0])
    if not columns:
        raise InputError(f"{layout.table.label} has no column of numbers beside the time.")
    if names := quoted([layout.names[column] for column in columns]):
        raise InputError(f'{layout.table.label} has values in {names}. Choose one with column = "...".')
    raise InputError(
        f"{layout.table.label} has {len(columns)} columns of values and no header. Choose one, as in "
        f'column = {columns[-1] + 1}, or set decimal = "," if the commas are decimal marks.'
    )


def series_from_file(selection: Selection, spec: SeriesSpec, quantity: Quantity, key: str) -> RawSeries:
    layout, time, column = selection.layout, selection.time, selection.column
    table, warnings = layout.table, list[str]()
    if time.date:
        rows, texts = _stamped_rows(selection, warnings)
    else:
        rows, texts = _unstamped_rows(selection), []
    if not rows:
        raise InputError(f"{table.label}: {layout.title(column)} holds no numbers.")

    decimal, doubt = (spec.decimal, None) if spec.decimal else table.decimal_mark(column, rows)
    cells, lines = table.column(column, rows), np.array(table.lines)[rows]
    if not time.used:
        cells, lines = _with_blank_lines(selection, cells, lines)
    numbers = parse_numbers(cells, decimal)
    unit, unit_source = stated_unit(spec, quantity, key), "as set"
    if unit is None:
        unit, unit_source = unit_in_file(layout, column, numbers.unit, quantity, warnings)

    raw = RawSeries(spec, quantity, table.label, layout.title(column), table.row_word, lines, cells, numbers, unit)
    raw.warnings = warnings + ([doubt] if doubt else [])
    raw.reading = table.describe() | {
        "column": layout.names[column] or str(column + 1),
        "data": f"{table.row_word}s {lines[0]} to {lines[-1]}",
        "decimal mark": "point" if decimal == "." else "comma",
        "unit": f"{unit.name or 'none'} ({unit_source})",
    }
    if time.date:
        raw.stamps = parse_stamps(texts, spec.date_order, raw.where)
        raw.zone = _zone_in_file(selection)
        raw.stamps_mark_ends = raw.stamps.counts_to_24 or marks_ends(layout, time)
        titles = " and ".join(layout.title(used) for used in time.used if used != time.counter)
        raw.reading["dates"] = f'{titles}, {raw.stamps.style}, like "{texts[0]}"'
    else:
        raw.step_s = _step_of_clock_column(selection, rows)
        _check_unstamped(selection, rows, raw)
    return raw


def _stamped_rows(selection: Selection, warnings: list[str]) -> tuple[list[int], list[str]]:
    """Rows and their stamps, without totals, comments and repeated headers."""
    table, body = selection.layout.table, selection.layout.body
    stamps = stamp_texts(selection.layout, selection.time)
    if all(map(_DATE_LIKE.match, stamps)):
        return list(body), stamps
    rows, texts, strays = [], [], []
    for row, text in zip(body, stamps, strict=True):
        if _DATE_LIKE.match(text) or is_stamp(text):
            rows.append(row)
            texts.append(text)
        elif is_number(table.text(row, selection.column)) and not _is_summary(table, row):
            strays.append(row)
    if strays:
        count = f" (and {len(strays) - 1} more like it)" if len(strays) > 1 else ""
        warnings.append(f"{table.where(strays[0])} has a value but no time stamp, and is left out{count}.")
    return rows, texts


def _unstamped_rows(selection: Selection) -> list[int]:
    """Without stamps every row counts, so only comments, repeated headers and the footer are left out."""
    layout, table = selection.layout, selection.layout.table
    header = None if layout.header_row is None else table.rows[layout.header_row]
    rows = [r for r in layout.body if table.rows[r] != header and not table.text(r, 0).startswith("# ")]

    def is_footer(row: int) -> bool:
        text = table.text(row, selection.column)
        is_remark = all(not is_number(cell) for cell in table.rows[row]) and not (text and is_missing(text))
        return is_remark or _is_summary(table, row)

    while rows and is_footer(rows[-1]):
        rows.pop()
    return rows


def _is_summary(table: Table, row: int) -> bool:
    return any(isinstance(cell, str) and SUMMARY_LABEL.match(cell) for cell in table.rows[row])


def _with_blank_lines(selection: Selection, cells: list[Cell], lines: np.ndarray) -> tuple[list[Cell], np.ndarray]:
    """Where nothing tells the time, a blank line is a missing value: dropping it would shift the rest."""
    if len(lines) < 2 or np.diff(lines).min() > 1:
        return cells, lines
    blank = np.setdiff1d(np.arange(lines[0], lines[-1]), selection.layout.table.lines)
    by_line = dict.fromkeys(blank.tolist(), "") | dict(zip(lines.tolist(), cells, strict=True))
    return [by_line[line] for line in sorted(by_line)], np.array(sorted(by_line))


def _check_unstamped(selection: Selection, rows: list[int], raw: RawSeries) -> None:
    table, values = selection.layout.table, raw.numbers.values
    if selection.time.counter is not None:
        counts = parse_numbers(table.column(selection.time.counter, rows), ".").values
        restarts = (counts[1:] <= 1) & (counts[:-1] >= 23)
        if len(jumps := np.flatnonzero((np.diff(counts) != 1) & ~restarts)):
            raise InputError(
                f"{table.where(rows[jumps[0] + 1])}: the count goes from {counts[jumps[0]]:g} to "
                f"{counts[jumps[0] + 1]:g}. Without time stamps, every step needs a row, in rising order."
            )
    if len(selection.layout.names) == 1 and rows[0] > 0 and raw.lines[0] > table.lines[rows[0] - 1] + 1:
        raw.warnings.append(
            f"{raw.where(0)} is read as the first value. If one is missing in the blank line above, add it."
        )
    if len(values) > 12 and values[-1] > 0 and np.isclose(values[-1], values[:-1].sum(), rtol=1e-4):
        raw.warnings.append(f"{raw.where(-1)}: the last value is the sum of the others. Delete it if it is a total.")


def _step_of_clock_column(selection: Selection, rows: list[int]) -> int | None:
    """Times of day without dates still tell the step."""
    if selection.time.clock is None or len(rows) < 2:
        return None
    texts = [selection.layout.table.text(row, selection.time.clock) for row in rows[:2]]
    first, second = (read_time(re.split("[-–]", text)[0]) for text in texts)
    return second.seconds - first.seconds if first and second and second.seconds > first.seconds else None


def _refuse_split_numbers(layout: Layout) -> None:
    """An unquoted 12,5 in a comma-separated file would be read as 12."""
    table = layout.table
    if table.separator != "," or layout.header_row is None:
        return
    width = len(table.rows[layout.header_row])
    for row in layout.body:
        if len(table.rows[row]) > width and is_number(table.text(row, width)):
            raise InputError(
                f"{table.where(row)} has more cells than the header. If its numbers contain commas, "
                "put them in quotes, or separate the columns by semicolons."
            )


def _zone_in_file(selection: Selection) -> dt.tzinfo | None:
    layout = selection.layout
    texts = [f"{layout.names[column]} {layout.units[column]}" for column in selection.time.used]
    texts += layout.noted_values("time ?zone|zeitzone")
    return next(filter(None, map(zone_in_header, texts)), None)
