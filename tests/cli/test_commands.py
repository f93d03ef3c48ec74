import importlib.util
import json
from pathlib import Path

import highspy
import pandas as pd
import pytest


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_solve_prints_the_answer_and_writes_the_results(run):
    done = run("solve", "plant.toml")
    assert done.status == 0
    assert "195 EUR" in done.out and "report.html" in done.out
    assert "cost 195, gap 0.000%" in done.err
    assert {"summary.json", "schedule.csv", "results.xlsx", "report.html"} <= contents("results/plant").keys()
    assert pd.read_csv("results/plant/schedule.csv")["wood.on"].tolist() == [1, 0, 1, 0, 1]


def test_the_progress_line_gives_the_gap_as_an_amount_too(run):
    assert "gap 0.000% (0)" in run("solve", "plant.toml").err


def test_only_the_search_of_a_plant_warms_up(run, monkeypatch):
    warmed = []
    monkeypatch.setattr("optmodel.solvers.jobs.warm_up", lambda module, count: warmed.append(module))
    run("solve", "plant.toml", "--method", "milp")
    run("solve", "plant.toml", "--set", "kind=pinch")
    assert not warmed
    run("solve", "plant.toml")
    assert importlib.util.find_spec(*warmed)


def test_json_is_all_that_goes_to_stdout(run):
    Path("few.py").write_text(
        "import pyomo.core as pyo\n"
        "def extend(model):\n"
        "    print('extending')\n"
        "    model.few = pyo.Constraint(expr=sum(model.units['wood'].start.values()) <= 1)\n"
    )
    options = ["--extend", "few.py", "--set", "units.wood.start_cost=6", "--method", "milp", "--out", "out"]
    summary = json.loads(run("solve", "plant.toml", "--json", *options).out)
    assert (summary["objective"], summary["method"], summary["audit"]["passed"]) == (326, "milp", True)
    assert summary == json.loads(Path("out/summary.json").read_text())


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--set", "units.wood.min_mw=6"], 2, "plant.toml: units.wood.min_mw (6.0) is above max_mw (5.0)."),
        (["--set", "oops"], 2, "KEY=VALUE"),
        (["--method", "mlip"], 2, 'Did you mean "milp"?'),
        (["--gap", "5"], 2, "write 0.001 for 0.1 %"),
        (["--extend", "broken.py"], 2, "broken.py, line 2: KeyError"),
        (["--extend", "loose.py"], 1, "Audit failed"),
        (["--set", "demands.pool.load_mw=12"], 3, "Infeasible: demand exceeds all units in 1 h"),
        (["--time-limit", "1e-9"], 4, "reached its time limit"),
    ],
)
def test_a_failed_run_says_why_and_leaves_earlier_results(run, options, status, message):
    Path("broken.py").write_text("def extend(model):\n    model.units['coal']\n")
    Path("loose.py").write_text("def extend(model):\n    model.units['wood'].minimum_load.deactivate()\n")
    run("solve", "plant.toml", "--out", "out")
    before = contents("out")
    done = run("solve", "plant.toml", "--out", "out", *options)
    assert done.status == status
    assert message in done.err + done.out
    assert contents("out") == before


def test_an_infeasible_run_leaves_its_summary_in_a_new_folder(run):
    run("solve", "plant.toml", "--out", "out", "--set", "demands.pool.load_mw=12")
    assert list(contents("out")) == ["summary.json"]
    assert json.loads(Path("out/summary.json").read_text())["status"] == "infeasible"


def test_check_shows_how_the_load_was_read(run):
    done = run("check", "plant.toml")
    assert done.status == 0
    assert "load_kw" in done.out and "14.0 MWh" in done.out
    assert not Path("results").exists()
    assert run("check", "missing.toml").status == 2


@pytest.mark.parametrize("ending", ["mps", "lp"])
def test_an_exported_model_has_the_same_optimum(run, ending):
    assert run("export", "plant.toml", "--to", f"model.{ending}").status == 0
    highs = highspy.Highs()
    highs.readModel(f"model.{ending}")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(195)


def test_export_to_nl_and_to_an_unknown_format(run):
    assert run("export", "plant.toml", "--to", "model.nl").status == 0
    assert Path("model.nl").read_text().startswith("g3")
    assert run("export", "plant.toml", "--to", "model.txt").status == 2


def test_new_lists_copies_and_never_overwrites(run):
    assert "labidi-plant-1" in run("new").out
    assert run("new", "labidi-plant-1", "mine").status == 0
    assert run("check", "mine/labidi-plant-1.toml").status == 0
    Path("mine/labidi-plant-1.toml").write_text("my work")
    assert run("new", "labidi-plant-1", "mine").status == 2
    assert Path("mine/labidi-plant-1.toml").read_text() == "my work"
    assert "Did you mean" in run("new", "labidi-plant", "other").err


def test_a_nonlinear_model_exports_only_to_nl(run):
    run("new", "labidi-tank-1", ".")
    assert run("export", "labidi-tank-1.toml", "--to", "model.nl").status == 0
    for ending in ("lp", "mps"):
        assert "Export it as .nl" in run("export", "labidi-tank-1.toml", "--to", f"model.{ending}").err


def test_a_store_takes_its_shell_from_a_tank_design(run):
    run("new", "labidi-tank-1", ".")
    design = json.loads(run("solve", "labidi-tank-1.toml", "--json").out)["design"]
    store = 'stores.tank={ type = "hot_water", design = "labidi-tank-1.toml" }'
    capacity_mwh = json.loads(run("solve", "plant.toml", "--json", "--set", store).out)["stores"]["tank"][
        "capacity_mwh"
    ]
    assert (
        f"loses {1 - (1 - design['loss_kw'] / 1000 / capacity_mwh) ** 24:.2%} a day"
        in run("check", "plant.toml", "--set", store).out
    )
    assert "stores.tank.design: " in run("check", "plant.toml", "--set", store.replace("labidi-tank-1", "plant")).err
