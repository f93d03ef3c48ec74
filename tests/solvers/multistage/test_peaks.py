"""Monthly peaks and batteries, against plain HiGHS."""

import random

import pytest
from pytest import approx

from optmodel.solvers.multistage import search
from optmodel.solvers.multistage.peaks import successive_peaks
from tests.plants import boiler, plant, tank
from tests.seeds import seeds
from tests.solvers.multistage.searching import check_around_the_optimum, problem_of, structure_of


def with_monthly_peaks(seed, **charges):
    """Days of four months, which are too many peaks to branch on together."""
    rng = random.Random(seed)
    wood = {"min_mw": rng.choice([2, 4]), "start_cost": rng.uniform(0, 900), "min_up_h": rng.choice([0, 48])}
    stores = {"tank": tank(rng.uniform(1, 4) * 24, loss_per_hour=rng.choice([0, 1e-4]))} if seed % 4 else {}
    keys = plant([rng.uniform(0.5, 8) for _ in range(68)], wood, step_minutes=1440, stores=stores)
    keys["time"]["start"] = "2024-01-28"
    keys["fuels"]["gas"] |= {"peak_price_per_mw_month": rng.uniform(500, 9000), **charges}
    return keys


def with_battery(seed, **engine):
    rng = random.Random(seed)
    chp = {"type": "chp", "fuel": "gas", "efficiency": 0.5, "power_to_heat": 0.8, "max_mw": 4, **engine}
    keys = plant(
        [rng.uniform(0.5, 6) for _ in range(24)],
        units={"gas": boiler("gas", max_mw=10), "engine": chp},
        stores={"tank": tank(5), "battery": {"type": "battery", "capacity_mwh": 4, "max_charge_mw": 2}},
        grid={"buy_price_per_mwh": "spot", "sell_price_per_mwh": "spot", "buy_fee_per_mwh": 15},
        series={"spot": [rng.uniform(-40 * (seed % 2), 120) for _ in range(24)]},
    )
    keys["demands"]["site"] = {"bus": "electricity", "load_mw": 1}
    return keys


def test_the_months_are_found_and_the_yearly_peak_is_left_out():
    peaks = successive_peaks(structure_of(with_monthly_peaks(1, peak_price_per_mw_year=9e4), 3).problem)
    assert [peak.steps.start for peak in peaks] == [0, 4, 33, 64]
    assert peaks[-1].steps.stop == 68


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_the_bound_of_monthly_peaks_holds_and_is_tight_where_no_tank_joins_the_months(seed, monkeypatch):
    monkeypatch.setattr(search._Sides, "run", lambda _: None)
    found, optimum = check_around_the_optimum(problem_of(with_monthly_peaks(seed)), window_steps=3, gap=1e-3)
    assert seed % 4 or (found.objective, found.bound) == approx((optimum, optimum), rel=1e-3)


@pytest.mark.parametrize("seed", seeds(1, 5))
def test_the_bounds_hold_with_a_yearly_peak_and_a_limit_too(seed):
    keys = with_monthly_peaks(seed, peak_price_per_mw_year=2e4)
    limits = {"limits": {"max_fuel_mwh": {"wood": 4000}}} if seed % 2 else {}
    check_around_the_optimum(problem_of(keys | limits), window_steps=3, gap=1e-3)


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_a_battery_without_on_off_rules_is_settled_by_its_lp_unless_waste_pays(seed):
    found, optimum = check_around_the_optimum(problem_of(with_battery(seed)), whole=False)
    assert seed % 2 or (found.objective, found.bound) == approx((optimum, optimum))


@pytest.mark.parametrize("seed", seeds(1, 20))
def test_the_bounds_hold_with_a_battery_beside_an_engine(seed):
    found, _ = check_around_the_optimum(problem_of(with_battery(seed, min_mw=2, start_cost=30)), window_steps=4)
    assert found.values is not None
