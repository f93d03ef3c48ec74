"""A plant that cannot run without the investment is sized for least annual cost."""

import pytest

import optmodel
from optmodel.report.aims import aim_of
from optmodel.report.plant.sizing import describe
from tests.plants import boiler, plant, tank

# The first 2 MW run all year, the next 2 for 6570 h, the next 2 for 4380 h and the last 2 for 2190 h.
LOAD_MW, HOURS = [2, 4, 6, 8], 2190
HEAT_MWH = 20 * HOURS


def site(wood=None, gas=None, repeats=1, years=10, interest=0, **sections):
    """A MW of wood costs 110,000 a year more than one of gas and saves 20 per MWh: it pays from 5500 h."""

    def offer(fuel, cost, keys):
        investment = {"reference_size": 1, "reference_cost": cost} | (keys or {}).pop("investment", {})
        return boiler(fuel, max_mw={"min": 0, "max": 10}, investment=investment, **keys or {})

    units = {"wood": offer("wood", 1_200_000, wood), "gas": offer("gas", 100_000, gas)}
    keys = plant(LOAD_MW * repeats, units=units, economics={"years": years, "interest": interest})
    return keys | {"kind": "sizing", "demand_changes": [], "price_changes": []} | sections


def fuel_cost(wood_mw, growth=1):
    return HOURS * sum(10 * min(mw * growth, wood_mw) + 30 * max(mw * growth - wood_mw, 0) for mw in LOAD_MW)


def sized(keys, method="auto"):
    result = optmodel.solve(optmodel.load(keys), gap=1e-6, method=method)
    assert (result.status, result.audit.violations) == ("optimal", ()), result.explanation
    return result


@pytest.mark.parametrize(("method", "repeats"), [("auto", 1), ("auto", 30), ("milp", 1)])
def test_the_screening_curve_splits_base_load_from_peak_load(method, repeats, tmp_path):
    result = sized(site(repeats=repeats, demand_changes=[-0.5, 0.5]), method)
    cost = fuel_cost(4) + 4 * 120_000 + 4 * 10_000
    assert result.summary["sizes"] == pytest.approx({"wood": 4, "gas": 4}, abs=1e-3)
    assert (result.objective, result.summary["annual_cost"]) == pytest.approx((cost, cost))
    assert cost - 2 <= result.bound <= result.objective
    assert result.summary["lcoh_per_mwh"] == pytest.approx(cost / HEAT_MWH)
    assert "savings" not in result.summary
    assert (aim_of(result).title, aim_of(result).is_maximised) == ("Annual cost", False)
    assert describe(result).headline == (
        "Size wood at 4.00 MW and gas at 4.00 MW, for an annual cost of 1,220,800 EUR, or 27.87 EUR per MWh of heat."
    )
    assert "What to buy" in result.write(tmp_path).read_text(encoding="utf-8")
    if method == "auto":
        halved, grown = result.tables["sensitivity"]["annual_cost"].isna().tolist()
        assert (halved, grown) == (False, True)


def test_upkeep_life_grant_and_fixed_cost_by_hand():
    wood = {"investment": {"fixed_cost": 200_000}, "grant_share": 0.5, "upkeep_share": 0.01}
    gas = {"life_years": 5, "upkeep_per_year": 3000}
    annuity = sum(1.05**-year for year in range(1, 11))

    def cost(wood_mw):
        wood_price, gas_price = 200_000 + 1_200_000 * wood_mw, 100_000 * (8 - wood_mw)
        capital = 0.5 * wood_price + gas_price * (1 + 1.05**-5)
        return fuel_cost(wood_mw) + 0.01 * wood_price + 3000 * (wood_mw < 8) + capital / annuity

    result = sized(site(wood, gas, interest=0.05))
    assert min((2, 4, 6, 8), key=cost) == 6
    assert result.summary["sizes"] == pytest.approx({"wood": 6, "gas": 2}, abs=1e-3)
    assert result.objective == pytest.approx(cost(6))
    assert result.summary["open_sizes"]["wood"]["grant"] == pytest.approx(3_700_000, rel=1e-4)
    assert describe(result).sections[0].blocks[0].header[3:7] == [
        *("Investment (EUR)", "Grant (EUR)", "Upkeep (EUR/year)", "Life")
    ]


