"""A type of unit from a researcher's file."""

import json
from pathlib import Path

import pandas as pd

STOVE = """\
from __future__ import annotations
from typing import Literal
import optmodel
import pyomo.core as pyo

class Stove(optmodel.Unit):
    type: Literal["stove"]
    fuel: str
    size_mw: optmodel.Varying

    def build(self, block, horizon):
        block.lit = pyo.Var(horizon.steps, domain=pyo.Binary)
        size_mw = horizon.values(self.size_mw).tolist()
        block.heat = pyo.Expression(horizon.steps, rule=lambda b, t: size_mw[t] * b.lit[t])
        block.fuel = pyo.Expression(horizon.steps, rule=lambda b, t: 2 * b.heat[t])
"""
OPTIONS = [
    "--extend",
    "stove.py",
    "--set",
    'units.stove={ type = "stove", fuel = "wood", size_mw = 1 }',
    "--out",
    "out",
]


def test_it_joins_the_balance_the_cost_the_limits_and_the_report(run):
    Path("stove.py").write_text(STOVE)
    summary = json.loads(run("solve", "plant.toml", "--json", *OPTIONS).out)
    assert (round(summary["objective"], 6), summary["audit"]["passed"]) == (195 - 2 * 10, True)
    assert (summary["units"]["stove"]["heat_mwh"], summary["totals"]["renewable_share"]) == (2, 1)
    assert pd.read_csv("out/schedule.csv")["stove.lit"].tolist() == [0, 1, 0, 1, 0]
    assert "stove" in Path("out/report.html").read_text(encoding="utf-8")
    limited = run("solve", "plant.toml", "--json", "--set", "limits.max_fuel_mwh.wood=14", *OPTIONS)
    assert round(json.loads(limited.out)["objective"], 6) == 185


def test_its_own_check_can_fail_the_audit(run):
    Path("stove.py").write_text(
        f"{STOVE}\n    def check(self, columns, horizon):\n        yield f'lit {{columns.lit.sum():g}} h'\n"
    )
    done = run("solve", "plant.toml", *OPTIONS)
    assert (done.status, "stove: lit 2 h" in done.out) == (1, True)


def test_faults_name_the_line_or_the_key(run):
    Path("stove.py").write_text(STOVE.replace("self.size_mw", "self.size"))
    assert "stove.py, line 13: AttributeError" in run("solve", "plant.toml", *OPTIONS).err
    Path("stove.py").write_text(STOVE.replace("block.fuel", "block.power"))
    assert "needs a [grid]" in run("solve", "plant.toml", *OPTIONS).err
    assert 'Did you mean "size_mw"?' in run("check", "plant.toml", *OPTIONS[:4], "--set", "units.stove.size=1").err
    assert "needs --extend" in run("check", "plant.toml", "--set", 'units.wood.type="kiln"').err
