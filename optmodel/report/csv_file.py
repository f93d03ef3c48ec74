"""A table as a CSV file, exact enough to recheck and safe to open in a spreadsheet."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import pandas as pd

from optmodel.report.clock import offset_text, utc_offsets_minutes
from optmodel.report.number_texts import number_texts

ROWS_AT_ONCE = 20_000
FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
SIGNED_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Written column-wise in slices, which is several times faster than `DataFrame.to_csv`."""
    # Excel needs a byte-order mark to read UTF-8, but it trips simple scripts: only add it where it matters.
    with path.open("w", encoding="utf-8" if _is_ascii(table) else "utf-8-sig", newline="") as file:
        file.write(",".join(_text_field(name) for name in table.columns) + "\n")
        for first in range(0, len(table), ROWS_AT_ONCE):
            columns = [_fields(column) for _, column in table.iloc[first : first + ROWS_AT_ONCE].items()]
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _fields(column: pd.Series) -> list[str]:
    if column.dtype.kind == "f":
        fields = number_texts(column.to_numpy(float, na_value=np.nan), "%.14g")
    elif column.dtype.kind in "iub":
        fields = [str(value) for value in column.tolist()]
    elif column.dtype.kind == "M":
        fields = _iso_times(pd.DatetimeIndex(column))
    else:
        fields = [_text_field(value) for value in column.tolist()]
    for missing in np.flatnonzero(column.isna()):
        fields[missing] = ""
    return fields


def _iso_times(times: pd.DatetimeIndex) -> list[str]:
    clocks = np.datetime_as_string(times.tz_localize(None).to_numpy(), unit="s").tolist()
    if times.tz is None:
        return clocks
    offsets = utc_offsets_minutes(times).tolist()
    suffixes = {minutes: offset_text(minutes) for minutes in set(offsets)}
    return [clock + suffixes[minutes] for clock, minutes in zip(clocks, offsets, strict=True)]


def _text_field(value: object) -> str:
    text = str(value)
    if FORMULA.match(text) and not SIGNED_NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


def _is_ascii(table: pd.DataFrame) -> bool:
    texts = [table.columns, *(column for _, column in table.items() if column.dtype.kind == "O")]
    return all(str(value).isascii() for values in texts for value in values)