def test_a_fixed_cost_can_rule_out_a_boiler():
    result = sized(site({"investment": {"fixed_cost": 2_000_000}}))
    assert result.summary["sizes"] == pytest.approx({"wood": 0, "gas": 8}, abs=1e-3)
    assert result.objective == pytest.approx(fuel_cost(0) + 80_000)
    assert "On offer, but not built: wood." in describe(result).sections[0].blocks


def test_many_open_sizes_get_a_chart_only_where_they_are_built(tmp_path):
    keys = site(scenarios={"planned": {}, "decline": {"demand_change": -0.1}})
    dear = {"reference_size": 1, "reference_cost": 5e6}
    keys["units"] |= {name: boiler(max_mw={"min": 0, "max": 5}, investment=dear) for name in ("straw", "peat")}
    result = sized(keys)
    sections = {section.title: section.blocks for section in describe(result).sections}
    assert sections["What to buy"][-1] == "On offer, but not built: straw and peat."
    assert [chart.title for chart in sections["How much each size matters"][1:]] == ["wood", "gas"]
    assert "The best sizes for each scenario alone" in result.write(tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize("repeats", [1, pytest.param(15, marks=pytest.mark.slow)])
def test_a_new_site_meets_the_peak_of_every_scenario(repeats, tmp_path):
    scenarios = {"planned": {"weight": 3}, "growth": {"demand_change": 0.25}}
    result = sized(site(repeats=repeats, scenarios=scenarios, risk={"aversion": 0.2, "worst_share": 0.25}))
    planned, growth = (fuel_cost(4, each) + 4 * 120_000 + 6 * 10_000 for each in (1, 1.25))
    assert result.summary["sizes"] == pytest.approx({"wood": 4, "gas": 6}, abs=1e-3)
    assert result.objective == pytest.approx(0.8 * (0.75 * planned + 0.25 * growth) + 0.2 * growth)
    regrets = [20_000, growth - (fuel_cost(5, 1.25) + 5 * 130_000)]
    assert result.tables["scenarios"]["regret"].tolist() == pytest.approx(regrets, abs=3)
    assert result.summary["uncertainty"]["chance_of_loss"] is None
    assert "an expected annual cost of" in result.write(tmp_path).read_text(encoding="utf-8")


def test_an_offer_too_small_for_the_load_is_infeasible():
    result = optmodel.solve(optmodel.load(site(), {"units.wood.max_mw.max": 3, "units.gas.max_mw.max": 3}))
    assert result.status == "infeasible"
    assert "with the largest sizes allowed" in result.explanation


def test_dispatch_and_sizing_agree_on_the_same_keys():
    costs = {"upkeep_share": 0.02, "life_years": 7, "grant": 5000}
    store = tank(2, investment={"fixed_cost": 9000, "reference_size": 1, "reference_cost": 30_000}, **costs)
    keys = plant([2, 9, 0.5, 7], {"min_mw": 1}, stores={"tank": store}, economics={"years": 10, "interest": 0.05})
    keys["fuels"]["gas"]["escalation"] = 0.02
    dispatch, sizing = sized(keys).summary, sized(keys | {"kind": "sizing"}).summary
    assert sizing["objective"] == pytest.approx(dispatch["savings"]["npv"])
    assert sizing["lcoh_per_mwh"] == pytest.approx(dispatch["lcoh_per_mwh"])


@pytest.mark.slow
def test_a_sweep_does_not_rank_npvs_against_annual_costs(tmp_path):
    keys = site()
    keys["units"]["old"] = boiler("gas")
    result = optmodel.sweep(keys, {"units.old.max_mw": [1, 2, 8]}, workers=1, out=tmp_path)
    assert result.tables["sweep"]["aim"].tolist() == ["annual_cost", "annual_cost", "npv"]
    assert not result.summary["maximised"]
    assert any("do not compare" in warning for warning in result.warnings)
    assert result._page.lead == "It is best with old.max_mw = 2, and worst with old.max_mw = 1."
