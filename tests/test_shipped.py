"""The shipped instances, and the documents that are generated or hold code."""

import json
import re
import runpy
import tomllib
from pathlib import Path

import jsonschema
import pandas as pd
import pytest

import optmodel
from optmodel.studies.examples import copy_example, examples

ROOT = Path(__file__).parents[1]


SLOW = "sizing|mill|plant-2|ambitious|realistic|aromatics|ciric|saari-c|rated|no-meter|districts|new-site|uncertainty"
SLOW += "|solar-town|campus"
UNPROVEN = ("hen-synthesis", "hen-retrofit", "boiler-rating", "chp-cycle", "condenser-design")
# Ciric and Floudas print rounded duties, which miss two targets slightly. A made-up load says that it is one.
WARNINGS = {"ciric-floudas": 2, "no-meter": 1}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * bool(re.search(SLOW, name))) for name in examples()]
)
def test_a_copied_example_fits_the_json_schema_and_solves(name, tmp_path):
    file = copy_example(name, tmp_path)
    keys = tomllib.loads(file.read_text(encoding="utf-8"))
    jsonschema.validate(keys, json.loads((ROOT / "docs/instance.schema.json").read_text(encoding="utf-8")))
    result = optmodel.solve(optmodel.load(file))
    assert result.status == ("feasible" if keys["kind"] in UNPROVEN else "optimal")
    assert result.audit.passed
    assert len(result.warnings) == WARNINGS.get(name, 0)
    assert result.write(tmp_path / "out").stat().st_size > 0


@pytest.mark.parametrize(
    ("name", "mwh", "wood_mw", "share"),
    [("labidi-plant-1", 15_400, (1.35, 5.4), 0.8468), ("labidi-plant-2", 60_000, (0.75, 9.7), 0.927)],
)
def test_synthetic_loads_come_from_their_generator_and_meet_the_printed_totals(name, mwh, wood_mw, share):
    generator = runpy.run_path(str(ROOT / "instances/loads/generate.py"))
    load_mw = pd.read_csv(ROOT / f"instances/loads/{name}-synthetic.csv")["synthetic_load_mw"].to_numpy()
    assert load_mw == pytest.approx(generator["loads"]()[name], abs=1e-3)
    assert load_mw.sum() == pytest.approx(mwh, abs=1)
    assert generator["wood_share"](load_mw, *wood_mw) == pytest.approx(share, abs=5e-4)


def test_the_synthetic_price_comes_from_its_generator():
    generator = runpy.run_path(str(ROOT / "instances/loads/generate_prices.py"))
    price = pd.read_csv(ROOT / "instances/loads/electricity-price-synthetic.csv")["synthetic_price_per_mwh"]
    assert price.to_numpy() == pytest.approx(generator["price_per_mwh"](), abs=0.006)


def test_the_synthetic_years_of_the_town_and_the_campus_come_from_their_generator():
    for name, table in runpy.run_path(str(ROOT / "instances/loads/generate_sites.py"))["tables"]().items():
        shipped = pd.read_csv(ROOT / f"instances/loads/{name}-synthetic.csv", index_col="time")
        assert list(shipped) == list(table)
        assert shipped.to_numpy() == pytest.approx(table.to_numpy(), abs=0.011)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("solar-town", ["collectors.heat_mw", "pit.discharge_mw", "main.input_mw"]),
        ("campus", ["recovery_chiller.cooling_mw", "cold_tank.discharge_mw", "battery.discharge_mw", "roofs.power_mw"]),
    ],
)
def test_a_summer_week_of_a_copied_site_uses_its_equipment(name, columns, tmp_path):
    week = {"time.start": "2013-07-01", "time.end": "2013-07-08"}
    result = optmodel.solve(optmodel.load(copy_example(name, tmp_path), week))
    assert result.audit.passed
    assert (result.tables["schedule"][columns].max() > 0.1).all()


def test_two_weeks_of_the_three_districts_use_their_pipes(tmp_path):
    weeks = {"time.start": "2013-03-04", "time.end": "2013-03-18"}
    result = optmodel.solve(optmodel.load(copy_example("three-districts", tmp_path), weeks), gap=0.02)
    assert result.audit.passed
    assert result.summary["units"]["hill_branch"]["heat_mwh"] > 0


def test_the_key_reference_and_the_json_schema_are_current():
    generator = runpy.run_path(str(ROOT / "docs/generate.py"))
    assert (ROOT / "docs/keys.md").read_text(encoding="utf-8") == generator["key_reference"]()

    def keys(schema):
        return {name: list(table["properties"]) for name, table in schema["$defs"].items()}

    stored = json.loads((ROOT / "docs/instance.schema.json").read_text(encoding="utf-8"))
    assert keys(stored) == keys(generator["json_schema"]())


def test_the_code_of_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.S):
        exec(code, names)
    assert names["result"].audit.passed
    assert names["result"].summary["units"]["wood_boiler"]["starts"] == 1
    assert names["solar"].summary["units"]["field"]["heat_mwh"] == pytest.approx(0.6 + 0.96 + 0.6)
    pumped = names["pumped"].tables["schedule"]
    assert names["pumped"].audit.passed
    assert pumped["pump.heat_mw"].sum() > 1
    assert pumped["pump.heat_mw"].to_numpy() == pytest.approx(pumped["pump.electricity_mw"] * [2, 2.5, 3, 4, 4, 3])
    assert names["pyo"].value(names["model"].cost) == pytest.approx(names["result"].objective, rel=1e-3)
