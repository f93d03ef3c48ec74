"""Small synthetic sizings that are easy to get wrong, each with its right value."""

import numpy as np
import pyomo.environ as pyo
import pytest

import optmodel
from optmodel.plant.sizing import search
from optmodel.plant.sizing.model import widest_plant
from tests.plant.open_plants import FUELS, GAS, STUDY, WOOD, series

OLD_BOILERS = {"wood": WOOD | {"min_mw": 2, "max_mw": 5}, "gas": GAS}


@pytest.fixture(
    params=["decomposition", *(pytest.param(way, marks=pytest.mark.slow) for way in ("extensive form", "milp"))]
)
def solve(request, monkeypatch):
    if request.param == "decomposition":
        monkeypatch.setattr(search, "_FEW_STEPS", 0)

    def solve(source):
        source = optmodel.load(source) if isinstance(source, dict) else source
        result = optmodel.solve(source, method="milp" if request.param == "milp" else "auto")
        assert (result.status, result.audit.passed) == ("optimal", True)
        return result

    return solve


def site(load_mw, units, **sections):
    return STUDY | {"demands": {"town": {"load_mw": series(load_mw)}}, "fuels": FUELS, "units": units} | sections


def with_budget(keys, most):
    model = optmodel.build(optmodel.load(keys))
    model.budget = pyo.Constraint(expr=model.investment <= most)
    return model


def chp_with_a_tail(cost):
    chp = {"type": "chp", "fuel": "wood", "efficiency": 0.6, "power_to_heat": 0.4, "tail_mw": 1}
    units = {"gas": GAS, "chp": chp | {"max_mw": {"choices": [3], "costs": [cost]}}}
    return site([3] * 12, units, grid={"buy_price_per_mwh": 150, "sell_price_per_mwh": 150})


def test_a_chp_unit_sells_the_power_of_its_tail_only_if_it_is_built(solve):
    built = solve(chp_with_a_tail(3.4e7))
    assert (built.summary["sizes"], built.objective) == ({"chp": 3}, pytest.approx(1_698_251, abs=1))
    assert solve(with_budget(chp_with_a_tail(6e6), 1e6)).objective == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("largest", [10, 20])
def test_the_size_of_a_constant_unit_decides_when_it_is_out(solve, largest):
    flue = {"type": "waste_heat", "source_mw": series([4] * 11 + [3]), "constant": True, "min_share": 0.9}
    flue |= {"max_mw": {"min": 0, "max": largest}, "investment": {"reference_size": 1, "reference_cost": 100_000}}
    result = solve(site([5] * 12, {"gas": GAS, "flue": flue}))
    assert result.objective == pytest.approx(19_614_310, rel=1e-3)
    assert result.bound >= 19_614_309


def test_a_budget_holds_at_the_true_price(solve):
    price = {"reference_size": 4.6, "reference_cost": 150_000, "exponent": 0.6}
    tank = {"type": "generic", "capacity_mwh": {"min": 0, "max": 14}, "investment": price}
    keys = site((3 + 2 * np.sin(np.arange(24) / 2)).round(2), OLD_BOILERS, stores={"tank": tank})
    assert 59_000 < solve(with_budget(keys, 60_000)).summary["savings"]["investment"] <= 60_000.01


def test_starts_may_be_limited_for_a_unit_without_a_switch_or_one_that_is_not_built(solve):
    load_mw, tank = [3, 1, 1, 1, 4, 7] * 2, {"type": "generic", "capacity_mwh": {"choices": [5], "costs": [100_000]}}
    keys = site(load_mw, OLD_BOILERS, stores={"tank": tank})
    assert solve(keys | {"limits": {"max_starts": {"gas": 50}}}).objective == pytest.approx(solve(keys).objective)
    dear = OLD_BOILERS | {"wood": OLD_BOILERS["wood"] | {"max_mw": {"choices": [5], "costs": [1e9]}}}
    assert solve(site(load_mw, dear, limits={"max_starts": {"wood": 50}})).summary["sizes"] == {"wood": 0}


def test_a_tank_that_cannot_charge_earns_nothing(solve):
    tank = {"type": "generic", "capacity_mwh": 10, "max_charge_mw": 0, "max_discharge_mw": 0, "investment": 300_000}
    units = {"gas": GAS, "pump": {"type": "heat_pump", "cop": 3, "max_mw": 3}}
    grid = {"buy_price_per_mwh": series(140 + 100 * np.sin(np.arange(24) * np.pi / 12))}
    assert solve(site([3] * 24, units, grid=grid, stores={"tank": tank})).objective == pytest.approx(-300_000)


def test_the_model_of_a_box_lets_a_standby_boiler_run_only_where_some_size_in_it_would():
    wood = WOOD | {"max_mw": {"min": 3, "max": 6, "required": True}, "availability": series([1, 1, 1, 0.9])}
    wood |= {"investment": {"reference_size": 1, "reference_cost": 1000}}
    sizing = optmodel.load(site([2, 4, 7, 1], {"wood": wood, "gas": GAS | {"standby": True}}))
    plant = widest_plant(sizing, sizing.dimensions)
    assert plant.producers["gas"].available_mw(plant).tolist() == [0, 10, 10, 10]
