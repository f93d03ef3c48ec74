import math

import pytest

import optmodel
from optmodel.plant import infeasibility
from optmodel.plant.search.proposals import Proposal
from tests.plants import boiler, plant, tank


def explained(load, wood=None, method="auto", **sections):
    keys = plant(load, wood, **sections)
    del keys["units"]["gas"]
    result = optmodel.solve(optmodel.load(keys), method=method)
    assert (result.status, result.objective, result.tables) == ("infeasible", None, {})
    return result.explanation


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_too_little_capacity_names_hours_and_megawatts(method):
    text = explained([4, 8.3, 5, 5, 6], {"min_mw": 1}, method, stores={"tank": tank(1, loss_per_hour=0.01)})
    assert "demand exceeds all units and the tank in 2 h; the worst is 2024-01-01 01:00, 2.31 MW short." in text
    assert "When: 1 h from 2024-01-01 01:00, 1 h from 2024-01-01 04:00." in text
    assert "In the way" not in text


@pytest.mark.parametrize(
    ("load", "wood", "fault", "rule"),
    [
        ([3, 0.5], {"min_mw": 2}, "01:00, 0.5 MW short", "min_mw = 2"),
        ([3, 1.8], {"min_mw": 2}, "01:00, 0.2 MW over", "min_mw = 2"),
        ([4, 0, 3], {"min_mw": 3.5, "min_down_h": 2}, "02:00, 3 MW short", "min_down_h = 2"),
        ([1, 4], {"ramp_up_mw_per_h": 1, "ramp_down_mw_per_h": 9}, "2 MW short", "ramp_up_mw_per_h = 1"),
        ([3], {"maintenance": [{"start": "2024-01-01", "end": "2024-02-01"}]}, "3 MW short", "maintenance"),
    ],
)
def test_the_rule_in_the_way_is_named(load, wood, fault, rule):
    text = explained(load, wood)
    assert fault in text
    assert f"units.wood.{rule}" in text


def test_a_final_level_out_of_reach():
    text = explained([1, 1], stores={"tank": tank(9, initial_mwh=9, loss_per_hour=0.5, max_charge_mw=1)})
    assert "stores.tank.max_charge_mw = 1; stores.tank.final" in text


@pytest.mark.parametrize("kind", ["dispatch", "sizing"])
def test_a_rule_that_fails_when_no_time_is_left_does_not_make_the_plant_infeasible(kind, monkeypatch):
    monkeypatch.setattr(infeasibility, "best_operation", lambda *_, **__: Proposal(None, -math.inf))
    keys = plant([2.2, 6], units={"wood": boiler(min_mw=2)}, stores={"old": tank(3)})
    keys |= {"kind": kind, "economics": {"years": 1, "interest": 0}}
    keys["stores"]["new"] = tank(1, investment=1)
    assert optmodel.solve(optmodel.load(keys), method="rules").status == "no_solution"
