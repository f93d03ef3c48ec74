"""Buses, electricity and yearly limits: by hand, and against the plain model."""

import random
from functools import partial

import numpy as np
import pyomo.core as pyo
import pytest

import optmodel
from optmodel.plant.audit import audit_schedule
from tests import plants
from tests.plants import boiler, column, plant, random_plant, tank
from tests.seeds import seeds
from tests.solvers.multistage.searching import check_around_the_optimum, problem_of, searched

ENGINE = {"type": "chp", "fuel": "gas", "efficiency": 0.5, "power_to_heat": 0.8, "min_mw": 2, "max_mw": 5}
PUMP = {"type": "heat_pump", "cop": 4, "max_mw": 4}
GAS = boiler("gas", max_mw=10)
GRID = {"buy_price_per_mwh": "spot", "sell_price_per_mwh": "spot", "buy_fee_per_mwh": 20}


@pytest.fixture(params=["auto", "milp"])
def solved(request):
    return partial(plants.solved, method=request.param)


def market(load, spot, **units):
    return plant(load, units={**units, "gas": GAS}, grid=GRID, series={"spot": spot})


def test_an_engine_runs_when_its_power_pays_for_its_extra_fuel(solved):
    # Its heat costs 60 less 0.8 times the price, which beats gas from 37.5 on.
    result = solved(market([4, 4, 4], [37, 38, -5], engine=ENGINE))
    assert column(result, "engine.power_mw") == column(result, "grid.sold_mw") == [0, 3.2, 0]
    assert result.objective == pytest.approx(240 + 240 - 3.2 * 38)


def test_a_heat_pump_pays_the_fee_only_on_what_the_engine_does_not_supply(solved):
    result = solved(market([4, 9], [-30, 110], engine=ENGINE, pump=PUMP))
    assert (column(result, "grid.bought_mw"), column(result, "grid.sold_mw")) == ([1, 0], [0, 3])
    assert result.objective == pytest.approx(-10 + 300 - 330)
    assert column(result, "grid.buy_price_per_mwh") == [-10, 130]
    assert column(result, "grid.sell_price_per_mwh") == [-30, 110]


def test_the_bound_knows_a_site_that_just_covers_its_own_use():
    """The engine's heat costs 28 if its power is sold, and 12 if that saves buying. Wood at 25 does the rest."""
    keys = market([5], [40], engine=ENGINE, wood=boiler(cost_per_mwh=15))
    keys["demands"]["lights"] = {"load_mw": 2.4, "bus": "electricity"}
    assert plants.solved(keys).objective == pytest.approx(3 * 60 + 2 * 25)
    assert searched(problem_of(keys))[0].bound == pytest.approx(230)


def test_the_site_never_buys_in_order_to_sell(solved):
    keys = market([2], [0], engine=ENGINE, pump=PUMP) | {"grid": {"buy_price_per_mwh": 10, "sell_price_per_mwh": 20}}
    assert solved(keys).objective == pytest.approx(5)


def test_grid_limits_and_a_demand_for_electricity(solved):
    keys = market([4], [0], pump=PUMP)
    result = solved(keys, {"grid.max_buy_mw": 1.5, "demands.lights": {"load_mw": 1, "bus": "electricity"}})
    assert (column(result, "pump.heat_mw"), result.objective) == ([2], pytest.approx(30 + 60))


def test_the_cop_follows_the_temperatures(solved):
    pump = {"type": "heat_pump", "max_mw": 4, "source_c": "air", "sink_c": 76.85}
    result = solved(market([3.5, 3.5], [0, 0], pump=pump), {"series.air": [6.85, 76]})
    assert column(result, "pump.electricity_mw") == [3.5 / 2.5, 3.5 / 10]


def test_a_bypass_and_a_tail_follow_the_price(solved):
    engine = ENGINE | {"fuel": "wood", "bypass": True, "tail_mw": 1, "tail_efficiency": 0.2}
    result = solved(market([4.5] * 3, [0, 20, 60], engine=engine))
    assert column(result, "engine.power_mw") == [0, 3.6, 4.6]
    assert column(result, "engine.fuel_mw") == [5, 9, 14]


def test_a_region_mixes_its_corners(solved):
    region = [dict(zip(("heat_mw", "power_mw", "fuel_mw"), c, strict=True)) for c in ((2, 1, 4), (6, 2, 10), (2, 4, 9))]
    result = solved(market([4, 4], [0, 50], engine={"type": "chp", "fuel": "wood", "max_mw": 6, "region": region}))
    assert (column(result, "engine.power_mw"), column(result, "engine.fuel_mw")) == ([1.5, 3], [7, 9.5])


