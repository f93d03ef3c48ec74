"""What new equipment earns: the same plant under the same control, without and with it."""

import random
from dataclasses import replace
from typing import Literal

import pyomo.environ as pyo
import pytest

import optmodel
from optmodel.plant import comparison, controls, savings, solve
from optmodel.plant.accounts import share_name
from optmodel.report.plant.dispatch import describe
from optmodel.report.quantities import rounded_amount
from tests.plants import boiler, plant, random_plant, solved, tank
from tests.seeds import seeds

TERMS = {"years": 10, "interest": 0}
TIMES_A_YEAR = 8760 / 4
USELESS = tank(5, max_charge_mw=0, max_discharge_mw=0, investment=1000)


def peaky(store=None, **sections):
    """Without a tank it costs 190, with 2 MWh of gas at the peak and 1 below the minimum load. With one, 130."""
    stores = {"tank": store or tank(2, investment=1000)}
    return plant([1, 2, 3, 7], {"min_mw": 2}, stores=stores, economics=TERMS, **sections)


def run(problem, method="milp"):
    result = optmodel.solve(optmodel.load(problem) if isinstance(problem, dict) else problem, gap=0, method=method)
    assert result.audit.passed, (result.audit.violations, result.explanation)
    return result


def earned(result, key="from_equipment"):
    return result.summary["savings"][key] / TIMES_A_YEAR


def with_two_buses(keys):
    keys["buses"] = {"heat": {}, "far": {}}
    keys["demands"]["far"] = {"load_mw": 1, "bus": "far"}
    keys["units"]["far boiler"] = boiler("gas", bus="far")
    return keys


