"""Each rule against a sum done by hand, by both the search and the plain model."""

from functools import partial

import pytest

import optmodel
from tests import plants
from tests.plants import boiler, column, plant, tank


@pytest.fixture(params=["auto", "milp"])
def solved(request):
    return partial(plants.solved, method=request.param)


def test_gas_covers_what_is_below_the_minimum_and_above_the_maximum(solved):
    result = solved(plant([1, 3, 7], {"min_mw": 2}))
    assert column(result, "wood.heat_mw") == [0, 3, 5]
    assert column(result, "gas.on") == [1, 0, 1]
    assert result.objective == pytest.approx(8 * 10 + 3 * 30)


@pytest.mark.parametrize(("start_cost", "on", "cost"), [(39, [1, 0, 1], 90 + 78), (41, [0, 0, 1], 130 + 41)])
def test_a_start_must_pay_for_itself(solved, start_cost, on, cost):
    # Wood saves 40 in the first hour and 80 in the last.
    result = solved(plant([2, 1, 4], {"min_mw": 2, "start_cost": start_cost}))
    assert column(result, "wood.on") == on
    assert result.objective == pytest.approx(cost)


def test_a_run_shorter_than_the_minimum_is_allowed_only_at_the_end(solved):
    result = solved(plant([3, 3, 1, 3, 3, 3, 1, 3], {"min_mw": 2, "min_up_h": 2.5}))
    assert column(result, "wood.on") == [0, 0, 0, 1, 1, 1, 0, 1]


def test_after_a_stop_the_boiler_rests(solved):
    result = solved(plant([5, 1, 2, 2, 3], {"min_mw": 2, "min_down_h": 3}))
    assert column(result, "wood.on") == [1, 0, 0, 0, 1]


