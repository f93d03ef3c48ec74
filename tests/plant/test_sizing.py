"""Sizes against hand calculations, a fine grid of dispatches, and the one-model MILP."""

import itertools
from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest

import optmodel
from optmodel.plant.sizing.audit import audit_sizing
from optmodel.plant.sizing.runner import Runner
from optmodel.report.plant.sizing import describe
from optmodel.solvers.control import Control, OutOfTime
from tests.plants import boiler, plant, random_plant, solved, tank
from tests.seeds import seeds
from tests.shared_data import SHARED, needs_shared

RANGE = {"min": 0, "max": 10}
# Each MWh of tank, up to 3, moves 1 MWh from gas to wood every 2 h: 20 * 4380 = 87,600 a year.
WORTH = 87_600


def curve(cost, exponent=1):
    return {"reference_size": 1, "reference_cost": cost, "exponent": exponent}


def sizing(size=RANGE, cost=10_000, load=(2, 9), exponent=1, **sections):
    store = tank(size) if "costs" in size else tank(size, investment=curve(cost, exponent))
    keys = plant(load, {"min_mw": 1}, stores={"tank": store}, economics={"years": 1, "interest": 0})
    return keys | {"kind": "sizing", "demand_changes": [], "price_changes": []} | sections


def sized(keys, overrides=None, method="auto", status="optimal"):
    result = optmodel.solve(optmodel.load(keys, overrides), method=method)
    assert (result.status, result.audit.violations) == (status, ()), result.explanation
    return result


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_tank_grows_until_the_boiler_has_no_more_to_give(method):
    result = sized(sizing(), {"economics": {"years": 2, "interest": 0.1}}, method)
    assert result.summary["sizes"]["tank"] == pytest.approx(3, abs=0.011)
    assert result.objective == result.summary["savings"]["npv"]
    assert result.objective <= 3 * (WORTH / 1.1 + WORTH / 1.21 - 10_000) + 0.01 <= result.bound + 0.02
    assert result.summary["baseline"]["objective"] == pytest.approx(190)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_what_does_not_pay_is_not_built_unless_required(method, tmp_path):
    result = sized(sizing({"min": 1, "max": 10}, cost=200_000), method=method)
    assert (result.summary["sizes"], result.objective) == ({"tank": 0}, 0)
    assert "Build nothing" in result.write(tmp_path).read_text(encoding="utf-8")
    forced = sized(sizing({"min": 1, "max": 10, "required": True}, cost=200_000), method=method)
    assert (forced.summary["sizes"]["tank"], forced.objective) == pytest.approx((1, WORTH - 200_000))


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_catalogue_may_have_a_bargain(method):
    result = sized(sizing({"choices": [8, 1, 3, 5], "costs": [30_000, 9000, 40_000, 50_000]}), method=method)
    assert (result.summary["sizes"]["tank"], result.objective) == pytest.approx((8, 3 * WORTH - 30_000))


def test_the_curve_its_flat_top_and_the_sensitivity():
    result = sized(sizing(demand_changes=[0.5], price_changes=[-0.5]))
    table = result.tables["curve"]
    assert table["npv"].tolist() == pytest.approx(WORTH * table["size"].clip(upper=3) - 10_000 * table["size"])
    assert result.summary["open_sizes"]["tank"]["within_5_percent"] == pytest.approx([2.85, 3 + 1.164], abs=0.02)
    # Half as much demand again leaves the boiler 2 MW to spare; the other rows halve the price of wood and of gas.
    assert (result.tables["sensitivity"]["annual_saving"] / 4380).tolist() == pytest.approx([40, 75, 15], rel=0.005)


def test_rising_prices_count_in_the_npv_and_not_in_the_first_year():
    result = sized(sizing({"choices": [3]}), {"economics.years": 2, "fuels.gas.escalation": 0.1})
    assert result.summary["savings"]["annual"] == pytest.approx(3 * WORTH)
    assert result.objective == pytest.approx(3 * 4380 * (20 + 23) - 30_000)


@pytest.mark.parametrize(("method", "status"), [("auto", "optimal"), ("rules", "feasible")])
def test_the_contract_forces_the_first_size_that_meets_it(method, status):
    keys = sizing(cost=200_000, limits={"min_renewable_share": 9 / 11}, rules={"thresholds_mw": [0, 0]})
    result = sized(keys, method=method, status=status)
    assert result.summary["sizes"]["tank"] == pytest.approx(2, abs=0.025)
    assert result.summary["open_sizes"]["tank"]["first_within_limits"] == result.summary["sizes"]["tank"]
    assert result.objective < 0


