import numpy as np
import pytest

import optmodel
from optmodel.plant import infeasibility
from optmodel.plant.infeasibility.elastic import Mismatch
from optmodel.plant.solve import Solved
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
    assert 'demand exceeds all units and the store "tank" in 2 h; the worst is 2024-01-01 01:00, 2.31 MW short.' in text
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
    monkeypatch.setattr(infeasibility, "best_operation", lambda *_, **__: Solved(None))
    keys = plant([2.2, 6], units={"wood": boiler(min_mw=2)}, stores={"old": tank(3)})
    keys |= {"kind": kind, "economics": {"years": 1, "interest": 0}}
    keys["stores"]["new"] = tank(1, investment=1)
    assert optmodel.solve(optmodel.load(keys), method="rules").status == "no_solution"


def why(keys):
    result = optmodel.solve(optmodel.load(keys))
    assert result.status == "infeasible"
    return result.explanation


def behind_a_valve(load, wood=None, valve=None, **sections):
    """Wood and gas raise steam, and the town is on the water side of a valve."""
    keys = plant(load, wood, buses={"steam": {"carrier": "steam"}, "water": {}}, **sections)
    keys["demands"]["town"]["bus"] = "water"
    keys["units"]["valve"] = {"type": "valve", "from_bus": "steam", "bus": "water", **(valve or {})}
    return keys


def test_a_converter_that_is_too_small_is_named_with_the_bus_that_it_starves():
    text = why(behind_a_valve([2, 7], valve={"max_input_mw": 4}, step_minutes=30))
    assert 'on bus "water", the demand cannot be met in 0.5 h; the worst is 2024-01-01 00:30, 3 MW short.' in text
    assert "In the way: units.valve.max_input_mw = 4." in text


def test_a_constant_output_is_named():
    assert "In the way: units.wood.constant." in explained([2, 2, 3], {"constant": True})


@pytest.mark.parametrize(
    ("load_mw", "key", "fault"),
    [(0, "max_sell_mw", "than can be used or sold in 1 h"), (4, "max_buy_mw", "electricity cannot be met in 1 h")],
)
def test_the_electricity_balance_and_the_grid_limit_are_named(load_mw, key, fault):
    engine = boiler("gas", type="chp", power_to_heat=0.5)
    keys = plant([4], units={"engine": engine}, grid={"buy_price_per_mwh": 50, key: 1})
    keys["demands"]["works"] = {"bus": "electricity", "load_mw": load_mw}
    text = why(keys)
    assert fault in text
    assert f"In the way: grid.{key} = 1." in text


@pytest.mark.parametrize("site", [plant, behind_a_valve])
def test_each_limit_is_set_against_what_can_be_reached(site):
    limits = {"min_renewable_share": 0.9, "max_co2_t": 0.5, "max_fuel_mwh": {"gas": 4}, "max_starts": {"gas": 0}}
    text = why(site([1, 4, 7], {"min_mw": 2}, limits=limits))
    assert "wood share can reach about 75.00%, and limits.min_renewable_share asks for 90.00%: out of reach." in text
    assert "CO2 can come down to 0.6 t, and limits.max_co2_t allows 0.5 t: out of reach." in text
    assert "gas can come down to 3 MWh, and limits.max_fuel_mwh.gas allows 4 MWh: within reach on its own." in text
    assert "starts of gas can come down to 1, and limits.max_starts.gas allows 0: out of reach." in text


def test_limits_that_conflict_only_together():
    text = why(plant([4], limits={"max_fuel_mwh": {"wood": 1, "gas": 1}}))
    assert "limits.max_fuel_mwh.wood and limits.max_fuel_mwh.gas can each be met alone, but not all together." in text


def test_a_search_that_was_cut_short_claims_no_cause(monkeypatch):
    unproven = Mismatch(1.0, 0.0, {"heat": np.array([1.0])}, {"heat": np.array([0.0])})
    monkeypatch.setattr(infeasibility, "least_mismatch", lambda *_: unproven)
    text = explained([9], {"min_mw": 1})
    assert "the time ran out before the cause was certain" in text
    assert "In the way" not in text
