"""Running a plant with limited foresight."""

import numpy as np
import pyomo.core as pyo
import pytest

import optmodel
from optmodel.errors import InputError
from optmodel.report.plant.foresight import foresight_section, foresight_sentence
from tests.plants import boiler, column, plant, random_plant, solved, tank
from tests.seeds import seeds

WOOD_ONLY = {"wood": boiler()}


def seeing(keys, look_ahead_h, replan_h=1, **forecasts):
    foresight = {"look_ahead_h": look_ahead_h, "replan_h": replan_h, "forecasts": forecasts}
    return optmodel.load(keys | {"foresight": foresight})


def rolled(problem):
    result = optmodel.solve(problem, gap=0, method="rolling")
    assert (result.status, result.method, result.bound) == ("feasible", "rolling", None), result.explanation
    assert result.audit.passed, result.audit.violations
    return result


def peak_plant(**sections):
    """Wood has 1 MW to spare for three hours, and then lacks 3 MW."""
    return plant([4, 4, 4, 8], stores={"tank": tank(9, final="free")}, **sections)


@pytest.mark.parametrize(("look_ahead_h", "gas_mwh"), [(1, 3), (2, 2), (3, 1), (4, 0)])
def test_each_hour_of_foresight_stores_one_more_for_the_peak(look_ahead_h, gas_mwh):
    result = rolled(seeing(peak_plant(), look_ahead_h))
    foresight = result.details["foresight"]
    assert result.objective == pytest.approx(200 + 20 * gas_mwh)
    assert foresight["extra_cost"] == pytest.approx(20 * gas_mwh)
    assert foresight["share_of_saving"] == pytest.approx(1 - gas_mwh / 3)


def test_the_report_sets_it_beside_the_rule_and_perfect_foresight():
    result = rolled(seeing(peak_plant(), 3))
    ways = [case.split(", ")[1] for case in result.tables["comparison"]["case"]]
    assert ways == ["by rule", "by rule", "seeing 3 h ahead", "seeing 3 h ahead", "perfect foresight"]
    assert "66.7" in foresight_sentence(result)
    assert foresight_section(result).blocks
    assert not foresight_section(solved(peak_plant())).blocks


@pytest.mark.parametrize("seed", seeds(3, 40))
def test_random_plants_pass_the_audit_and_reach_the_optimum_when_all_is_in_sight(seed):
    keys = random_plant(seed)
    best = optmodel.solve(optmodel.load(keys), gap=0, method="milp")
    whole = optmodel.solve(seeing(keys, 100), gap=0, method="rolling")
    assert whole.objective == pytest.approx(best.objective, abs=1e-4)
    step_h = keys["time"]["step_minutes"] / 60
    keys["series"] |= {f"{name} ahead": keys["series"][name][::-1] for name in ("load", "price", "availability")}
    used = [name for name in ("load", "price", "availability") if name in optmodel.load(keys).series]
    forecasts = {name: f"{name} ahead" for name in used if seed % 2}
    result = optmodel.solve(seeing(keys, 6 * step_h, 2 * step_h, **forecasts), method="rolling")
    assert (result.status == "infeasible") == (best.status == "infeasible")
    if result.status == "feasible":
        assert result.audit.passed, result.audit.violations
        assert result.objective >= best.objective - 1e-4


def test_the_far_future_changes_no_early_decision():
    def early(late_mw, late_price):
        wood = {"min_mw": 2, "start_cost": 15, "min_up_h": 3, "min_down_h": 2, "ramp_down_mw_per_h": 2}
        keys = plant([1, 3, 0, 6, 1, 2, 7, 1, 1, 3, *[late_mw] * 6], wood, stores={"tank": tank(9, initial_mwh=2)})
        keys["series"]["price"], keys["fuels"]["gas"]["price_per_mwh"] = [30] * 10 + [late_price] * 6, "price"
        return rolled(seeing(keys, 4, 2)).tables["schedule"][:8]

    assert early(2, 30).equals(early(12, 900))


def test_a_minimum_run_carries_over_into_the_next_plan():
    keys = plant([3, 0, 0, 0], {"min_mw": 2, "min_up_h": 3})
    keys["units"]["cooler"] = {"type": "cooler"}
    assert column(rolled(seeing(keys, 1)), "wood.on") == [1, 1, 1, 0]


def test_a_dead_end_names_its_time_and_the_cure():
    keys = plant([3, 3, 0, 0], {"min_mw": 2, "min_up_h": 3})
    result = optmodel.solve(seeing(keys, 2), method="rolling")
    assert result.status == "no_solution"
    assert "at 2024-01-01 02:00" in result.explanation
    assert "look_ahead_h" in result.explanation
    assert column(rolled(seeing(keys, 3)), "wood.on") == [0, 0, 0, 0]


