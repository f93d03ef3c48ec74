"""Where the parts of a time-series table are: notes, header, unit row and data."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from optmodel.errors import InputError
from optmodel.inputs.dates import is_stamp
from optmodel.inputs.numbers import is_missing, is_number
from optmodel.inputs.table import Table, find_name, matching_names
from optmodel.inputs.units import is_unit

_MAX_PREAMBLE_ROWS = 200
_SAMPLE_ROWS = 60
# Like "ca. 12.5" or "<0.1": a faulty first value, which must not pass for the header.
_SPOILT_NUMBER = re.compile(r"(\S+ |[<>~])?\d+[.,]\d+\W*")


@dataclass(frozen=True)
class Layout:
    table: Table
    body: range
    """The rows from the first with data to the last of the file, footers included."""
    sample: list[int]
    """Rows from all over the body."""
    header_row: int | None
    names: list[str]
    units: list[str]
    date_columns: list[int]
    number_columns: list[int]

    def find_column(self, wanted: str | int) -> int:
        """Search the header, then the rows around it, since headers can take several."""
        if isinstance(wanted, str) and not matching_names(wanted, self.names):
            for row in reversed(range(self.body.start)[-4:]):
                found = matching_names(wanted, _texts(self.table, row, len(self.names)))
                if len(found) == 1 and found[0] in self.number_columns:
                    return found[0]
        return find_name(wanted, self.names, "column", self.table.label)

    def title(self, column: int) -> str:
        return f'"{self.names[column]}"' if self.names[column] else f"column {column + 1}"

    def samples(self, column: int) -> list[str]:
        return [text for row in self.sample if (text := self.table.text(row, column))]

    def notes(self) -> list[str]:
        """The lines above the header."""
        rows = range(self.header_row or 0)
        return [" ".join(_texts(self.table, row, len(self.table.rows[row]))).strip() for row in rows]

    def noted_values(self, key: str) -> list[str]:
        """What the lines above the header give for a key (a pattern): after it, beside it or below it."""
        found = []
        for row in range(self.header_row or 0):
            for column in range(len(self.table.rows[row])):
                if match := re.fullmatch(rf"\W*(?:{key})\b\W*(.*)", self.table.text(row, column), re.I):
                    found += [match[1], self.table.text(row, column + 1), self.table.text(row + 1, column)]
        return [text for text in found if text]


def find_layout(table: Table) -> Layout:
    everywhere = _spread(range(len(table.rows)))
    width = max(len(table.rows[row]) for row in everywhere)
    dates = Counter(c for row in everywhere for c in range(width) if is_stamp(table.text(row, c)))
    numbers = Counter(c for row in everywhere for c in range(width) if is_number(table.text(row, c)))
    most = max([*dates.values(), *numbers.values()], default=0)
    date_columns = sorted(column for column, count in dates.items() if count > most / 2)
    main_columns = [column for column, count in numbers.items() if count > most / 2]
    first = _first_dated_row(table, date_columns[0]) if date_columns else _first_numeric_row(table, main_columns)

    body = range(first, len(table.rows))
    sample = _spread(body)
    number_columns = [c for c in range(width) if c not in date_columns and _holds_numbers(table, c, sample)]
    header_row, unit_row = _heading_rows(table, first, number_columns or list(range(width)))
    width = max(width, len(table.rows[header_row or 0]))
    names, units = _texts(table, header_row, width), _texts(table, unit_row, width)
    return Layout(table, body, sample, header_row, names, units, date_columns, number_columns)


def _spread(rows: range) -> list[int]:
    # An odd stride does not fall on the same hour of every day.
    return list(rows[:: len(rows) // _SAMPLE_ROWS | 1])


def _texts(table: Table, row: int | None, width: int) -> list[str]:
    return [" ".join(table.text(row, column).split()) if row is not None else "" for column in range(width)]


def _has_number(table: Table, row: int) -> bool:
    return any(is_number(cell) for cell in table.rows[row])


def _holds_numbers(table: Table, column: int, rows: list[int]) -> bool:
    filled = [cell for cell in table.column(column, rows) if not is_missing(cell)]
    return bool(filled) and sum(map(is_number, filled)) >= len(filled) / 2


def _first_dated_row(table: Table, column: int) -> int:
    def is_dated(row: int) -> bool:
        return row < len(table.rows) and is_stamp(table.text(row, column))

    # A date with no number beside it and no date below it is a title.
    rows = range(len(table.rows))
    first = next((row for row in rows if is_dated(row) and (_has_number(table, row) or is_dated(row + 1))), None)
    if first is None:
        raise _no_numbers(table)
    # Rows of numbers with a mistyped stamp are data too: they must be reported, not taken for the header.
    while first > 0 and _has_number(table, first - 1) and re.match(r"\d+[-./]", table.text(first - 1, column)):
        first -= 1
    return first


def _first_numeric_row(table: Table, columns: list[int]) -> int:
    for row in range(min(len(table.rows), _MAX_PREAMBLE_ROWS)):
        texts = [table.text(row, column) for column in columns]
        if row > 0 and any(_SPOILT_NUMBER.fullmatch(text) and not is_number(text) for text in texts):
            return row
        if any(texts) and all(is_number(text) or is_missing(text) for text in texts):
            if row == 0 and _texts(table, 0, 2) == ["", "0"]:
                continue  # The header that pandas writes for a Series without a name.
            if not _is_note(table, row, columns):
                return row
    raise _no_numbers(table)


def _is_note(table: Table, row: int, columns: list[int]) -> bool:
    """Whether a row of numbers is metadata, such as a year, above the header of a wider table."""
    below = _texts(table, row + 1, max(columns) + 1) if row + 2 < len(table.rows) else [""]
    return len(below) > 1 and all(text and not is_missing(text) and not text[0].isdigit() for text in below)


def _no_numbers(table: Table) -> InputError:
    return InputError(
        f"{table.label} has no column of numbers. Separate columns by commas, semicolons or tabs, "
        "with one row for each time step."
    )


def _heading_rows(table: Table, first: int, columns: list[int]) -> tuple[int | None, int | None]:
    """The row of names and the row of units, where they exist."""
    rows = [row for row in range(first)[-10:] if any(table.text(row, column) for column in columns)]
    if not rows:
        return None, None
    if len(rows) > 1:
        upper, lower = ([table.text(row, column) for column in columns] for row in rows[-2:])
        unit_count = sum(is_unit(text) or text.startswith(("[", "(")) or text == "-" for text in lower)
        if unit_count and all(name or not unit for name, unit in zip(upper, lower, strict=True)):
            return rows[-2], rows[-1]
    return rows[-1], None
