"""The merit-order rule. Wood heat costs 10, gas heat 30, and the engine's 60 less the price of power."""

import random

import pytest

import optmodel
from optmodel.plant.rules.simulation import rule_type, with_its_rule
from tests.plant.test_rules import ruled
from tests.plants import boiler, column, plant, random_plant, tank
from tests.seeds import seeds

ENGINE = {"type": "chp", "fuel": "gas", "efficiency": 0.5, "power_to_heat": 1, "max_mw": 4}
PUMP = {"type": "heat_pump", "cop": 2, "max_mw": 4}
GRID = {"buy_price_per_mwh": "spot", "sell_price_per_mwh": "spot"}


def market(load, spot, engine=None, grid=None, units=None, **sections):
    units = {"engine": ENGINE | (engine or {}), "gas": boiler("gas", max_mw=10)} | (units or {})
    sections = {"rules": {"type": "merit_order"}} | sections
    return plant(load, units=units, grid=GRID | (grid or {}), series={"spot": spot}, **sections)


def heat(keys, name="engine"):
    return column(ruled(keys), f"{name}.heat_mw")


@pytest.mark.parametrize(
    ("spot", "rules", "expected"),
    [
        ([0, 50], {}, "merit_order"),
        ([40, 50], {}, "sequential"),
        ([30, 50], {}, "sequential"),
        ([0, 50], {"order": ["gas"]}, "sequential"),
        ([0, 50], {"thresholds_mw": "tuned"}, "sequential"),
        ([0, 50], {"type": "priority"}, "priority"),
    ],
)
def test_it_is_the_default_where_prices_change_the_order(spot, rules, expected):
    rule = ruled(market([1, 1], spot, rules=rules)).summary["rule"]
    assert rule["type"] == expected
    assert (rule["order"] is None) == (expected == "merit_order")


def test_a_plant_can_keep_its_rule_without_the_unit_that_called_for_it():
    whole = optmodel.load(market([1, 1], [0, 50], rules={}))
    assert [rule_type(each.resized({"engine": 0})) for each in (whole, with_its_rule(whole))] == [
        "sequential",
        "merit_order",
    ]


@pytest.mark.parametrize("key", [{"order": ["gas"]}, {"thresholds_mw": [1, 2]}])
def test_it_takes_no_keys_of_the_other_rules(key):
    with pytest.raises(optmodel.InputError, match="Remove one of the two"):
        optmodel.load(market([1], [0], rules={"type": "merit_order"} | key))


def test_the_cheapest_heat_of_each_hour_goes_first():
    result = ruled(market([5] * 3, [10, 45, 80], units={"pump": PUMP}))
    assert (column(result, "engine.heat_mw"), column(result, "pump.heat_mw")) == ([0, 4, 4], [4, 1, 0])
    assert result.objective == pytest.approx((4 * 5 + 30) + (4 * 15 + 22.5) + (4 * -20 + 30))


def test_power_is_priced_at_its_side_of_the_meter():
    keys = market([4], [20], grid={"buy_fee_per_mwh": 30})
    assert heat(keys) == [0]
    keys["demands"]["works"] = {"bus": "electricity", "load_mw": 5}
    assert heat(keys) == [4]


def test_a_start_must_pay_and_a_short_dip_is_ridden_out():
    """At a price of 40 the engine gains 40 an hour, and at 25 it loses 10 at its minimum."""
    engine = {"min_mw": 2, "start_cost": 100}
    assert heat(market([4] * 9, [40, 0, 0, 0, 40, 40, 25, 40, 0], engine)) == [0, 0, 0, 0, 4, 4, 2, 4, 0]


def test_a_start_that_takes_days_to_pay_is_made():
    assert heat(market([4] * 96, [40] * 96, {"start_cost": 2000})) == [4] * 96


def test_of_two_like_units_one_starts():
    engine = {"min_mw": 2, "start_cost": 50}
    result = ruled(market([4] * 3, [40] * 3, engine, units={"twin": ENGINE | engine}))
    assert result.objective == pytest.approx(50 + 12 * 20)


def test_the_tank_takes_the_cheapest_heat_and_replaces_the_dearest():
    result = ruled(market([1, 1, 2, 2], [40, 50, 35, 0], stores={"tank": tank(2)}))
    assert (column(result, "engine.heat_mw"), column(result, "tank.level_mwh")) == ([1, 3, 2, 0], [0, 2, 2, 0])


def test_the_tank_is_filled_for_a_peak_even_with_dear_heat():
    assert heat(market([4, 16], [50, 50], stores={"tank": tank(5)}), "gas") == [2, 10]


def test_heat_is_dumped_only_where_that_pays():
    cooler = {"type": "cooler", "price_per_mwh": 5}
    assert heat(market([1, 1], [62, 70], units={"cooler": cooler})) == [1, 4]


def test_the_limits_of_the_grid_are_kept():
    assert heat(market([4], [50], grid={"max_sell_mw": 1})) == [1]
    keys = market([4], [0], grid={"max_buy_mw": 1})
    keys["demands"]["works"] = {"bus": "electricity", "load_mw": 3}
    assert heat(keys) == [2]


def test_a_unit_is_not_stopped_before_a_peak_that_needs_it():
    keys = market([4, 4, 13], [50, 0, 0], {"min_mw": 2, "min_down_h": 3})
    keys["demands"]["town"]["unmet_price_per_mwh"] = 1
    assert heat(keys) == [4, 2, 3]


def random_market(seed, steps=14):
    rng, keys = random.Random(seed), random_plant(seed, steps)

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.4}

    for name, unit in (("engine", ENGINE), ("pump", PUMP)):
        keys["units"][name] = unit | some(min_mw=2, start_cost=20, min_up_h=2, min_down_h=2, ramp_down_mw_per_h=2)
    keys["series"]["spot"] = [rng.uniform(-20, 90) for _ in range(steps)]
    keys["demands"] |= some(works={"bus": "electricity", "load_mw": 1})
    keys["stores"] |= some(water={"type": "hot_water", "volume_m3": 50, "hot_c": 90, "cold_c": 50, "insulation_mm": 5})
    return keys | {
        "grid": GRID | some(buy_fee_per_mwh=15, max_buy_mw=1.5, max_sell_mw=2),
        "rules": {"type": "merit_order"},
    }


@pytest.mark.parametrize("seed", seeds(8, 80))
def test_on_random_plants_with_gas_in_reserve_it_passes_the_audit_and_costs_no_less_than_the_optimum(seed):
    keys = random_market(seed)
    keys["units"]["gas"] = boiler("gas", max_mw=50)
    best = optmodel.solve(optmodel.load(keys), gap=0)
    if best.status == "infeasible":
        assert optmodel.solve(optmodel.load(keys), method="rules").status == "infeasible"
    else:
        assert ruled(keys).objective >= best.objective - 1e-4
