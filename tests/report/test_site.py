"""The report of plants that are more than boilers on one network."""

import numpy as np
import pytest

from optmodel.report.colours import plant_colours
from optmodel.report.page import render_html
from optmodel.report.plant import dispatch, dispatch_tables, electricity
from optmodel.report.plant.buses import busy_buses
from optmodel.report.plant.dispatch_charts import dispatch_chart, monthly_charts
from tests.plants import boiler, plant, solved, tank


@pytest.fixture(scope="module")
def site():
    turbine = {"type": "turbine", "from_bus": "high", "max_input_mw": 2, "power_per_input": 0.2}
    keys = plant(
        [6, 9, 4, 8],
        buses={"high": {"carrier": "steam"}, "water": {}, "idle": {}},
        grid={"buy_price_per_mwh": "spot", "sell_price_per_mwh": "spot", "buy_fee_per_mwh": 1},
        series={"spot": [900, -20, 5, 700]},
        units={
            "wood": boiler(max_mw=6),
            "engine": boiler("gas", type="chp", power_to_heat=0.8, max_mw=2, bus="water"),
            "turbine": turbine | {"bus": "water"},
            "tail": turbine | {"condensing": True},
            "condenser": {"type": "condenser", "from_bus": "high", "bus": "water", "efficiency": 0.9},
            "pump": {"type": "heat_pump", "cop": 3, "max_mw": 2, "bus": "water", "renewable": True},
            "flue": {"type": "waste_heat", "max_mw": 1, "bus": "water"},
        },
        stores={"tank": tank(2, bus="water", loss_per_hour=0.1)},
        demands={"town": {"load_mw": "load", "bus": "water"}, "motors": {"load_mw": 0.2, "bus": "electricity"}},
        limits={"max_fuel_mwh": {"wood": 18}},
    )
    keys["time"]["start"] = "2024-01-31T22:00"
    return solved(keys)


def test_heat_electricity_and_money_add_up(site):
    for build in (dispatch_tables.balance_table, dispatch_tables.cost_table, electricity.balance_table):
        table = build(site)
        assert sum(row[1].value for row in table.rows) == pytest.approx(table.total[1].value, abs=0.05)
    labels = {row[0] for row in dispatch_tables.balance_table(site).rows}
    assert {"Turned into electricity by turbine", "Cooled away after tail", "Lost in condenser"} <= labels
    *causes, net = monthly_charts(site)[0].traces
    assert sum(trace["y"] for trace in causes) == pytest.approx(net["y"])


def test_each_chart_balances_in_every_step(site):
    assert busy_buses(site) == ["high", "water"]
    for chart in (dispatch_chart(site, "high"), dispatch_chart(site, "water"), electricity.time_chart(site)):
        clips = {"above": np.maximum, "below": np.minimum}
        net_mw = sum(clips[each.role](each.values, 0) for each in chart.series if each.role in clips)
        assert net_mw == pytest.approx(sum(each.values for each in chart.series if each.name == "Demand"), abs=1e-6)


def test_the_page_has_earnings_limits_and_no_false_words(site):
    page = dispatch.describe(site)
    assert "MWh of heat and earns a net" in page.headline
    assert "Renewable share" in [figure.label for figure in page.figures]
    assert page.sections[2].blocks[0].rows[0][0] == "Without tank, optimised"
    (row,) = dispatch_tables.limit_table(site).rows
    assert list(map(str, row)) == ["Fuel: wood (MWh), at most", "18.0", "18.0", "0.0"]
    assert "Wood share" not in render_html(site, page)


def test_units_differ_in_colour_even_of_an_unknown_type(site):
    units = site.details["units"] | {"sun": site.details["units"]["flue"] | {"type": "solar"}}
    assert len(set(plant_colours(site.details | {"units": units}).units.values())) == len(units)


def metered_site(**link):
    keys = plant([2, 4], buses={"steam": {"carrier": "steam"}, "water": {}}, baseline={"gas": {"heat_mw": "load"}})
    keys["units"]["link"] = {"from_bus": "steam", "bus": "water", **link}
    keys["demands"]["town"]["bus"] = "water"
    return solved(keys | {"grid": {"buy_price_per_mwh": 50}})


def test_a_measured_baseline_works_across_buses():
    assert metered_site(type="condenser").details["baseline"]["objective"] == pytest.approx(6 * 30)


def test_a_measured_baseline_is_refused_where_heat_does_not_tell_the_cost():
    result = metered_site(type="turbine", max_input_mw=9, power_per_input=0.1)
    assert "savings" not in result.details
    assert "[baseline] is not used: metered heat does not tell the fuel and electricity of link." in result.warnings


def test_the_electricity_chart_shows_the_prices_that_vary(site):
    def prices(result):
        return {
            each.name: each.values.tolist() for each in electricity.time_chart(result).series if each.role == "price"
        }

    assert prices(site) == {"Buy price, with fees": [901, -19, 6, 701], "Sell price": [900, -20, 5, 700]}
    assert prices(metered_site(type="condenser")) == {}
