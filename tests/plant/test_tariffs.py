"""Tariffs, meters, peak charges, fuel contracts, reserve and heat sold, each worked out by hand."""

import pytest
from pytest import approx

from tests.plants import boiler, column, plant, solved, tank

GAS = boiler("gas", max_mw=10)
CHP = {"type": "chp", "fuel": "gas", "max_mw": 4, "efficiency": 0.5, "power_to_heat": 0.5}
PUMP = {"type": "heat_pump", "max_mw": 4, "cop": 4}
DAY = 1440


def with_units(load_mw, units, **sections):
    return plant(load_mw, units=units | {"gas": GAS}, **sections)


@pytest.mark.parametrize(
    ("tariff", "cost"),
    [
        ({"on": "fuel", "cost_per_mwh": 2}, 8 * 32 - 2 * 100),
        ({"on": "output", "cost_per_mwh": 2}, 8 * 30 - 2 * 100 + 4 * 2),
        ({"on": "electricity", "bonus_per_mwh": 7}, 8 * 30 - 2 * 107),
    ],
)
def test_a_tariff_is_on_one_flow(tariff, cost):
    grid = {"buy_price_per_mwh": 200, "sell_price_per_mwh": 100}
    result = solved(with_units([4], {"chp": CHP | {"tariffs": [tariff]}}, grid=grid))
    assert result.objective == approx(cost)
    assert result.summary["costs"]["tariffs"] == approx(cost - 40)


def test_a_limited_bonus_goes_to_the_best_hours():
    """2,190 h a year are one of these four. With the bonus the CHP's heat costs 60 - (price + 100) / 2."""
    chp = CHP | {"tariffs": [{"on": "electricity", "bonus_per_mwh": 100, "full_load_h": 2190}]}
    grid = {"buy_price_per_mwh": 200, "sell_price_per_mwh": "spot"}
    result = solved(with_units([4] * 4, {"chp": chp}, grid=grid, series={"spot": [10, 40, 20, 30]}))
    assert column(result, "chp.bonus_1_mw") == [0, 2, 0, 0]
    assert result.objective == approx(12 * 30 + 4 * -10)


def test_a_turbine_earns_a_bonus():
    turbine = {"type": "turbine", "from_bus": "steam", "bus": "heat", "max_input_mw": 5, "power_per_input": 0.2}
    turbine |= {"generator_efficiency": 1, "tariffs": [{"on": "electricity", "bonus_per_mwh": 8, "full_load_h": 4380}]}
    keys = plant(
        [4, 4],
        buses={"heat": {}, "steam": {"carrier": "steam"}},
        units={"wood": boiler(bus="steam"), "turbine": turbine},
        grid={"buy_price_per_mwh": 50, "sell_price_per_mwh": 20},
    )
    assert solved(keys).objective == approx(10 * 10 - 2 * 20 - 1 * 8)


def test_a_fee_on_sales_and_a_price_on_the_co2_of_what_is_bought():
    grid = {"buy_price_per_mwh": 40, "co2_kg_per_mwh": 500, "co2_price_per_t": 20}
    bought = solved(with_units([4], {"pump": PUMP}, grid=grid))
    assert (bought.objective, bought.summary["costs"]["co2"]) == approx((50, 10))
    grid = {"buy_price_per_mwh": 200, "sell_price_per_mwh": 100, "sell_fee_per_mwh": 5}
    assert solved(with_units([4], {"chp": CHP}, grid=grid)).objective == approx(240 - 2 * 95)


def test_what_is_behind_a_meter_is_not_netted():
    keys = with_units(
        [8],
        {"chp": CHP, "pump": PUMP | {"meter": "cheap"}},
        grid={"buy_price_per_mwh": 200, "sell_price_per_mwh": 100},
        meters={"cheap": {"buy_price_per_mwh": 20}},
    )
    result = solved(keys)
    assert (column(result, "grid.sold_mw"), column(result, "cheap.bought_mw")) == ([2], [1])
    assert result.objective == approx(240 - 200 + 20)


def test_a_yearly_peak_charge_is_prorated_and_shaved():
    """Two hours bear 2 / 8,760 of the price: 100 per MW. The tank evens the pump out to 2 MW of heat."""
    grid = {"buy_price_per_mwh": 40, "peak_price_per_mw_year": 438_000}
    result = solved(with_units([0, 4], {"pump": PUMP}, grid=grid, stores={"tank": tank(9)}))
    assert column(result, "grid.bought_mw") == [0.5, 0.5]
    assert (result.objective, result.summary["costs"]["peak_charges"]) == approx((40 + 50, 50))


def test_each_month_has_its_own_peak_and_price():
    """All of January peaks at 1 MW, and 2 of February's 29 days at 0.5 MW."""
    grid = {"buy_price_per_mwh": 0, "peak_price_per_mw_month": [100, 290, *[0] * 10]}
    keys = with_units([1] * 30 + [4, 2, 1], {"pump": PUMP}, grid=grid, step_minutes=DAY)
    assert solved(keys).objective == approx(100 + 0.5 * 20)


