import csv

import numpy as np
import pandas as pd
import pytest

from optmodel.report import csv_file
from tests.report.synthetic import dispatch_findings


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


def written(columns, path):
    csv_file.write_csv(pd.DataFrame(columns), path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_an_outsider_can_recheck_the_balance(path, monkeypatch):
    monkeypatch.setattr(csv_file, "ROWS_AT_ONCE", 100)
    csv_file.write_csv(dispatch_findings(days=10).tables["schedule"], path)
    assert path.read_bytes().startswith(b"time,town.load_mw,")
    table = pd.read_csv(path)
    supply = table["wood_boiler.heat_mw"] + table["gas_boiler.heat_mw"] + table["tank.discharge_mw"]
    assert len(table) == 240
    assert (supply - table["tank.charge_mw"] - table["town.load_mw"]).abs().max() < 1e-11


def test_numbers_stay_plain(path):
    rows = written({"x": [-1.5, -0.0, np.nan, 1234567.1234567], "n": [-1, 0, 1, 2]}, path)
    assert rows[1:] == [["-1.5", "-1"], ["0", "0"], ["", "1"], ["1234567.1234567", "2"]]


@pytest.mark.parametrize(
    ("zone", "expected"),
    [
        ("Europe/Berlin", ["2017-10-29T02:00:00+02:00", "2017-10-29T02:00:00+01:00"]),
        ("America/St_Johns", ["2017-10-28T21:30:00-02:30", "2017-10-28T22:30:00-02:30"]),
        (None, ["2017-10-29T00:00:00", "2017-10-29T01:00:00"]),
    ],
)
def test_times_are_iso_with_their_offset(path, zone, expected):
    times = pd.date_range("2017-10-29", periods=2, freq="h", tz="UTC").tz_convert(zone)
    assert [time for (time,) in written({"time": times}, path)[1:]] == expected


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a.heat_mw", "@SUM(A1)", " =1", "\ta"])
def test_formulas_become_text(path, name):
    assert written({name: [name]}, path) == [[f"'{name}"]] * 2


@pytest.mark.parametrize("name", ["a-b=c", "-5.5", 'a,"b"\nc', "Säiliö 蓄热"])
def test_other_text_is_untouched(path, name):
    assert written({name: [name]}, path) == [[name]] * 2
    assert path.read_bytes().startswith(b"\xef\xbb\xbf") != name.isascii()