@pytest.mark.parametrize("step_minutes", [5, 15, 60])
def test_minimum_times_are_hours_at_any_step(solved, step_minutes):
    load = [mw for mw in (3, 3, 1, 3, 3, 3, 1, 1, 1) for _ in range(60 // step_minutes)]
    result = solved(plant(load, {"min_mw": 2, "min_up_h": 3, "min_down_h": 3}, step_minutes))
    assert result.objective == pytest.approx(9 * 10 + 10 * 30)


def test_a_running_boiler_pays_no_start_and_finishes_its_run(solved):
    wood = {"min_mw": 2, "start_cost": 500, "initial_on": True, "initial_h": 1, "min_up_h": 3}
    result = solved(plant([3, 3, 3], wood), {"fuels.wood.price_per_mwh": 50})
    assert column(result, "wood.heat_mw") == [2, 2, 0]
    assert result.objective == pytest.approx(4 * 50 + 5 * 30)


def test_a_boiler_that_just_stopped_finishes_its_rest(solved):
    assert column(solved(plant([3, 3, 3], {"min_down_h": 2, "initial_h": 0})), "wood.heat_mw") == [0, 0, 3]


def test_ramps_start_at_the_minimum_and_come_down_before_a_stop(solved):
    wood = {"min_mw": 2, "ramp_up_mw_per_h": 1, "ramp_down_mw_per_h": 1.5}
    assert column(solved(plant([5, 5, 5, 5, 5, 0], wood)), "wood.heat_mw") == [2, 3, 4, 3.5, 2, 0]


def test_a_ramp_goes_on_from_the_initial_output(solved):
    wood = {"ramp_up_mw_per_h": 2, "initial_on": True, "initial_mw": 1}
    assert column(solved(plant([5, 5, 5], wood, step_minutes=30)), "wood.heat_mw") == [2, 3, 4]


def test_fuel_is_linear_between_the_points_of_a_curve(solved):
    # 2 MW burn 2.5, 4 MW burn 8 and 5 MW burn 10: the dear middle segment cannot be skipped.
    curve = [{"load_share": share, "efficiency": e} for share, e in ((0.4, 0.8), (0.8, 0.5), (1, 0.5))]
    result = solved(plant([2, 3, 5], {"min_mw": 2, "part_load": curve}))
    assert column(result, "wood.fuel_mw") == [2.5, 5.25, 10]
    assert result.objective == pytest.approx(177.5)


def test_availability_derates_and_maintenance_stops(solved):
    outage = {"start": "2024-01-01T03:30", "end": "2024-01-01T04:00"}
    wood = {"min_mw": 2, "availability": "fit", "maintenance": [outage]}
    result = solved(plant([5] * 5, wood, series={"fit": [1, 0.6, 0.3, 1, 1]}))
    assert column(result, "wood.heat_mw") == [5, 3, 0, 0, 5]


def test_a_standby_boiler_waits_for_an_outage_or_a_peak_even_if_cheaper(solved):
    units = {"gas": boiler("gas", availability="fit"), "spare": boiler(standby=True)}
    result = solved(plant([3, 3, 6], units=units, series={"fit": [1, 0, 1]}))
    assert column(result, "spare.heat_mw") == [0, 3, 5]


def test_prices_vary_and_co2_is_paid_on_the_fuel(solved):
    overrides = {
        "fuels.wood.price_per_mwh": "price",
        "fuels.gas.co2_price_per_t": 50,
        "units.gas.efficiency": 0.8,
    }
    result = solved(plant([4, 4], series={"price": [45, 55]}), overrides)  # Gas heat: (30 + 10) / 0.8 = 50.
    assert column(result, "gas.heat_mw") == [0, 4]
    assert {cause: cost for cause, cost in result.summary["costs"].items() if cost} == pytest.approx(
        {"fuel": 330, "co2": 50}
    )
    assert result.summary["totals"]["co2_t"] == pytest.approx(1)


def test_a_cooler_keeps_wood_running_where_that_is_cheaper(solved):
    result = solved(plant([1, 0.5], {"min_mw": 2}), {"units.fan": {"type": "cooler", "price_per_mwh": 4}})
    assert column(result, "fan.dumped_mw") == [1, 0]
    assert result.objective == pytest.approx(24 + 15)


def test_only_a_demand_with_a_price_goes_unmet(solved):
    demands = {"town": {"load_mw": "load"}, "pool": {"load_mw": 2, "unmet_price_per_mwh": 20}}
    result = solved(plant([2, 6], demands=demands))
    assert column(result, "pool.unmet_mw") == [0, 2]
    assert result.objective == pytest.approx(90 + 30 + 40)


def test_a_tank_moves_wood_heat_to_the_peak_within_its_limits(solved):
    result = solved(plant([3, 3, 9], {"min_mw": 1}, stores={"tank": tank(9, max_charge_mw=1.5, loss_per_hour=0.1)}))
    assert column(result, "tank.level_mwh") == [1.5, 2.85, 0]
    assert column(result, "gas.heat_mw") == pytest.approx([0, 0, 4 - 2.565])


@pytest.mark.parametrize(("final", "cost"), [("free", 20), ("initial", 60)])
def test_the_initial_heat_is_a_gift_only_if_the_end_is_free(solved, final, cost):
    keys = plant([3, 3], {"min_mw": 1}, stores={"tank": tank(5, initial_mwh=4, final=final)})
    assert solved(keys).objective == pytest.approx(cost)


@pytest.mark.parametrize("step_minutes", [5, 60, 1440])
def test_losses_compound_to_the_same_at_any_step(solved, step_minutes):
    stores = {"tank": tank(8, initial_mwh=8, loss_per_hour=0.02, final="free")}
    result = solved(plant([0] * (1440 // step_minutes), {"min_mw": 1}, step_minutes, stores=stores))
    assert column(result, "tank.level_mwh")[-1] == pytest.approx(8 * 0.98**24)


def test_a_full_tank_cannot_dump_heat(solved):
    result = solved(plant([1, 1], {"min_mw": 2}, stores={"tank": tank(1, initial_mwh=1, max_discharge_mw=0)}))
    assert column(result, "wood.on") == [0, 0]


@pytest.mark.parametrize(("initial_mwh", "above_air_k"), [(0, 20), (3.425, 35), (6.84, 50)])
def test_a_hot_water_tank_has_the_capacity_and_loss_of_its_water_and_shell(solved, initial_mwh, above_air_k):
    # 983.2 kg/m³ and 125.4 kJ/kg hold 6.85 MWh. Empty, half full and full, it loses through 189.3 m² at 0.3944 W/m²K.
    water = {"type": "hot_water", "volume_m3": 200, "hot_c": 60, "cold_c": 30, "insulation_mm": 100}
    result = solved(plant([0], stores={"tank": water | {"initial_mwh": initial_mwh, "final": "free"}}))
    assert result.summary["stores"]["tank"]["capacity_mwh"] == pytest.approx(6.85, rel=2e-3)
    assert result.summary["stores"]["tank"]["lost_mwh"] == pytest.approx(189.3 * 0.3944e-6 * above_air_k, rel=3e-3)


def test_months_add_up_over_a_leap_year_and_beyond():
    result = optmodel.solve(optmodel.load(plant([3] * 400, {"min_mw": 1}, step_minutes=1440)))
    monthly = result.tables["monthly"].set_index("month")
    assert monthly.loc[["2024-02", "2025-01"], "demand_mwh"].tolist() == [29 * 72, 31 * 72]
    assert monthly["cost"].sum() == pytest.approx(result.objective) == pytest.approx(400 * 720)
