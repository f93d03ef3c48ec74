"""The keys of every store, and batteries, each worked out by hand."""

import pytest
from pytest import approx

from tests.plants import boiler, column, plant, solved, tank

LOSSY = {"charge_efficiency": 0.8, "discharge_efficiency": 0.5}


@pytest.mark.parametrize(
    ("keys", "cost"),
    [
        ({}, 90),
        ({"min_mwh": 3}, 60 + 3 * 30),
        ({"min_mwh": "least"}, 90 + 1 * 30),
        ({"availability": "usable"}, 70 + 2 * 30),
        ({"cost_per_mwh": 3}, 90 + 4 * 3),
        ({"cost_per_mwh": 21}, 50 + 4 * 30),
        ({"power": {"max_mw": 1.5}}, 65 + 2.5 * 30),
        (LOSSY, 100 + 2 * 30),  # 5 MWh drawn are 4 stored and 2 given.
        (LOSSY | {"max_discharge_mw": 1}, 75 + 3 * 30),
        (LOSSY | {"max_charge_mw": 1}, 60 + 3.6 * 30),
    ],
)
def test_a_store_shifts_what_its_keys_allow(keys, cost):
    """The wood boiler idles for an hour, and is 4 MW short in the next."""
    series = {"least": [0, 1], "usable": [0.5, 1]}
    assert solved(plant([0, 9], stores={"tank": tank(4, **keys)}, series=series)).objective == approx(cost)


def test_a_lossy_store_cannot_dump_heat():
    result = solved(plant([1, 1], {"min_mw": 4}, stores={"tank": tank(0.1, **LOSSY)}))
    assert column(result, "wood.on") == [0, 0]


def test_a_cyclic_store_begins_with_what_it_ends_with():
    result = solved(plant([8, 2], stores={"tank": tank(3, final="cyclic")}))
    assert column(result, "tank.level_mwh") == [0, 3]
    assert (result.objective, result.summary["stores"]["tank"]["initial_mwh"]) == approx((100, 3))


def test_a_cyclic_store_pays_for_its_losses():
    """3 MWh stored last are 1.5 when they are needed first."""
    result = solved(plant([8, 2], stores={"tank": tank(3, final="cyclic", loss_per_hour=0.5)}))
    assert result.objective == approx(100 + 1.5 * 30)


def site(prices, battery, **sections):
    return plant(
        [0] * len(prices),
        units={"wood": boiler()},
        demands={"town": {"load_mw": "load"}, "site": {"bus": "electricity", "load_mw": 1}},
        grid={"buy_price_per_mwh": "spot"},
        series={"spot": prices},
        stores={"battery": {"type": "battery", "capacity_mwh": 5, **battery}},
        **sections,
    )


def test_a_battery_buys_ahead():
    assert solved(site([10, 100], {})).objective == approx(10 + 10 / 0.95**2)


def test_a_battery_burns_no_electricity_at_a_negative_price():
    result = solved(site([-10], {"capacity_mwh": 0.95}))
    assert result.objective == approx(-20)


@pytest.mark.parametrize(
    ("keys", "investment"),
    [
        ({"investment": 700}, 700),
        ({"power": {"max_mw": 2, "investment": 300}}, 300),
        ({"power": {"max_mw": 2, "investment": 300}, "min_mwh": 1}, 300),
        ({"investment": 700, "power": {"max_mw": 2, "investment": 300}}, 1000),
    ],
)
@pytest.mark.parametrize(("prices", "saving"), [([10, 100], 90), ([100, 10], 0)])
def test_a_battery_or_its_power_is_an_investment(keys, investment, prices, saving):
    keys = site(
        prices, {"charge_efficiency": 1, "discharge_efficiency": 1, **keys}, economics={"years": 2, "interest": 0}
    )
    savings = solved(keys).summary["savings"]
    assert (savings["annual"], savings["investment"]) == approx((saving * 4380, investment))
    assert savings["npv"] == approx(2 * saving * 4380 - investment)


def test_the_power_of_a_tank_is_an_investment():
    keys = plant([0, 9], stores={"tank": tank(4, power={"max_mw": 2, "investment": 100})})
    assert solved(keys).summary["savings"]["from_equipment"] == approx(2 * 20 * 4380)


@pytest.mark.parametrize(
    "store",
    [
        {"type": "hot_water", "volume_m3": 60, "hot_c": 90, "cold_c": 40, "supply_c": 70},
        {"type": "seasonal_tank", "volume_m3": 60, "hot_c": 90, "cold_c": 40},
        {"type": "steam_accumulator", "volume_m3": 60, "full_bar": 15, "empty_bar": 4},
        {"type": "phase_change", "volume_m3": 60, "material": "erythritol", "hot_c": 130, "cold_c": 100}
        | {"discharge_kw_per_m3": 20},
        {"type": "belt_dryer", "area_m2": 100, "dries": "wood", "stock_m3": 500, "wet_moisture": 0.55}
        | {"dried_moisture": 0.2, "efficiency": 0.9},
    ],
    ids=lambda store: store["type"],
)
@pytest.mark.parametrize("final", ["cyclic", "initial", "free"])
def test_every_type_of_store_takes_these_keys(store, final):
    keys = {"final": final, "min_mwh": 0.1, "availability": 0.9, "cost_per_mwh": 1, "charge_efficiency": 0.9}
    keys |= {"discharge_efficiency": 0.95, "power": {"max_mw": 0.3}}
    result = solved(plant([7, 1, 1, 7], stores={"store": store | keys}))
    assert 0 < max(column(result, "store.discharge_mw")) <= 0.3
    assert min(column(result, "store.level_mwh")) >= 0.1
