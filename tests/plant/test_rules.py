"""The sequential and the priority rule, step by step."""

import pytest

import optmodel
from tests.plants import boiler, column, plant, random_plant, tank
from tests.seeds import seeds

BARE_TANK = {"type": "hot_water", "volume_m3": 50, "hot_c": 90, "cold_c": 50, "insulation_mm": 0}


def ruled(keys, overrides=None):
    result = optmodel.solve(optmodel.load(keys, overrides), method="rules")
    assert (result.status, result.bound, result.method) == ("feasible", None, "rules"), result.explanation
    assert result.audit.passed, result.audit.violations
    return result


def with_tank(load, capacity_mwh=3, **rules):
    return plant(load, {"min_mw": 2}, stores={"tank": tank(capacity_mwh)}, rules=rules or {"thresholds_mw": [3, 4]})


def test_without_a_tank_gas_covers_the_peaks_and_what_is_below_the_minimum():
    result = ruled(plant([1, 3, 7], {"min_mw": 2, "start_cost": 1000}))
    assert (column(result, "wood.heat_mw"), column(result, "gas.heat_mw")) == ([0, 3, 5], [1, 0, 2])


def test_mode_1_fills_the_tank_at_full_power_and_empties_it_before_gas():
    result = ruled(with_tank([4, 3.5, 4, 4, 7, 7]))
    assert column(result, "wood.heat_mw") == [5, 5, 4.5, 4, 5, 5]
    assert column(result, "gas.heat_mw") == [0, 0, 0, 0, 0, 1]


def test_mode_2_holds_the_minimum_and_lasts_until_the_upper_threshold():
    result = ruled(with_tank([1, 1, 2.5, 3.5, 3.5, 4]))
    assert column(result, "wood.heat_mw") == [2, 2, 2, 2, 3.5, 5]
    assert column(result, "tank.level_mwh") == [1, 2, 1.5, 0, 0, 1]


def test_mode_3_charges_until_full_and_stops_until_empty():
    result = ruled(with_tank([1] * 8))
    assert column(result, "wood.on") == [1, 1, 1, 0, 0, 0, 1, 1]
    assert column(result, "gas.heat_mw") == [0] * 8


def test_of_two_wood_boilers_the_small_one_takes_the_summer():
    units = {"large": boiler(min_mw=2, max_mw=7), "small": boiler(min_mw=0.7, max_mw=2.5), "gas": boiler("gas")}
    result = ruled(plant([0.5, 1, 2.6, 8, 11, 1], units=units))
    assert column(result, "large.heat_mw") == [0, 0, 2.6, 7, 7, 0]
    assert column(result, "small.heat_mw") == [0, 1, 0, 1, 2.5, 1]


def test_the_priority_rule_follows_its_order_and_keeps_the_tank_full():
    assert column(ruled(with_tank([1, 1, 1, 1], type="priority")), "wood.heat_mw") == [4, 0, 2, 0]
    assert column(ruled(with_tank([4, 12], 0, type="priority", order=["gas"])), "wood.heat_mw") == [0, 2]


def test_a_rule_starts_no_run_that_it_cannot_finish():
    assert column(ruled(plant([3, 3, 1, 3, 3, 3], {"min_mw": 2, "min_up_h": 3})), "wood.on") == [0, 0, 0, 1, 1, 1]


def test_a_rule_refills_the_tank_by_the_end():
    result = ruled(with_tank([2.5] * 6), {"stores.tank.initial_mwh": 2})
    assert min(levels := column(result, "tank.level_mwh")) < 1
    assert levels[-1] == 2


@pytest.mark.parametrize("rule", ["sequential", "priority", "merit_order"])
@pytest.mark.parametrize("initial_mwh", [0, 1])
@pytest.mark.parametrize(
    "vessel",
    [
        BARE_TANK,
        {"type": "seasonal_tank", "hot_c": 90, "cold_c": 50, "wall_w_per_m2k": 28},
        {"type": "steam_accumulator", "full_bar": 3, "empty_bar": 1, "wall_w_per_m2k": 5, "height_to_diameter": 50},
    ],
    ids=lambda vessel: vessel["type"],
)
def test_a_rule_makes_up_a_standing_loss_and_keeps_a_vessel_within_its_limits(rule, initial_mwh, vessel):
    stores = {"tank": vessel | {"volume_m3": 50, "initial_mwh": initial_mwh}}
    result = ruled(plant([4, 4, 9, 9, 9, 6], stores=stores, rules={"type": rule}))
    assert max(column(result, "tank.discharge_mw")) > 0


