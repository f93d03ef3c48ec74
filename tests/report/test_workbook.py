from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from optmodel.report import workbook
from optmodel.report.page import Page
from optmodel.report.plant.dispatch import describe
from optmodel.result import Audit
from tests.report.synthetic import ODD_NAMES, dispatch_findings


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.xlsx"


def written(findings, path, page=None):
    workbook.write_workbook(findings, page or describe(findings), path)
    return openpyxl.load_workbook(path)


def test_the_summary_comes_first_with_real_numbers(findings, path):
    book = written(findings, path)
    assert book.sheetnames == ["Summary", "schedule", "monthly"]
    cells = {row[0].value: row[1] for row in book["Summary"].iter_rows()}
    assert cells["Total cost"].value == pytest.approx(findings.objective)
    assert cells["Wood share"].value == pytest.approx(findings.details["totals"]["renewable_share"])
    assert cells["Wood share"].number_format == "0.0%"


def test_a_failed_audit_is_at_the_top(findings, path):
    findings.audit = Audit(("balance",), ("2 MW short",))
    cell = written(findings, path)["Summary"]["A4"]
    assert cell.value.startswith("Audit failed.")
    assert cell.fill.fgColor.rgb == "FFB3261E"


def test_tables_have_dates_frozen_headers_and_widths(findings, path):
    sheet = written(findings, path)["schedule"]
    assert sheet.freeze_panes == "B2"
    assert sheet["A3"].value == datetime(2017, 1, 30, 1)
    assert sheet.column_dimensions["C"].width > len("wood_boiler.heat_mw")
    table = pd.read_excel(path, "schedule", engine="calamine")
    pd.testing.assert_frame_equal(table, findings.tables["schedule"], check_dtype=False, rtol=1e-12)


def test_zoned_times_are_local_with_their_offset(path):
    findings = dispatch_findings(days=1, start="2017-10-29", zone="Europe/Berlin")
    rows = list(written(findings, path)["schedule"].values)
    assert rows[0][-1] == "time.utc_offset_h"
    assert [(row[0].hour, row[-1]) for row in rows[3:5]] == [(2, 2), (2, 1)]


def test_names_stay_text(path):
    book = written(dispatch_findings(days=1, names=ODD_NAMES, name="=A1"), path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {"=A1", *ODD_NAMES.values()} <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_gaps_mixed_columns_and_control_characters(findings, path):
    findings.tables = {"odd": pd.DataFrame({"x": [np.nan, np.inf, 1], "y": ["a\x07_x0041_", None, 2.5]})}
    written(findings, path, Page(headline=""))
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("odd").to_python()
    assert rows[1:] == [["", "a\x07_x0041_"], ["", ""], [1, 2.5]]


def test_sheet_names_are_legal_and_distinct(findings, path):
    findings.tables = dict.fromkeys(["summary", "a[1]&b", "x" * 40, "x" * 41], pd.DataFrame())
    names = written(findings, path, Page(headline="")).sheetnames
    assert names == ["Summary", "summary (2)", "a_1_&b", "x" * 31, "x" * 27 + " (2)"]


def test_a_long_table_continues_on_further_sheets(findings, path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 61)
    monkeypatch.setattr(workbook, "ROWS_AT_ONCE", 25)
    book = written(findings, path)
    assert (book["schedule"].max_row, book["schedule (2)"].max_row) == (61, 37)
    assert book["schedule (2)"]["A2"].value == datetime(2017, 2, 1, 12)


def test_cells_keep_their_formats_and_text_its_markup(findings, path):
    texts = [" <b>&amp;</b> ", "=1+1", "100 %s #1", "två\nrader"]
    findings.tables = {"odd": pd.DataFrame({"x": [0.1, -0.0, 1e-20, 1 / 3], "y": texts})}
    sheet = written(findings, path, Page(headline=""))["odd"]
    assert list(sheet.values)[1:] == list(zip([0.1, 0, 1e-20, 1 / 3], texts, strict=True))
    assert (sheet["A5"].number_format, sheet["B3"].data_type) == ("#,##0.000", "s")
    assert openpyxl.load_workbook(path, read_only=True)["odd"].calculate_dimension() == "A1:B5"
