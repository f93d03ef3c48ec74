"""Sizing the stores of a mill, its indicators, and the shipped study."""

import runpy
from pathlib import Path

import pandas as pd
import pytest

import optmodel
from optmodel.errors import InputError
from tests.plant.test_mill import accumulator, dryer, salt
from tests.plants import plant

INSTANCES = Path(__file__).parents[2] / "instances"
RANGE = {"min": 0, "max": 1000}


def sizing(store, load_mw=(0, 10), cost=1e5, wood=None, **sections):
    """Without a store, gas gives 5 MWh in the second hour."""
    price = {"investment": {"reference_size": 100, "reference_cost": cost, "exponent": 0.7}}
    terms = {"economics": {"years": 1, "interest": 0}, "demand_changes": [], "price_changes": []}
    return plant(load_mw, wood, kind="sizing", stores={"store": store | price}, **terms | sections)


def solve(keys, **options):
    result = optmodel.solve(optmodel.load(keys), **options)
    assert result.audit.passed, result.explanation
    return result


def smallest(store, cut=0.4, **keys):
    return sizing(store, smallest=["store"], limits={"fuel_cut": {"gas": cut}}, **keys)


@pytest.mark.parametrize(
    ("keys", "size"),
    [
        (smallest(salt(RANGE)), 200),  # 2 MW at 10 kW/m³.
        (smallest(salt(RANGE), wood={"min_mw": 0.1}), 200),  # With on/off decisions.
        (smallest(salt({"choices": [100, 250, 500]})), 250),
        (smallest(accumulator(RANGE)), 2 / 0.05042),
        (smallest(dryer(RANGE, stock_m3=1000), cut=0.1), 0.5 / 0.6 / 0.06584),  # At 65.84 kW/m².
        (smallest(salt(RANGE), cut=0), 0),
    ],
)
def test_the_smallest_size_that_meets_a_cut(keys, size):
    assert solve(keys).summary["sizes"]["store"] == pytest.approx(size, rel=3e-3)


def test_a_cut_beyond_the_largest_size_is_infeasible():
    result = optmodel.solve(optmodel.load(smallest(salt({"min": 0, "max": 100}))))
    assert result.status == "infeasible"


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_discharge_limit_grows_with_the_size(method):
    result = solve(sizing(salt(RANGE)), method=method)
    best = 5 * 20 * 4380 - 1e5 * 5**0.7
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=1e-3)
    assert result.bound >= best - 1e-3


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_range_of_vessels_is_bounded_by_no_less_than_its_catalogue_earns(method):
    listed = solve(sizing(accumulator({"choices": [50, 75, 100, 150]}, wall_w_per_m2k=0.3)))
    ranged = solve(sizing(accumulator({"min": 50, "max": 150}, wall_w_per_m2k=0.3)), method=method)
    assert (listed.status, ranged.status) == ("optimal", "optimal")
    assert ranged.bound >= listed.objective


def test_a_model_holds_the_smallest_size():
    result = optmodel.solve(optmodel.build(optmodel.load(smallest(accumulator(RANGE, wall_w_per_m2k=0.3)))))
    assert result.audit.passed
    assert result.summary["sizes"]["store"] == pytest.approx(39.7, rel=0.01)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"smallest": ["store"]}, "needs something to meet"),
        ({"smallest": ["stor"], "limits": {"max_co2_t": 1}}, "stor"),
    ],
)
def test_smallest_needs_a_limit_and_an_open_size(sections, message):
    with pytest.raises(InputError, match=message):
        optmodel.load(sizing(salt(RANGE), **sections))


def test_the_indicators_of_a_store_that_loses_half(tmp_path):
    store = {"type": "generic", "capacity_mwh": 4, "loss_per_hour": 0.5}
    result = solve(sizing(store, load_mw=[0, 7, 0, 7], cost=0))
    found = result.summary["indicators"]["stores"]["store"]
    assert (found["efficiency"], found["heat_cost_per_mwh"]) == pytest.approx((0.5, 20))
    assert found["balancing_saving"] == pytest.approx(result.summary["savings"]["annual"])
    assert result.tables["durations"].to_numpy().tolist() == [["store", "charge", 1, 2], ["store", "discharge", 1, 2]]
    assert "How the storage works" in result.write(tmp_path).read_text(encoding="utf-8")


def test_the_synthetic_mill_comes_from_its_generator_and_meets_the_printed_totals():
    generator = runpy.run_path(str(INSTANCES / "loads/generate_mill.py"))
    for name, table in generator["tables"]().items():
        stored = pd.read_csv(INSTANCES / f"loads/{name}-synthetic.csv", index_col="time")
        assert stored.to_numpy() == pytest.approx(table.to_numpy(), abs=0.011)
    _, load_mw, runs = pd.read_csv(INSTANCES / "loads/mill-steam-synthetic.csv").to_numpy().T
    assert 0.2 * (load_mw - 85 * runs).sum() / 0.9 == pytest.approx(79_190, rel=1e-4)
    assert generator["surplus_mwh"](load_mw, 0.9 * 21.58) == pytest.approx(5296 / 0.88, rel=1e-3)


@pytest.mark.slow
def test_scenario_b_comes_near_the_thesis():
    summary = solve(INSTANCES / "sizing/mill-accumulator.toml").summary
    found = summary["indicators"]["stores"]["accumulator"]
    assert summary["savings"]["annual"] == pytest.approx(2_714_771, rel=0.005)
    assert summary["sizes"]["bark_uprate"] / 0.9 == pytest.approx(21.58, rel=0.01)
    assert found["replaced_cost_per_mwh"] == pytest.approx(42.51, abs=0.005)
    assert found["efficiency"] == pytest.approx(0.88, abs=0.02)