def test_waste_heat_and_an_electric_boiler(solved):
    waste = {"type": "waste_heat", "max_mw": 3, "source_mw": "spare", "cost_per_mwh": 1, "renewable": True}
    keys = market([4, 4], [-20, 50], waste=waste, rod={"type": "electric_boiler", "max_mw": 1, "efficiency": 1})
    result = solved(keys, {"series.spare": [9, 2]})
    assert (column(result, "waste.heat_mw"), result.objective) == ([3, 2], pytest.approx(5 + 60))
    assert result.summary["totals"]["renewable_share"] == pytest.approx(5 / 8)


def steam_site(**sections):
    buses = {
        "high": {"carrier": "steam", "pressure_bar": 60},
        "low": {"carrier": "steam", "pressure_bar": 4},
        "town": {},
    }
    turbine = {"type": "turbine", "from_bus": "high", "bus": "low", "max_input_mw": 10, "min_input_mw": 5}
    units = {
        "wood": boiler(max_mw=20),
        "turbine": turbine | {"power_per_input": 0.2, "generator_efficiency": 1},
        "valve": {"type": "valve", "from_bus": "high", "bus": "low"},
        "condenser": {"type": "condenser", "from_bus": "low", "bus": "town", "efficiency": 0.5},
    }
    demands = {"process": {"load_mw": "load", "bus": "low"}, "houses": {"load_mw": 1, "bus": "town"}}
    grid = {"buy_price_per_mwh": 50, "sell_price_per_mwh": 40}
    return plant([1, 4, 10], buses=buses, units=units, demands=demands, grid=grid) | sections


def test_steam_takes_the_turbine_where_it_can_and_the_valve_where_it_must(solved):
    result = solved(steam_site())
    assert (column(result, "turbine.input_mw"), column(result, "valve.heat_mw")) == ([0, 7.5, 10], [3, 0, 4])
    assert result.objective == pytest.approx(245 - 3.5 * 40)


def test_a_constant_boiler_holds_the_level_that_the_blow_off_makes_worth_it(solved):
    # One more MW costs 40 over the four hours, and saves 30 in each hour that needs it.
    keys = plant([1, 2, 3, 5], {"constant": True})
    result = solved(keys, {"units.vent.type": "blow_off"})
    assert (column(result, "wood.heat_mw"), column(result, "vent.dumped_mw")) == ([3] * 4, [2, 1, 0, 0])


@pytest.mark.parametrize(
    ("limits", "cost"),
    [
        ({"max_fuel_mwh": {"gas": 5}}, 9 * 40 + 5 * 30),
        ({"max_co2_t": 0.4}, 12 * 40 + 2 * 30),
        ({"fuel_cut": {"gas": 0.5}}, 7 * 40 + 7 * 30),
    ],
)
def test_limits_push_the_plant_to_the_dearer_fuel(solved, limits, cost):
    keys = plant([3, 1, 4, 1, 5], {"min_mw": 2}, limits=limits)
    assert solved(keys, {"fuels.wood.price_per_mwh": 40}).objective == pytest.approx(cost)


def test_a_limit_on_starts_is_priced_into_the_recursion_also_when_a_user_adds_it():
    keys = plant([3, 1, 4, 1, 5], {"min_mw": 2})
    model = optmodel.build(optmodel.load(keys))
    model.few = pyo.Constraint(expr=sum(model.units["wood"].start.values()) <= 2)
    for result in (optmodel.solve(model), plants.solved(keys, {"limits.max_starts.wood": 2})):
        assert (result.method, column(result, "wood.on")) == ("dynamic-programming", [0, 0, 1, 0, 1])


def random_site(seed):
    rng, keys = random.Random(seed), random_plant(seed, steps=10)
    keys["units"] |= {"engine": ENGINE | {"start_cost": rng.choice([0, 9]), "min_up_h": rng.choice([0, 2])}}
    keys["units"] |= {"pump": PUMP | {"min_mw": rng.choice([0, 1])}, "gas": GAS}
    keys["series"]["spot"] = [rng.uniform(-20, 90) for _ in range(10)]
    keys["grid"] = GRID | rng.choice([{}, {}, {"buy_fee_per_mwh": -10}, {"max_sell_mw": 3}, {"co2_kg_per_mwh": 300}])
    if rng.random() < 0.4:
        keys["demands"]["lights"] = {"load_mw": rng.choice([0.5, 2.5]), "bus": "electricity"}
    limits = [{"max_co2_t": rng.uniform(0.5, 6)}, {"max_starts": {"engine": 1}}, {"max_fuel_mwh": {"wood": 8}}]
    return keys | {"limits": {key: value for limit in limits if rng.random() < 0.4 for key, value in limit.items()}}