@pytest.mark.parametrize("rule", ["sequential", "merit_order"])
def test_no_rule_runs_a_tank_that_cannot_be_kept_warm(rule):
    water = BARE_TANK | {"max_charge_mw": 0.01}
    result = optmodel.solve(optmodel.load(plant([1, 1], stores={"tank": water}, rules={"type": rule})), method="rules")
    assert result.status == "infeasible"
    assert "max_charge_mw" in result.explanation


@pytest.mark.parametrize("rule", ["sequential", "priority", "merit_order"])
def test_a_rule_holds_back_the_standing_loss_of_hours_that_take_all_boilers(rule):
    result = ruled(plant([9, 15, 15], stores={"tank": BARE_TANK}, rules={"type": rule}))
    assert column(result, "tank.charge_mw")[1:] == [0, 0]


@pytest.mark.parametrize(("load_mw", "availability"), [(5, 1), (0, 0)])
def test_a_standing_loss_that_no_boiler_can_make_up_is_named(load_mw, availability):
    keys = plant([load_mw], units={"wood": boiler(availability=availability)}, stores={"tank": BARE_TANK})
    assert 'also the standing loss of the store "tank"' in optmodel.solve(optmodel.load(keys)).explanation


def test_tuning_finds_thresholds_that_fill_the_tank_before_the_peak():
    load = [2.2, 2.2, 8] * 4
    default, tuned = ruled(with_tank(load, type="sequential")), ruled(with_tank(load, thresholds_mw="tuned"))
    assert default.summary["rule"]["thresholds_mw"] == [2.5, 3.75]
    assert (default.objective, tuned.objective) == pytest.approx((4 * (94 + 90), 4 * 124))


def test_a_rule_that_fails_says_where_and_an_impossible_plant_is_infeasible():
    keys = with_tank([2.2, 6])
    del keys["units"]["gas"]
    result = optmodel.solve(optmodel.load(keys), method="rules")
    assert result.status == "no_solution"
    assert "cannot serve the 6 MW at 2024-01-01 01:00" in result.explanation
    assert optmodel.solve(optmodel.load(keys, {"series.load": [2.2, 9]}), method="rules").status == "infeasible"


def test_a_rule_refuses_a_changed_model():
    with pytest.raises(optmodel.InputError, match="cannot honour"):
        optmodel.solve(optmodel.build(optmodel.load(plant([1]))), method="rules")


@pytest.mark.parametrize("seed", seeds(24, 80))
def test_on_random_plants_with_gas_in_reserve_a_rule_passes_the_audit_and_costs_no_less_than_the_optimum(seed):
    keys = random_plant(seed) | {"rules": {"type": ["sequential", "priority"][seed % 2]}}
    keys["units"] = {name: unit for name, unit in keys["units"].items() if "initial_on" not in unit}
    keys["units"]["gas"] = boiler("gas", max_mw=50)
    keys["stores"] = {name: store | {"final": "free"} for name, store in keys["stores"].items()}
    assert ruled(keys).objective >= optmodel.solve(optmodel.load(keys), gap=0).objective - 1e-4


def test_a_cascade_of_many_boilers_runs_as_many_as_the_load_needs():
    units = {f"wood {k}": boiler(min_mw=0.5, max_mw=1) for k in range(30)} | {"gas": boiler("gas")}
    result = ruled(plant([2.5, 20, 0.7, 33, 0.2], units=units))
    assert result.tables["schedule"].filter(regex=r"wood \d+\.on").sum(axis="columns").tolist() == [3, 20, 1, 30, 0]
    assert column(result, "gas.heat_mw") == [0, 0, 0, 3, 0.2]


def test_gas_with_a_minimum_time_of_its_own_steps_in_for_a_run_that_wood_cannot_finish():
    result = ruled(plant([3, 3, 1, 1], {"min_mw": 2, "min_up_h": 3}), {"units.gas.min_up_h": 2})
    assert column(result, "gas.heat_mw") == [3, 3, 1, 1]
