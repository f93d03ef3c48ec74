"""Cold buses, chillers, heat pumps with a source, and the general converter, each worked out by hand."""

import pytest
from pytest import approx

from tests.plants import boiler, column, plant, solved, tank

CHILLER = {"type": "chiller", "max_mw": 6, "cop": 5}
PUMP = {"type": "heat_pump", "max_mw": 8, "cop": 4}
CURVE = [{"load_share": 0.25, "cop_share": 0.5}, {"load_share": 1, "cop_share": 1}]


def campus(heat_mw, cooling_mw, units, price=100, **sections):
    return plant(
        heat_mw,
        buses={"heat": {}, "cold": {"carrier": "cold_water"}},
        demands={"town": {"load_mw": "load"}, "labs": {"bus": "cold", "load_mw": "cooling"}},
        units={"gas": boiler("gas", max_mw=10), **units},
        grid={"buy_price_per_mwh": price},
        series={"cooling": cooling_mw, "spot": [10, 100][: len(heat_mw)]},
        **sections,
    )


def test_cooling_is_kept_apart_from_heat():
    result = solved(campus([1], [5], {"chiller": CHILLER}, economics={"years": 10, "interest": 0.05}))
    assert result.objective == approx(30 + 100)
    assert result.summary["cooling"] == approx({"demand_mwh": 5, "made_mwh": 5, "unmet_mwh": 0})
    assert (result.summary["totals"]["demand_mwh"], result.summary["totals"]["heat_mwh"]) == approx((1, 1))
    assert result.summary["lcoh_per_mwh"] is None


def test_the_starts_of_a_chiller_are_counted():
    result = solved(campus([1, 1], [5, 0], {"chiller": CHILLER | {"min_mw": 1, "start_cost": 3}}))
    assert result.tables["monthly"][["chiller.starts", "chiller.stops"]].to_numpy().tolist() == [[1, 1]]


def test_an_absorption_chiller_runs_on_heat():
    result = solved(campus([1], [3], {"chiller": CHILLER | {"cop": 0.75, "from_bus": "heat"}}))
    assert column(result, "gas.heat_mw") == [5]


def test_a_cold_store_and_free_cooling():
    units = {"chiller": CHILLER, "lake": {"type": "source", "gives": "cooling", "max_mw": 1}}
    result = solved(campus([0, 0], [0, 5], units, "spot", stores={"ice": tank(3, bus="cold")}))
    assert result.objective == approx(2 / 5 * 10 + 1 / 5 * 100)


def test_a_heat_recovery_chiller_serves_both_buses():
    """The cooling load of 3 MW lets it give 4 MW of heat, and no more."""
    result = solved(campus([6], [3], {"chiller": CHILLER, "pump": PUMP | {"from_bus": "cold"}}))
    assert column(result, "pump.cooling_mw") == [3]
    assert result.objective == approx(100 + 2 * 30)


@pytest.mark.parametrize(("keys", "heat_mw"), [({}, 4), ({"source_per_heat": 0.5}, 6)])
def test_a_heat_pump_is_held_to_its_source_whose_heat_counts_once(keys, heat_mw):
    units = {
        "sewer": {"type": "waste_heat", "bus": "low", "max_mw": 3, "renewable": True},
        "pump": PUMP | {"from_bus": "low"} | keys,
        "gas": boiler("gas", max_mw=10),
    }
    result = solved(plant([8], buses={"heat": {}, "low": {}}, units=units, grid={"buy_price_per_mwh": 40}))
    assert result.objective == approx(heat_mw * 10 + (8 - heat_mw) * 30)
    assert result.summary["totals"]["renewable_share"] == approx(3 / 8)


def test_the_cop_follows_a_part_load_curve():
    """The pump uses 1 MW at 2 MW of heat, and 2 MW at 8. The chiller uses 0.6 MW at 1.5 MW, and 1.2 MW at 6."""
    units = {"pump": PUMP | {"min_mw": 2, "part_load": CURVE}, "chiller": CHILLER | {"min_mw": 1.5, "part_load": CURVE}}
    result = solved(campus([5], [3], units, 10))
    assert column(result, "pump.electricity_mw") + column(result, "chiller.electricity_mw") == [1.5, 0.8]


def test_a_converter_has_each_flow_in_proportion():
    unit = {"type": "converter", "max_mw": 4, "fuel": "wood", "fuel_per_output": 0.6, "electricity_per_output": 0.05}
    result = solved(campus([4], [2], {"unit": unit | {"from_bus": "cold", "source_per_output": 0.5}}))
    assert result.objective == approx(2.4 * 10 + 0.2 * 100)


def test_a_converter_may_give_cooling_and_power():
    unit = {"type": "converter", "gives": "cooling", "max_mw": 4, "fuel": "gas", "fuel_per_output": 2}
    result = solved(campus([0], [2], {"unit": unit | {"power_per_output": 0.5}}), {"grid.sell_price_per_mwh": 50})
    assert result.objective == approx(120 - 50)