def test_a_contract_that_no_size_meets_and_a_load_that_none_does():
    result = optmodel.solve(optmodel.load(sizing(limits={"min_renewable_share": 0.95})))
    assert (result.status, "about 90.91%" in result.explanation) == ("infeasible", True)
    result = optmodel.solve(optmodel.load(sizing(), {"units.gas.max_mw": 0.2}))
    assert (result.status, "largest sizes allowed" in result.explanation) == ("infeasible", True)


def test_under_the_rule_a_tank_that_it_never_fills_is_worth_nothing_until_tuned():
    assert sized(sizing(), method="rules", status="feasible").summary["sizes"] == {"tank": 0}
    result = sized(sizing(rules={"thresholds_mw": "tuned"}), method="rules", status="feasible")
    assert (result.summary["sizes"]["tank"], result.bound) == (pytest.approx(3, abs=0.03), None)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_boiler_and_a_tank_together(method):
    # A 4 MW boiler that runs flat out into 2 MWh of tank replaces all gas. Its minimum forbids a larger one alone.
    wood = boiler(max_mw={"choices": [2, 4, 6]}, min_share=0.9, investment=curve(20_000))
    result = sized(sizing({"choices": [1, 2, 4]}, load=(2, 6)), {"units.wood": wood}, method)
    assert result.summary["sizes"] == {"wood": 4, "tank": 2}
    assert result.objective == pytest.approx(8 * WORTH - 100_000)


def open_plant(seed):
    keys = random_plant(seed, steps=10, stores=0, ramps=False) | {"economics": {"years": 1, "interest": 0}}
    keys |= {"kind": "sizing", "demand_changes": [], "price_changes": []}
    keys["units"] = {"old": boiler(min_mw=2, max_mw=3, start_cost=9), "gas": boiler("gas", max_mw=10)}
    water = {"type": "hot_water", "volume_m3": RANGE | {"max": 200}, "hot_c": 90, "cold_c": 50, "insulation_mm": 0}
    if seed % 3 == 0:
        keys["stores"] = {"new": tank(RANGE, loss_per_hour=0.02, investment=curve(15_000, 0.5))}
    elif seed % 3 == 1:
        keys["stores"] = {"new": water | {"investment": curve(3000, 0.5)}}
    else:
        keys["units"]["new"] = boiler(max_mw=RANGE, min_share=0.5, start_cost=5, investment=curve(30_000, 0.7))
    return keys


@pytest.mark.parametrize("seed", seeds(3, 9))
def test_no_size_on_a_grid_beats_the_bound_of_either_method(seed):
    keys = open_plant(seed)
    instance = optmodel.load(keys)
    auto, plain = optmodel.solve(instance), optmodel.solve(instance, method="milp")
    assert auto.audit.passed and plain.audit.passed
    group, key = [("stores", "capacity_mwh"), ("stores", "volume_m3"), ("units", "max_mw")][seed % 3]
    dispatch = {name: value for name, value in keys.items() if "changes" not in name} | {"kind": "dispatch"}
    npvs = [0]
    for size in np.linspace(0.02, 1, 15) * keys[group]["new"][key]["max"]:
        result = solved(dispatch, {f"{group}.new.{key}": size})
        saving = (auto.summary["baseline"]["objective"] - result.objective) * 8760 / result.summary["period"]["hours"]
        npvs.append(saving - instance.dimensions[0].price(size))
    assert max(*npvs, auto.objective, plain.objective) <= min(auto.bound, plain.bound) + 0.5
    assert auto.objective >= max(*npvs, plain.objective) * 0.99 - 0.5


def test_changes_to_the_model_hold_in_the_size_and_its_bound():
    model = optmodel.build(optmodel.load(sizing()))
    assert optmodel.solve(model).summary["sizes"]["tank"] == pytest.approx(3, abs=0.011)
    model.low = pyo.Constraint(expr=model.stores["tank"].level[0] <= 2)
    result = optmodel.solve(model)
    assert (result.status, result.audit.passed) == ("optimal", True)
    assert (result.summary["sizes"]["tank"], result.bound) == pytest.approx((2, 2 * (WORTH - 10_000)), rel=1e-3)


