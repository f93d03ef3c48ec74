"""The comparison with how a plant runs today, and the contractual renewable share."""

import pytest

import optmodel
from optmodel.report.plant.dispatch import describe
from tests.plants import column, plant, random_plant, solved, tank
from tests.seeds import seeds

KEYS = plant([1, 2.2, 2.8, 7], {"min_mw": 2}, stores={"tank": tank(2)}, rules={"thresholds_mw": [3, 4]})
TIMES_A_YEAR = 8760 / 4


def test_the_saving_is_split_between_the_tank_and_its_control():
    result = solved(KEYS, {"series.load": [1, 2, 3, 7], "stores.tank.investment": 43_800})
    assert result.tables["comparison"]["cost"].tolist() == pytest.approx([190, 170, 190, 130])
    savings = result.summary["savings"]
    assert result.summary["baseline"]["objective"] == pytest.approx(190)
    assert [
        savings[key] / TIMES_A_YEAR for key in ("annual", "from_equipment", "from_control", "co2_t")
    ] == pytest.approx([60, 60, 0, 0.6])
    assert [savings["by_cause"][f"fuels.{fuel}"] / TIMES_A_YEAR for fuel in ("wood", "gas")] == pytest.approx([-30, 90])
    assert (savings["payback_years"], savings["npv"]) == (pytest.approx(1 / 3), None)


def test_prices_rise_fuel_by_fuel():
    overrides = {"series.load": [1, 2, 3, 7], "economics": {"years": 2, "interest": 0}, "fuels.gas.escalation": 0.1}
    assert solved(KEYS, overrides).summary["savings"]["npv"] == pytest.approx((60 + 69) * TIMES_A_YEAR)


def test_an_investment_that_saves_nothing_never_pays_back(tmp_path):
    result = solved(KEYS, {"series.load": [3, 3, 3, 3], "stores.tank.investment": 1000})
    assert result.summary["savings"]["payback_years"] is None
    assert "never pays back" in result.write(tmp_path).read_text(encoding="utf-8")


def test_a_measured_schedule_takes_the_place_of_the_rule():
    measured = {"series.w": [0, 0, 2.8, 5], "series.g": [1, 2.2, 0, 2], "baseline.wood.heat_mw": "w"}
    result = solved(KEYS, measured | {"baseline.gas.heat_mw": "g", "units.wood.start_cost": 7})
    assert result.summary["baseline"] == {"name": "As measured", "objective": pytest.approx(78 + 156 + 7)}
    assert result.warnings == ["The horizon of 4 h is scaled up to a year, as if it were typical."]
    assert "compare unlike things" in " ".join(solved(KEYS, measured).warnings)


def test_transitions_are_counted_for_each_case():
    result = solved(KEYS, {"series.load": [3, 1, 3, 3], "units.wood.start_cost": 1})
    assert result.tables["transitions"]["wood.transitions"].tolist() == [3, 1, 3, 1]


def test_a_plant_that_needs_its_tank_has_a_cost_of_heat_and_no_npv():
    keys = plant([1, 3], {"min_mw": 2}, stores={"tank": tank(2, investment=8760)})
    del keys["units"]["gas"]
    result = solved(keys, {"economics": {"years": 1, "interest": 0}})
    summary, savings = result.summary, result.summary["savings"]
    assert (summary["baseline"]["name"], savings["npv"], savings["from_equipment"]) == (
        "With tank, by rule",
        None,
        None,
    )
    assert summary["lcoh_per_mwh"] == pytest.approx(10 + 0.5)
    assert "Without tank, by rule: left out" in summary["rule"]["notes"][0]
    assert "as the plant cannot meet its load without it" in " ".join(result.warnings)
    assert "pays back" not in describe(result).lead


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_wood_share_holds_even_where_gas_is_cheaper(method):
    overrides = {"fuels.wood.price_per_mwh": 40, "limits.min_renewable_share": 0.6}
    result = solved(plant([1, 4, 5], {"min_mw": 2, "start_cost": 3}), overrides, method)
    assert sum(column(result, "wood.heat_mw")) == pytest.approx(6)
    assert result.objective == pytest.approx(240 + 120 + 3)
    assert "renewable share" in result.audit.checks


@pytest.mark.parametrize(("method", "text"), [("auto", "can reach about 75.00%"), ("rules", "75.00% renewable heat")])
def test_a_wood_share_out_of_reach_says_what_is_within_it(method, text):
    keys = plant([1, 4, 7], {"min_mw": 2}, limits={"min_renewable_share": 0.92})
    result = optmodel.solve(optmodel.load(keys), method=method)
    assert (result.objective, text in result.explanation) == (None, True)


@pytest.mark.parametrize("seed", seeds(12, 40))
def test_random_plants_under_a_wood_share_agree_with_the_plain_model(seed):
    overrides = {"fuels.gas.price_per_mwh": 14, "limits.min_renewable_share": [0.5, 0.8, 0.95, 1][seed % 4]}
    instance = optmodel.load(random_plant(seed, steps=10), overrides)
    plain, auto = (optmodel.solve(instance, gap=0, method=method) for method in ("milp", "auto"))
    assert (auto.status, auto.audit.passed) == (plain.status, plain.status == "optimal")
    assert (auto.objective or 0) == pytest.approx(plain.objective or 0, rel=1e-6, abs=1e-4)


def test_the_report_says_when_a_saving_is_scaled_up_to_a_year():
    assert "scales the 2 h studied" in describe(solved(plant([2, 9], stores={"tank": tank(3)}))).lead
