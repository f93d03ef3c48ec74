"""From delimited text to rows of cells."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable

from optmodel.errors import InputError
from optmodel.inputs.limits import MAX_CELLS, MAX_ROWS, check_size

# In order of preference: the comma is last because it also occurs inside numbers.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_NO_SEPARATOR = "\x1f"
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)
_NUMBER_WITH_COMMA = re.compile(r"[-+]?\d[\d. ]*(,\d+)?")
_SAMPLE_CHARACTERS = 50_000


def split_rows(text: str, label: str, decimal: str | None) -> tuple[list[tuple[str, ...]], list[int], str]:
    """The rows that are not blank, the line on which each begins, and the separator ("" for none)."""
    text = text.replace("\r\r\n", "\n")
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text[:_SAMPLE_CHARACTERS], decimal)
    delimiter = separator or _NO_SEPARATOR
    line_count = max(text.count("\n"), text.count("\r"))
    check_size(label, line_count, MAX_ROWS, "lines")
    check_size(label, line_count + text.count(delimiter), MAX_CELLS, "cells")

    rows, lines, line = [], [], 1
    try:
        reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            if "".join(row).strip():
                rows.append(tuple(row))  # Unlike lists, tuples of text cost the garbage collector nothing.
                lines.append(line)
            line = reader.line_num + 1
    except (csv.Error, ValueError):
        raise _runaway_cell(label, line) from None
    if rows and text.count('"') % 2 and any("\n" in cell.strip() for cell in rows[-1]):
        raise _runaway_cell(label, lines[-1])
    return rows, lines, separator


def _lines(text: str) -> Iterable[str]:
    # The faster splitlines also breaks at characters that are no line ends in CSV.
    if any(character in text for character in "\v\f\x1c\x1d\x1e\x85\u2028\u2029"):
        return io.StringIO(text, newline="")
    return text.splitlines(keepends=True)


def _runaway_cell(label: str, line: int) -> InputError:
    return InputError(f'{label}, line {line}: a cell does not end. Look for a " that is never closed.')


def _find_separator(sample: str, decimal: str | None) -> str:
    lines = [line.strip(" ") for line in re.sub(r'"[^"]*"', "x", sample).splitlines() if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    counts = {separator: sum(separator in line for line in lines) for separator in SEPARATORS}
    most = max(counts.values())
    if most == 0 or most < len(lines) / 10:
        return ""
    separator = next(separator for separator, count in counts.items() if count >= 0.6 * most)
    return "" if separator == "," and _is_one_column(lines, decimal) else separator


def _is_one_column(lines: list[str], decimal: str | None) -> bool:
    """Whether lines like 12,5 are single numbers: no comma in the heading says that they are pairs."""
    numeric = [bool(_NUMBER_WITH_COMMA.fullmatch(line)) for line in lines]
    if not any(numeric) or decimal == ".":
        return False
    first = numeric.index(True)
    if any("," in line and not number for line, number in zip(lines[first:-1], numeric[first:], strict=False)):
        return False
    return decimal == "," or any("," not in line for line in lines[max(first - 1, 0) : -1])