def test_the_audit_catches_a_wrong_npv_and_a_size_that_is_not_on_offer():
    instance = optmodel.load(sizing({"choices": [3]}))
    built, bare = (
        (instance.at((size,)), solved(plant([2, 9], {"min_mw": 1}, stores={"tank": tank(size)})).tables["schedule"])
        for size in (3, 0)
    )
    assert audit_sizing(instance, {"tank": 3}, [(bare, built)], 3 * WORTH - 30_000).passed
    assert "not the claimed" in audit_sizing(instance, {"tank": 3}, [(bare, built)], 3 * WORTH).violations[0]
    assert "not on offer" in audit_sizing(instance, {"tank": 4}, [(bare, built)], 3 * WORTH).violations[0]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("stores.tank.capacity_mwh", {"min": 5, "max": 2}, "stores.tank.capacity_mwh.min (5.0) is above max (2.0)"),
        ("stores.tank.capacity_mwh", {"mx": 2}, 'Did you mean "max"?'),
        ("stores.tank.capacity_mwh", {"min": 2}, "should be a range"),
        ("stores.tank.capacity_mwh", {"choices": [1], "costs": [1]}, "are both given"),
        ("stores.tank.investment", 5000, "stores.tank.investment should price the open size"),
        ("stores.tank.investment.exponnt", 1, 'Did you mean "exponent"?'),
        ("stores.tank", tank(3), "no size is left open"),
        ("economics", {"years": 20, "interest": 5}, "economics.interest (5) should be less than 1"),
        ("kind", "dispatch", "is not a known key"),
    ],
)
def test_faults(key, value, message):
    with pytest.raises(optmodel.InputError) as raised:
        optmodel.load(sizing(), {key: value})
    assert message in str(raised.value)


def test_dispatch_refuses_an_open_size():
    with pytest.raises(optmodel.InputError, match='needs kind = "sizing"'):
        optmodel.load(plant([1], stores={"tank": tank(RANGE)}))


@pytest.mark.slow
@needs_shared
def test_the_measured_year_meets_its_reference():
    result = optmodel.solve(optmodel.load(SHARED / "benchmarks/one-boiler-sizing.toml"))
    assert (result.status, result.audit.passed) == ("optimal", True)
    assert result.objective == pytest.approx(871_400, rel=0.005)
    assert result.summary["baseline"]["objective"] == pytest.approx(339_389, abs=1)


def test_a_boiler_with_a_curve_from_a_catalogue_leaves_the_tank_its_bound():
    part_load = [{"load_share": 0, "efficiency": 0.8}, {"load_share": 1, "efficiency": 1}]
    wood = boiler(max_mw={"choices": [4, 5]}, part_load=part_load, investment=curve(1000))
    assert sized(sizing(), {"units.wood": wood}).summary["sizes"] == pytest.approx({"wood": 5, "tank": 3}, abs=0.03)
    bought = wood | {"max_mw": 5}
    auto, plain = (sized(sizing(), {"units.wood": bought}, method) for method in ("auto", "milp"))
    assert auto.objective == pytest.approx(plain.objective, rel=1e-3)


def test_a_scan_that_is_cut_short_has_seen_the_middle_of_the_range(monkeypatch):
    calls, run = itertools.count(), Runner.run

    def run_three_times(*arguments, **options):
        if next(calls) >= 3:
            arguments[2].interrupted.set()
            raise OutOfTime
        return run(*arguments[:2], Control(), *arguments[3:], **options)

    monkeypatch.setattr(Runner, "run", run_three_times)
    assert sized(sizing(rules={"thresholds_mw": [0, 0]}), method="rules", status="feasible").objective > 2 * WORTH


def test_a_baseline_that_is_nearly_proven_can_still_spoil_a_small_npv(monkeypatch):
    run = Runner.without_investment
    monkeypatch.setattr(Runner, "without_investment", lambda *arguments: replace(run(*arguments), bound=190 * 0.9992))
    assert "may be too high" in sized(sizing({"choices": [3]}), status="feasible").warnings[-1]


def test_the_report_promises_no_more_than_the_study_shows():
    forced = sized(sizing({"choices": [1, 2]}, cost=1e6, limits={"min_renewable_share": 0.8}))
    assert "may pay more" not in describe(forced).lead
    assert "may pay more" in describe(sized(sizing({"choices": [1, 2]}))).lead
    model = optmodel.build(optmodel.load(sizing()))
    model.stores["tank"].size.fix(0)
    assert describe(optmodel.solve(model)).headline == "Build nothing."


def test_a_demand_that_only_the_tank_can_meet_has_no_saving_to_show():
    result = sized(sizing({"choices": [3]}, demand_changes=[0.2]), {"units.gas.max_mw": 4})
    table = next(table for table in describe(result).tables if table.header[0] == "Future")
    assert [str(cell)[:4] for cell in table.rows[1][1:]] == ["–", "–", "–", "75.8"]
