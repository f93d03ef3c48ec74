"""What stops, running hours and long rests cost, identical units, and a least load that varies."""

import pytest
from pytest import approx

from tests.plants import boiler, column, plant, solved

STARTS = {"start_cost": 1, "warm_start": {"after_h": 2, "cost": 4}, "cold_start": {"after_h": 3, "cost": 9}}


def test_a_stop_has_a_cost_but_the_end_of_the_horizon_is_none():
    assert solved(plant([0, 2, 0, 2], {"min_mw": 1, "stop_cost": 7, "initial_on": True})).objective == approx(40 + 14)


def test_a_running_hour_costs_the_same_at_any_load():
    result = solved(plant([1, 4], {"cost_per_running_h": 30}, step_minutes=30))
    assert column(result, "wood.on") == [0, 1]
    assert result.objective == approx((30 + 40 + 30) / 2)


def test_a_start_costs_by_the_time_off():
    """Cold at first, then after one, two and three hours off."""
    load_mw = [2, 0, 2, 0, 0, 2, 0, 0, 0, 2]
    assert solved(plant(load_mw, {"min_mw": 1, **STARTS})).objective == approx(80 + 9 + 1 + 4 + 9)


@pytest.mark.parametrize(
    ("before", "cost"),
    [({"initial_on": True}, 1), ({"initial_h": 0.5}, 1), ({"initial_h": 1}, 4), ({"initial_h": 2}, 9)],
)
def test_the_time_off_reaches_back_before_the_horizon(before, cost):
    assert solved(plant([0, 2], {"min_mw": 1, **STARTS, **before})).objective == approx(20 + cost)


def test_identical_units_switch_one_by_one():
    result = solved(plant([4, 9, 13], {"count": 3, "min_mw": 4, "start_cost": 2}))
    assert sum(result.tables["schedule"][f"wood_{k}.on"] for k in (1, 2, 3)).tolist() == [1, 2, 3]
    assert result.objective == approx(260 + 6)


def test_a_least_load_may_vary():
    result = solved(plant([2, 2, 2], {"min_share": "least"}, series={"least": [0.2, 0.5, 0.4]}))
    assert column(result, "wood.heat_mw") == [2, 0, 2]


def test_the_first_point_of_a_curve_is_a_least_load_too():
    curve = [{"load_share": 0.4, "efficiency": 1}, {"load_share": 1, "efficiency": 1}]
    units = {"wood": boiler(part_load=curve, min_share="least"), "gas": boiler("gas")}
    result = solved(plant([1, 2, 2], units=units, series={"least": [0, 0, 0.5]}))
    assert column(result, "wood.heat_mw") == [0, 2, 0]