def test_a_plant_that_no_foresight_can_run_is_infeasible():
    result = optmodel.solve(seeing(plant([3, 3, 16]), 2), method="rolling")
    assert result.status == "infeasible"


@pytest.mark.parametrize(("expected_mw", "cost"), [(8, 200), (4, 260), (99, 260)])
def test_plans_follow_the_forecast_and_the_schedule_meets_the_real_load(expected_mw, cost):
    result = rolled(seeing(peak_plant(series={"ahead": [4, 4, 4, expected_mw]}), 4, load="ahead"))
    assert column(result, "town.load_mw") == [4, 4, 4, 8]
    assert result.objective == pytest.approx(cost)


def test_a_forecast_price_steers_the_plan_and_the_real_price_is_paid():
    keys = plant([0, 2], units=WOOD_ONLY, stores={"tank": tank(9)}, series={"price": [10, 5], "ahead": [99, 20]})
    keys["fuels"]["wood"]["price_per_mwh"] = "price"
    assert rolled(seeing(keys, 2, price="ahead")).objective == pytest.approx(20)


def test_a_changed_model_holds_under_a_forecast_and_keeps_the_rolling_schedule():
    model = optmodel.build(seeing(peak_plant(series={"ahead": [4, 4, 4, 9]}), 3, load="ahead"))
    wood = model.units["wood"]
    wood.heat[2].setub(4.5)
    model.rest = pyo.Constraint(expr=wood.on[0] == 0)
    assert column(rolled(model), "wood.heat_mw")[:3] == [0, 5, 4.5]
    assert [wood.heat[t].value for t in range(3)] == pytest.approx([0, 5, 4.5])


def test_a_limit_is_spread_over_the_horizon():
    result = rolled(seeing(plant([4] * 12, limits={"max_fuel_mwh": {"wood": 24}}), 3, 3))
    assert np.reshape(column(result, "wood.heat_mw"), (4, 3)).sum(axis=1) == pytest.approx([6] * 4)


def test_a_users_sum_is_spread_too():
    model = optmodel.build(seeing(plant([4] * 12), 3, 3))
    model.contract = pyo.Constraint(expr=sum(model.units["gas"].heat.values()) >= 24)
    assert np.reshape(column(rolled(model), "gas.heat_mw"), (4, 3)).sum(axis=1) == pytest.approx([6] * 4)


def test_a_run_that_misses_a_limit_starts_over_with_more_thrift():
    keys = plant([4] * 8 + [14], limits={"max_fuel_mwh": {"wood": 5}})
    assert rolled(seeing(keys, 1)).details["foresight"]["pacing"] == "strict"


def test_a_store_that_fills_slowly_is_not_drained_before_the_end():
    keys = plant([3] * 8, stores={"tank": tank(9, initial_mwh=6, max_charge_mw=0.5)})
    assert rolled(seeing(keys, 2)).objective == pytest.approx(240)


def test_the_first_plan_sets_a_constant_level():
    assert column(rolled(seeing(plant([3, 4, 5, 5], {"constant": True}), 2)), "wood.heat_mw") == [3] * 4


def test_a_peak_that_is_paid_for_can_still_rise():
    model = optmodel.build(seeing(plant([6, 6, 8, 6]), 2))
    model.peak = pyo.Var()
    model.peaks = pyo.Constraint(model.steps, rule=lambda m, t: m.units["gas"].heat[t] <= m.peak)
    model.objective.expr += 100 * model.peak
    rolled(model)
    assert model.peak.value == pytest.approx(3)


def test_running_out_of_time_is_no_solution():
    result = optmodel.solve(seeing(plant([3, 1] * 500, {"min_mw": 2}), 200), time_limit=0.3, method="rolling")
    assert result.status == "no_solution"
    assert "time limit" in result.explanation


@pytest.mark.parametrize(
    ("foresight", "fault"),
    [
        ({"look_ahead_h": 4, "replan_h": 5}, "above look_ahead_h"),
        ({"forecasts": {"lood": "ahead"}}, 'Did you mean "load"'),
        ({"forecasts": {"load": "ahaed"}}, 'Did you mean "ahead"'),
        ({"forecasts": {"load": "ahead"}}, "which a load cannot be"),
    ],
)
def test_bad_keys_are_explained(foresight, fault):
    with pytest.raises(InputError, match=fault):
        optmodel.load(plant([1, 1], series={"ahead": [1, -1]}, foresight=foresight))