def test_a_peak_charge_on_a_fuel_counts_all_its_burners():
    keys = plant([8, 2], units={"wood": boiler(count=2, efficiency=0.8)})
    assert solved(keys, {"fuels.wood.peak_price_per_mw_year": 4380}).objective == approx(125 + 10)


@pytest.mark.parametrize(
    ("key", "most_mwh", "wood_mwh"),
    [("max_mwh_per_week", 70, 70 + 20), ("max_mwh_per_month", 310, 90), ("max_mwh_per_month", [31] + [0] * 11, 9)],
)
def test_a_fuel_is_rationed_by_the_calendar(key, most_mwh, wood_mwh):
    """Nine days from a Monday."""
    result = solved(plant([1] * 9, step_minutes=DAY), {f"fuels.wood.{key}": most_mwh})
    assert result.objective == approx(wood_mwh * 10 + (216 - wood_mwh) * 30)


def test_only_heat_that_arrives_is_sold_and_the_cost_of_heat_leaves_the_sales_out():
    town = {"load_mw": "load", "price_per_mwh": 50, "unmet_price_per_mwh": 0}
    result = solved(plant([16], demands={"town": town}))
    assert result.objective == approx(50 + 300 - 15 * 50)
    assert result.summary["totals"]["heat_cost_per_mwh"] == approx(350 / 15)


def test_the_levelised_cost_leaves_out_the_bill_of_the_site_and_the_heat_sold():
    keys = plant(
        [4, 4],
        demands={"town": {"load_mw": "load", "price_per_mwh": 50}, "site": {"bus": "electricity", "load_mw": 2}},
        grid={"buy_price_per_mwh": 80, "peak_price_per_mw_year": 1e5, "peak_price_per_mw_month": 1e4},
        economics={"years": 10, "interest": 0.05},
    )
    assert solved(keys).summary["lcoh_per_mwh"] == approx(10)


@pytest.mark.parametrize(
    ("reserve", "up_mw", "down_mw"),
    [
        ({"up_price_per_mw_h": 3, "down_price_per_mw_h": 2}, 0.5, 0.25),
        ({"up_price_per_mw_h": 3, "symmetric": True}, 0.25, 0.25),
        ({"up_price_per_mw_h": 3, "max_mw": 0.1}, 0.1, 0),
    ],
)
def test_a_heat_pump_holds_reserve_within_its_load_range(reserve, up_mw, down_mw):
    """At 3 MW it can shed 2 MW of heat, which is upward reserve, and add 1 MW."""
    result = solved(with_units([3], {"pump": PUMP | {"min_mw": 1, "reserve": reserve}}, grid={"buy_price_per_mwh": 8}))
    assert column(result, "pump.reserve_up_mw") + column(result, "pump.reserve_down_mw") == [up_mw, down_mw]
    assert result.objective == approx(6 - 3 * up_mw - reserve.get("down_price_per_mw_h", 0) * down_mw)


def test_a_chp_gives_up_output_for_a_reserve_that_pays_more():
    """Its heat costs 10, and 20 less than gas. Each MW of heat given up is 0.5 MW of reserve, which earns 25."""
    chp = CHP | {"min_mw": 1, "reserve": {"up_price_per_mw_h": 50}}
    result = solved(with_units([4], {"chp": chp}, grid={"buy_price_per_mwh": 200, "sell_price_per_mwh": 100}))
    assert result.objective == approx(10 + 3 * 30 - 1.5 * 50)


@pytest.mark.parametrize(
    ("keys", "power_mw", "fuel_mw"),
    [
        (CHP | {"tail_mw": 1}, 3, 12),
        ({"type": "chp", "fuel": "gas", "max_mw": 4, "region": [{"heat_mw": 4, "power_mw": 2, "fuel_mw": 8}]}, 2, 8),
    ],
)
def test_full_load_hours_are_those_of_the_most_power(keys, power_mw, fuel_mw):
    chp = keys | {"tariffs": [{"on": "electricity", "bonus_per_mwh": 10, "full_load_h": 4380}]}
    result = solved(with_units([4, 4], {"chp": chp}, grid={"buy_price_per_mwh": 200, "sell_price_per_mwh": 150}))
    assert result.objective == approx(2 * (fuel_mw * 30 - power_mw * 150) - power_mw * 10)


@pytest.mark.parametrize(("hours", "share"), [(743, 1), (739, 739 / 744)])
def test_a_month_is_whole_though_the_clocks_go_forward(hours, share):
    keys = plant([1] * hours, time={"start": "2024-03-01", "step_minutes": 60, "timezone": "Europe/Berlin"})
    result = solved(keys, {"fuels.wood.peak_price_per_mw_month": 100})
    assert result.summary["costs"]["peak_charges"] == approx(100 * share)


def test_each_year_has_its_own_peak():
    """Two and a half years, which peak at 3, 2 and 4 MW."""
    load_mw = [3] + [1] * 729 + [2] + [1] * 729 + [1] * 364 + [4]
    result = solved(plant(load_mw, step_minutes=720), {"fuels.wood.peak_price_per_mw_year": 10})
    assert result.summary["costs"]["peak_charges"] == approx(30 + 20 + 20)
