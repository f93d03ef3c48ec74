"""The rows of a table as a worksheet's XML. XlsxWriter takes them cell by cell, which is several times slower."""

from __future__ import annotations

import html
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from optmodel.report.number_texts import number_texts

EXCEL_EPOCH = np.datetime64("1899-12-30")
LONGEST_TEXT = 32_767
_EMPTY, _NUMBER = "/>", "><v>%.16G</v></c>"
_COLUMNS = re.compile(r'<col min="(\d+)" max="(\d+)"[^>]*? style="(\d+)"')
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
"""What XML cannot hold, and what Excel would take for its escape of that."""


def save_with_rows(workbook: IO[bytes], tables: Mapping[int, pd.DataFrame], path: Path, rows_at_once: int) -> None:
    """Copy a workbook to `path`, with each table below the header of the sheet of that number, counted from 1."""
    parts = {f"xl/worksheets/sheet{number}.xml": table for number, table in tables.items() if table.size}
    with (
        zipfile.ZipFile(workbook) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            if name not in parts:
                target.writestr(name, source.read(name))
                continue
            # Not every reader knows ZIP64, so only a sheet that could pass 2 GB gets it.
            with target.open(name, "w", force_zip64=parts[name].size > 25e6) as part:
                for xml in _filled(source.read(name).decode(), parts[name], rows_at_once):
                    part.write(xml.encode(errors="replace"))


def _filled(sheet: str, table: pd.DataFrame, rows_at_once: int) -> Iterator[str]:
    """Each cell takes the style of its column, which must have one."""
    from xlsxwriter.utility import xl_col_to_name

    styles = [style for low, high, style in _COLUMNS.findall(sheet) for _ in range(int(low), int(high) + 1)]
    letters = [xl_col_to_name(index) for index in range(table.shape[1])]
    head, end, tail = sheet.partition("</sheetData>")
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{letters[-1]}{len(table) + 1}"', head, count=1)
    cells = "".join(f'<c r="{letter}#" s="{style}"%s' for letter, style in zip(letters, styles, strict=True))
    template = f'<row r="#">{cells}</row>'
    for first in range(0, len(table), rows_at_once):
        columns = [_cell_ends(column) for _, column in table.iloc[first : first + rows_at_once].items()]
        numbered = enumerate(zip(*columns, strict=True), first + 2)
        yield "".join([template.replace("#", str(number)) % ends for number, ends in numbered])
    yield end + tail


def _cell_ends(column: pd.Series) -> list[str]:
    """What follows each cell's place and style."""
    if column.dtype.kind == "M":
        values = (column.to_numpy() - EXCEL_EPOCH) / np.timedelta64(1, "D")
    elif column.dtype.kind in "fiub":
        values = column.to_numpy(float, na_value=np.nan)
    else:
        return [_cell_end(value) for value in column.astype(object).where(column.notna(), math.nan)]
    ends = number_texts(values, _NUMBER)
    for missing in np.flatnonzero(~np.isfinite(values)):
        ends[missing] = _EMPTY
    return ends


def _cell_end(value: object) -> str:
    if isinstance(value, Real):
        return _NUMBER % float(value) if math.isfinite(value) else _EMPTY
    text = _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", html.escape(str(value)[:LONGEST_TEXT], quote=False))
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