def with_flexible_engine(keys, rng):
    corners = [{key: rng.randint(0, 7) for key in ("heat_mw", "power_mw", "fuel_mw")} for _ in range(rng.randint(1, 5))]
    region = {"region": corners, "efficiency": None, "power_to_heat": None}
    freedom = rng.choice([region, region, {"bypass": True, "min_mw": 0}, {"bypass": True, "tail_mw": 1}])
    keys["units"]["engine"] |= freedom | {"availability": rng.choice([1, "availability"])}
    return keys


@pytest.mark.parametrize("seed", seeds(20, 150))
def test_random_sites_agree_with_the_plain_model(seed):
    check_against_the_plain_model(random_site(seed))


@pytest.mark.parametrize("seed", seeds(10, 150))
def test_a_region_a_bypass_and_a_tail_agree_with_the_plain_model(seed):
    check_against_the_plain_model(with_flexible_engine(random_site(seed), random.Random(-seed)))


@pytest.mark.parametrize("seed", seeds(6, 40))
def test_dynamic_programming_alone_runs_a_flexible_engine(seed):
    rng = random.Random(seed)
    keys = market([rng.uniform(0, 8) for _ in range(9)], [rng.uniform(-20, 200) for _ in range(9)], engine=dict(ENGINE))
    keys = with_flexible_engine(keys, rng) | {"stores": {"tank": tank(4)}}
    keys["units"]["engine"]["availability"] = 1
    found, optimum = check_around_the_optimum(problem_of(keys))
    assert (found.objective, found.bound) == pytest.approx((optimum, optimum), abs=1e-3)


def check_against_the_plain_model(keys):
    instance = optmodel.load(keys)
    plain, auto = (optmodel.solve(instance, gap=0, method=method) for method in ("milp", "auto"))
    assert (auto.status, auto.audit.violations, plain.audit.violations) == (plain.status, (), ())
    assert (auto.objective or 0) == pytest.approx(plain.objective or 0, rel=1e-6, abs=1e-3)
    check_around_the_optimum(problem_of(keys))


@pytest.mark.parametrize(
    "keys", [steam_site(), market([4, 9], [-30, 110], engine=ENGINE | {"bypass": True}, pump=PUMP)]
)
def test_the_audit_misses_no_changed_cell(keys):
    instance, result = optmodel.load(keys), plants.solved(keys)
    for name in result.tables["schedule"].columns[1:]:
        schedule = result.tables["schedule"].astype({name: float})
        schedule[name] += np.eye(len(schedule))[1] * 0.01
        assert not audit_schedule(instance, schedule, result.objective).passed, name


def test_a_heat_pump_and_its_tank_are_sized():
    price = {"reference_size": 1, "reference_cost": 1000}
    pump = PUMP | {"max_mw": {"choices": [2, 4, 8]}, "investment": price}
    keys = market([2, 2], [-20, 500], pump=pump) | {"kind": "sizing", "economics": {"years": 1, "interest": 0}}
    keys["stores"] = {"tank": tank({"choices": [1, 2, 4]}, investment=price)}
    result = optmodel.solve(optmodel.load(keys))
    assert (result.status, result.summary["sizes"]) == ("optimal", {"pump": 4, "tank": 2})
    assert result.objective == pytest.approx(120 * 4380 - 6000)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("units.valve.from_bus", "hihg", 'Did you mean "high"?'),
        ("units.valve.from_bus", "town", "cannot lift heat"),
        ("units.valve.bus", "high", "feeds it too"),
        ("grid", None, "units.turbine makes or uses electricity"),
        ("units.pump", {"type": "heat_pump", "max_mw": 1, "sink_c": 80}, "both source_c and sink_c"),
        ("limits.fuel_cut.coal", 0.1, "which is not under [fuels]"),
    ],
)
def test_faults(key, value, message):
    with pytest.raises(optmodel.InputError) as raised:
        optmodel.load(steam_site(), {key: value})
    assert message in str(raised.value)
