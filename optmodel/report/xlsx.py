"""Just enough of the .xlsx format (ECMA-376) for results: text, numbers, dates, widths and frozen headers.

General libraries spend about a second on the cells of an hourly year; formatting whole columns takes a
fraction of that. There is no way to write a formula or a link, so text always stays text.
"""

from __future__ import annotations

import html
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

MOST_ROWS = 1_048_576
LONGEST_TEXT = 32_767
LONGEST_SHEET_NAME = 31

DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SPREADSHEET = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"

# Excel reads _x0041_ as a character code: that carries what XML forbids, and must itself be escaped.
NEEDS_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Style:
    number_format: str = "General"
    bold: bool = False
    size_pt: int = 11
    colour: str = "1D2733"
    fill: str | None = None
    align: str = "general"
    wrap: bool = False


@dataclass(frozen=True)
class Sheet:
    name: str
    widths: Sequence[float]
    rows: Iterable[str]
    """XML made by `row`, in order; an item may hold many rows."""
    frozen: bool = False
    """Whether the first row and column stay in view."""
    merged: Sequence[str] = ()
    """Ranges such as `A1:G1`."""


class Styles:
    """Numbers the styles as they are first used."""

    def __init__(self) -> None:
        self._ids = {Style(): 0}

    def id_of(self, style: Style) -> int:
        return self._ids.setdefault(style, len(self._ids))

    def xml(self) -> str:
        formats: list[str] = []
        fonts, cells = [], []
        # Excel reserves the first two fills, and the number formats below 164.
        fills = [f'<fill><patternFill patternType="{kind}"/></fill>' for kind in ("none", "gray125")]
        for style, i in self._ids.items():
            format_id = fill_id = 0
            if style.number_format != "General":
                format_id = 164 + len(formats)
                formats.append(
                    f'<numFmt numFmtId="{format_id}" formatCode="{_escape(style.number_format)}"/>'
                )
            if style.fill:
                fill_id = len(fills)
                colour = f'<fgColor rgb="FF{style.fill}"/>'
                fills.append(f'<fill><patternFill patternType="solid">{colour}</patternFill></fill>')
            fonts.append(
                f'<font>{"<b/>" * style.bold}<sz val="{style.size_pt}"/><color rgb="FF{style.colour}"/>'
                '<name val="Calibri"/></font>'
            )
            cells.append(
                f'<xf numFmtId="{format_id}" fontId="{i}" fillId="{fill_id}" borderId="0" xfId="0" '
                'applyNumberFormat="1" applyFont="1" applyFill="1" applyAlignment="1">'
                f'<alignment horizontal="{style.align}" vertical="top" wrapText="{style.wrap:d}"/></xf>'
            )
        parts = [
            _counted("numFmts", formats),
            _counted("fonts", fonts),
            _counted("fills", fills),
            _counted("borders", ["<border><left/><right/><top/><bottom/><diagonal/></border>"]),
            _counted("cellStyleXfs", ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>']),
            _counted("cellXfs", cells),
            _counted("cellStyles", ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
        ]
        return f'<styleSheet xmlns="{SPREADSHEET}">{"".join(parts)}</styleSheet>'


def column_letters(index: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    higher, last = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def text_cell(address: str, text: str, style_id: int) -> str:
    content = f'<is><t xml:space="preserve">{_escape(text[:LONGEST_TEXT])}</t></is>'
    return f'<c r="{address}" s="{style_id}" t="inlineStr">{content}</c>'


def number_cells(letters: str, first_row: int, values: Iterable[float], style_id: int) -> list[str]:
    """Cells down a column; those that are not finite stay empty."""
    start, middle = f'<c r="{letters}', f'" s="{style_id}"><v>'
    return [
        f"{start}{number}{middle}{value:.14g}</v></c>" if math.isfinite(value) else ""
        for number, value in enumerate(values, first_row)
    ]


def row(number: int, cells: Iterable[str], height_pt: float | None = None) -> str:
    height = f' ht="{height_pt}" customHeight="1"' if height_pt else ""
    return f'<row r="{number}"{height}>{"".join(cells)}</row>'


def write_xlsx(path: Path, sheets: Sequence[Sheet], styles: Styles) -> None:
    files = [f"worksheets/sheet{i}.xml" for i in range(1, len(sheets) + 1)]
    parts = [*(("worksheet", file) for file in files), ("styles", "styles.xml")]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def add(name: str, pieces: Iterable[str]) -> None:
            with archive.open(name, "w") as member:
                member.write(DECLARATION.encode())
                for piece in pieces:
                    member.write(piece.encode())

        add("[Content_Types].xml", [_content_types([("sheet.main", "workbook.xml"), *parts])])
        add("_rels/.rels", [_relationships([("officeDocument", "xl/workbook.xml")])])
        add("xl/workbook.xml", [_workbook(_legal_names(sheet.name for sheet in sheets))])
        add("xl/_rels/workbook.xml.rels", [_relationships(parts)])
        for file, sheet in zip(files, sheets, strict=True):
            add(f"xl/{file}", _worksheet(sheet))
        # Last, because rows are made lazily and may bring new styles.
        add("xl/styles.xml", [styles.xml()])


def _worksheet(sheet: Sheet) -> Iterator[str]:
    pane = '<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>'
    yield f'<worksheet xmlns="{SPREADSHEET}"><sheetViews>'
    yield f'<sheetView showGridLines="{sheet.frozen:d}" workbookViewId="0">{pane * sheet.frozen}</sheetView>'
    yield "</sheetViews><cols>"
    for i, width in enumerate(sheet.widths or [10], 1):
        yield f'<col min="{i}" max="{i}" width="{width}" customWidth="1"/>'
    yield "</cols><sheetData>"
    yield from sheet.rows
    yield "</sheetData>"
    yield _counted("mergeCells", [f'<mergeCell ref="{cells}"/>' for cells in sheet.merged])
    yield "</worksheet>"


def _workbook(names: Sequence[str]) -> str:
    sheets = (
        f'<sheet name="{_escape(name)}" sheetId="{i}" r:id="rId{i}"/>' for i, name in enumerate(names, 1)
    )
    return (
        f'<workbook xmlns="{SPREADSHEET}" xmlns:r="{RELATIONS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{''.join(sheets)}</sheets></workbook>"
    )


def _content_types(parts: Sequence[tuple[str, str]]) -> str:
    overrides = (
        f'<Override PartName="/xl/{file}" ContentType="{CONTENT}.{kind}+xml"/>' for kind, file in parts
    )
    return (
        f'<Types xmlns="{PACKAGE}/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(overrides)}</Types>'
    )


def _relationships(parts: Sequence[tuple[str, str]]) -> str:
    links = (
        f'<Relationship Id="rId{i}" Type="{RELATIONS}/{kind}" Target="{file}"/>'
        for i, (kind, file) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(links)}</Relationships>'


def _legal_names(wishes: Iterable[str]) -> list[str]:
    """Short, free of Excel's forbidden characters, and distinct whatever their case: `name`, `name (2)`."""
    names, taken = [], {"history"}  # Reserved by Excel.
    for wish in wishes:
        name = stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", wish)[:LONGEST_SHEET_NAME] or "table"
        count = 1
        while name.casefold() in taken:
            count += 1
            suffix = f" ({count})"
            name = stem[: LONGEST_SHEET_NAME - len(suffix)] + suffix
        names.append(name)
        taken.add(name.casefold())
    return names


def _counted(tag: str, items: Sequence[str]) -> str:
    return f'<{tag} count="{len(items)}">{"".join(items)}</{tag}>' if items else ""


def _escape(text: str) -> str:
    return html.escape(NEEDS_CODE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