def has_warning(result, text):
    return any(text in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", seeds(5, 40))
def test_equipment_that_can_do_nothing_earns_nothing(seed):
    keys, rng = random_plant(seed, steps=6) | {"economics": TERMS}, random.Random(seed)
    keys["units"]["gas"] = boiler("gas", max_mw=10)
    keys["units"]["cooler"] = {"type": "cooler"}
    if rng.random() < 0.5:
        keys["stores"]["new"] = USELESS | rng.choice([{}, {"initial_mwh": 2, "final": "free", "loss_per_hour": 0.1}])
    else:
        keys["units"]["new"] = boiler(availability=0, investment=1000)
        keys["units"] = {
            name: unit | {"standby": False} if "fuel" in unit else unit for name, unit in keys["units"].items()
        }
    instance = optmodel.load(with_two_buses(keys) if rng.random() < 0.5 else keys)
    problem = optmodel.build(instance) if rng.random() < 0.5 else instance
    result = optmodel.solve(problem, gap=0, method="milp")
    if result.status != "infeasible":
        assert result.audit.passed, result.audit.violations
        assert result.summary["savings"]["npv"] == pytest.approx(-1000, abs=0.1)


@pytest.mark.parametrize("seed", seeds(2, 30))
def test_a_limit_that_does_not_bind_and_a_held_model_change_nothing(seed):
    keys = random_plant(seed, steps=6) | {"economics": TERMS}
    keys["units"] |= {"gas": boiler("gas", max_mw=10), "cooler": {"type": "cooler"}}
    keys["units" if seed % 2 else "stores"]["new"] = boiler(investment=9) if seed % 2 else tank(3, investment=9)
    limited = keys | {"limits": {"max_co2_t": 1e4, "max_fuel_mwh": {"gas": 1e5}}}
    problems = optmodel.load(keys), optmodel.load(limited), optmodel.build(optmodel.load(limited))
    results = [optmodel.solve(problem, gap=0, method="milp") for problem in problems]
    npvs = [result.summary.get("savings", {}).get("npv") or 0 for result in results]
    assert npvs == pytest.approx([npvs[0]] * 3, rel=1e-5, abs=1)
    assert all(result.audit.passed or result.status == "infeasible" for result in results)


def test_a_plant_that_no_rule_runs_is_compared_with_its_own_optimum():
    result = run(with_two_buses(peaky()))
    assert (earned(result), result.summary["savings"]["from_control"]) == (pytest.approx(60), None)
    assert result.summary["baseline"]["name"] == "Without tank, optimised"


class Stove(optmodel.Unit):
    """Up to 1 MW, at 20 a MWh."""

    type: Literal["plain_stove"]

    def build(self, block, horizon):
        block.heat = pyo.Var(horizon.steps, bounds=(0, 1))
        block.extra_cost = pyo.Expression(horizon.steps, rule=lambda _, t: 20 * block.heat[t])


@pytest.mark.parametrize("is_held", [False, True])
def test_a_plant_with_a_user_s_own_unit_is_compared_too(is_held):
    keys = peaky()
    keys["units"]["stove"] = {"type": "plain_stove"}
    problem = optmodel.build(optmodel.load(keys)) if is_held else optmodel.load(keys)
    assert earned(run(problem)) == pytest.approx(40)
    assert not is_held or problem.units["stove"].heat[3].value == pytest.approx(0)


def test_a_measured_baseline_earns_the_equipment_nothing_more():
    result = run(peaky(baseline={"gas": {"heat_mw": "load"}}))
    assert [earned(result, key) for key in ("annual", "from_equipment", "from_control")] == pytest.approx(
        [260, 60, 200]
    )
    assert result.summary["savings"]["npv"] == pytest.approx(600 * TIMES_A_YEAR - 1000)
    assert result.tables["cash_flow"]["cumulative"].iloc[-1] == pytest.approx(result.summary["savings"]["npv"])


def test_a_rule_is_compared_with_the_rule():
    result = run(peaky(rules={"type": "sequential", "thresholds_mw": [3, 4]}), "rules")
    assert (earned(result), earned(result, "from_control")) == pytest.approx((20, 0))


@pytest.mark.parametrize("is_held", [False, True])
def test_rolling_is_compared_with_rolling(is_held):
    foresight = {"look_ahead_h": 2, "replan_h": 1, "forecasts": {"load": "expected"}}
    keys = peaky(foresight=foresight, series={"expected": [1, 2, 3, 6]})
    keys["units"]["wood"]["start_cost"] = 70  # It pays over three hours, and not over the two that a plan sees.
    bare, instance = run(keys | {"stores": {}}, "rolling"), optmodel.load(keys)
    result = run(optmodel.build(instance) if is_held else instance, "rolling")
    assert earned(result) == pytest.approx(bare.objective - result.objective)
    assert "Without tank, seeing 2 h ahead" in result.tables["comparison"]["case"].tolist()


@pytest.mark.parametrize("method", ["milp", "rules", "rolling"])
@pytest.mark.parametrize("rates", [{}, {"max_charge_mw": 0}])
def test_initial_heat_is_no_saving(method, rates):
    store = tank(4, initial_mwh=4, final="free", investment=1000, **rates)
    result = run(plant([6] * 4, stores={"tank": store}, economics=TERMS), method)
    assert result.objective == pytest.approx(200)
    assert result.summary["savings"]["npv"] == pytest.approx(-1000)
    assert result.summary["lcoh_per_mwh"] == pytest.approx((320 + 100 / TIMES_A_YEAR) / 24)


def test_a_baseline_sheds_no_load_to_keep_a_limit():
    keys = peaky(limits={"fuel_cut": {"gas": 0.4}}, demands={"town": {"load_mw": "load", "unmet_price_per_mwh": 3000}})
    result = run(keys)
    assert (earned(result), result.summary["savings"]["by_cause"]["unmet"]) == pytest.approx((60, 0))
    assert "does not keep [limits]" in result.summary["rule"]["notes"][-1]


def test_a_saving_from_avoided_unmet_load_gets_a_warning():
    keys = peaky(demands={"town": {"load_mw": "load", "unmet_price_per_mwh": 3000}})
    keys["units"]["gas"]["max_mw"] = 1
    assert has_warning(run(keys), f"{3000 * TIMES_A_YEAR:,.0f} EUR of the yearly saving is the price of load")


def test_a_rule_that_sheds_load_which_the_optimiser_meets_is_left_out():
    keys = plant([3, 1, 12, 3], {"min_mw": 2, "min_down_h": 3}, stores={"tank": USELESS})
    keys["demands"]["town"]["unmet_price_per_mwh"] = 3000
    summary = run(keys).summary
    assert (summary["baseline"]["name"], summary["savings"]["annual"]) == ("Without tank, optimised", 0)
    assert "leaves load unmet that the plant can meet" in summary["rule"]["notes"][0]


def test_a_user_s_constraint_holds_on_both_sides_unless_it_is_about_the_new_equipment_alone():
    model = optmodel.build(optmodel.load(peaky()))
    model.derated = pyo.Constraint(expr=model.units["wood"].heat[3] <= 4)
    model.reserve = pyo.Constraint(expr=model.stores["tank"].level[0] >= 1)
    result = run(model)
    assert (result.objective, earned(result)) == pytest.approx((150, 60))
    assert model.stores["tank"].level[2].value == pytest.approx(2)


def test_load_that_a_user_s_constraint_sheds_is_not_held_against_the_equipment():
    model = optmodel.build(optmodel.load(peaky(demands={"town": {"load_mw": "load", "unmet_price_per_mwh": 100}})))
    for unit in ("wood", "gas"):
        model.units[unit].heat[0].setub(0)
    assert earned(run(model)) == pytest.approx(40)


def test_a_user_s_objective_terms_are_no_saving():
    model = optmodel.build(optmodel.load(peaky()))
    model.objective.expr += 500 * model.units["gas"].heat[3] + 77
    result = run(model)
    assert earned(result) == pytest.approx(60)
    assert has_warning(result, "count only the instance's costs")


def test_a_standby_unit_runs_in_a_held_model_once_the_new_unit_is_gone():
    keys = plant([4, 7, 7, 4], economics=TERMS)
    keys["units"] |= {"gas": boiler("gas", standby=True, min_mw=1), "new": boiler(investment=1000)}
    assert earned(run(optmodel.build(optmodel.load(keys)))) == pytest.approx(4 * 20)


def test_upkeep_a_life_a_grant_and_a_fixed_price_by_hand():
    price = {"reference_size": 1, "reference_cost": 40_000, "fixed_cost": 20_000}
    keys = peaky(tank(2, investment=price, upkeep_share=0.01, upkeep_per_year=400, life_years=4, grant_share=0.35))
    keys["units"]["gas"]["upkeep_per_year"] = 5000
    summary = run(keys).summary
    assert summary["savings"]["from_equipment"] == pytest.approx(131_400 - 1400)
    assert summary["savings"]["payback_years"] == pytest.approx(0.5)
    owning = 65_000 + 2 * 100_000 - 50_000 + 14_000
    assert summary["savings"]["npv"] == pytest.approx(1_314_000 - owning)
    assert summary["annual_cost"] == pytest.approx(130 * TIMES_A_YEAR + owning / 10 + 5000)


def test_the_cost_of_heat_leaves_out_the_site_s_electricity():
    keys = plant([2] * 4, grid={"buy_price_per_mwh": 90, "buy_fee_per_mwh": 10}, economics=TERMS)
    keys["demands"]["mill"] = {"bus": "electricity", "load_mw": 3}
    result = run(keys)
    figures = {figure.label: str(figure.value) for figure in describe(result).figures}
    assert (result.summary["totals"]["heat_cost_per_mwh"], result.summary["lcoh_per_mwh"]) == pytest.approx((10, 10))
    assert (figures["Cost of heat"], result.summary["annual_cost"]) == ("10.00", pytest.approx(1280 * TIMES_A_YEAR))


def test_a_loose_bound_gives_a_range_and_a_warning(monkeypatch):
    exact = controls.run_without_investment

    def loosely(*arguments):
        found = exact(*arguments)
        return replace(found, outcome=replace(found.outcome, bound=150))

    assert not has_warning(run(peaky()), "loosely")
    monkeypatch.setattr(controls, "run_without_investment", loosely)
    result = run(peaky())
    assert result.summary["savings"]["from_equipment_range"] == pytest.approx([20 * TIMES_A_YEAR, 60 * TIMES_A_YEAR])
    assert has_warning(result, "at least 43,800 and at most 131,400 EUR a year")


def test_a_fuel_cut_against_an_unproven_schedule_gets_a_warning(monkeypatch):
    keys, exact = peaky(limits={"fuel_cut": {"gas": 0.4}}), solve.best_operation
    assert solved(keys).summary["limits_reached"]["max_fuel_mwh.gas"]["limit"] == pytest.approx(1.8)
    monkeypatch.setattr(solve, "best_operation", lambda *arguments: replace(exact(*arguments), bound=171))
    assert has_warning(run(keys), "may cost 10.00% more than the best")


@pytest.mark.parametrize("key", ["annual", "from_equipment", "from_control", "payback_years", "npv"])
def test_the_audit_finds_a_wrong_figure(key, monkeypatch):
    def wrongly(findings, *arguments):
        savings.enter_savings(findings, *arguments)
        findings.details["savings"][key] += 10

    monkeypatch.setattr(comparison, "enter_savings", wrongly)
    (violation,) = optmodel.solve(optmodel.load(peaky()), method="milp").audit.violations
    assert "not the claimed" in violation


def test_the_lead_names_each_part_also_when_one_is_negative():
    result = run(peaky(tank(2, investment=1000, upkeep_per_year=200_000), baseline={"gas": {"heat_mw": "load"}}))
    assert "the equipment costs 68,600, and better control saves 438,000" in describe(result).lead


def test_headline_money_is_rounded_to_its_gap():
    shown = [str(rounded_amount(274_464.4, doubt)) for doubt in (None, 3, 551, 1e6)]
    assert shown == ["274,464", "274,464", "274,500", "270,000"]


def test_only_wood_has_a_wood_share():
    names = [share_name(fuels) for fuels in (["wood", "bark"], [], ["wood", None], ["straw_pellets"])]
    assert names == ["wood share", *["renewable share"] * 3]
