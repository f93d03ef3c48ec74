"""Every method agrees with the others, and with the audit, on random districts."""

import numpy as np
import pytest
from pytest import approx

import optmodel
from optmodel.plant.audit import audit_schedule
from tests.plant.districts import random_district
from tests.plants import boiler, plant, solved, tank
from tests.seeds import seeds


def audited(problem, **options):
    result = optmodel.solve(problem, **options)
    assert result.status in ("optimal", "feasible"), result.explanation
    assert result.audit.passed, result.audit.violations
    return result


@pytest.mark.parametrize("seed", seeds(2, 30))
def test_the_default_method_equals_the_milp_and_a_held_model(seed):
    keys = random_district(seed, share=0.3 + seed % 2 * 0.25)
    best, held = solved(keys, method="milp"), audited(optmodel.build(optmodel.load(keys)), gap=0)
    result = solved(keys | {"marginal_prices": True})
    assert (result.objective, held.objective) == approx((best.objective,) * 2, rel=1e-6, abs=1e-3)
    assert np.isfinite(result.tables["schedule"]["heat.marginal_price_per_mwh"]).all()
    earned = [each.summary.get("savings", {}).get("from_equipment") or 0 for each in (best, held, result)]
    assert earned == approx([earned[0]] * 3, rel=1e-5, abs=1)


@pytest.mark.parametrize("seed", seeds(0, 12))
def test_the_bounds_of_a_long_search_hold(seed):
    instance = optmodel.load(random_district(seed, steps=110, simple=seed % 2))
    results = [audited(instance, gap=0.01, time_limit=10, method=method) for method in ("auto", "milp")]
    cheapest = min(result.objective for result in results)
    assert max(result.bound for result in results) <= cheapest + 1e-6 * abs(cheapest)


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_an_operator_with_limited_foresight_does_no_better(seed):
    keys = random_district(seed, steps=12, share=0.4)
    keys["foresight"] = {"look_ahead_h": keys["time"]["step_minutes"] / 10}
    if seed % 2:
        keys["foresight"]["forecasts"] = {"load": "expected"}
        keys["series"]["expected"] = keys["series"]["load"][::-1]
    result = audited(optmodel.load(keys), method="rolling", gap=0)
    assert result.objective >= result.summary["foresight"]["perfect_cost"] - 1e-3


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_the_rules_and_a_measured_schedule_do_no_better(seed):
    keys = random_district(seed, simple=True, share=0.5)
    ruled = audited(optmodel.load(keys), method="rules")
    for store in keys["stores"].values():
        store.pop("cost_per_mwh", None)  # No heat meter tells it.
    best = solved(keys | {"baseline": {"gas": {"heat_mw": "load"}}})
    assert best.summary["baseline"]["name"] == "As measured"
    assert best.objective <= min(ruled.objective, best.summary["baseline"]["objective"]) + 1e-3


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_no_column_can_be_changed_unnoticed(seed):
    instance = optmodel.load(random_district(seed, steps=4, share=0.7))
    result = audited(instance)
    for name in result.tables["schedule"].columns[1:]:
        schedule = result.tables["schedule"].astype({name: float})
        schedule.loc[seed % 4, name] -= 0.2
        assert not audit_schedule(instance, schedule, result.objective).passed, name


def test_an_operator_spreads_a_rationed_fuel_over_its_week():
    keys = plant([1] * 7, step_minutes=1440, foresight={"look_ahead_h": 48})
    result = audited(optmodel.load(keys, {"fuels.wood.max_mwh_per_week": 70}), method="rolling")
    assert result.objective == approx(70 * 10 + 98 * 30)


def test_an_operator_takes_no_more_bonus_than_there_is():
    bonus = {"on": "output", "bonus_per_mwh": 5, "full_load_h": 2190}
    keys = plant([5] * 8, {"tariffs": [bonus]}, foresight={"look_ahead_h": 2})
    assert audited(optmodel.load(keys), method="rolling").objective == approx(400 - 10 * 5)


def test_an_operator_does_not_borrow_a_cyclic_level_that_cannot_be_paid_back():
    store = tank(50, final="cyclic", max_charge_mw=0.5)
    keys = plant([4] * 12, units={"gas": boiler("gas")}, stores={"pit": store}, foresight={"look_ahead_h": 4})
    result = audited(optmodel.load(keys), method="rolling")
    assert result.objective == approx(48 * 30)


def test_a_measured_schedule_pays_its_peak_charge():
    keys = plant([2, 4], baseline={"gas": {"heat_mw": "load"}})
    result = solved(keys, {"fuels.gas.peak_price_per_mw_year": 43_800})
    assert result.summary["baseline"]["objective"] == approx(180 + 40)


def test_metered_heat_does_not_tell_the_throughput_of_a_store():
    keys = plant([2, 4], {"investment": 1}, stores={"tank": tank(2, cost_per_mwh=1)})
    result = solved(keys | {"baseline": {"gas": {"heat_mw": "load"}}})
    assert any("[baseline] is not used" in warning for warning in result.summary["warnings"])
