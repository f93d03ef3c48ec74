"""The report of plants with cooling, pipes, meters and contracts."""

import numpy as np
import pytest

from optmodel.report.charts import TimeChart
from optmodel.report.page import render_html
from optmodel.report.plant import dispatch, sizing
from tests.plants import boiler, solved
from tests.report.campus import campus, cooling_only


@pytest.fixture(scope="module")
def result():
    return solved(campus(14, start="2024-05-31T16:00"), method="milp")


@pytest.fixture(scope="module")
def page(result):
    return dispatch.describe(result)


def rows(page, title):
    (table,) = (table for table in page.tables if table.title == title)
    return {row[0]: row[1:] for row in table.rows}


def figures(page):
    return {figure.label: str(figure.value) for figure in page.figures}


def test_every_balance_adds_up(result, page):
    tables = {table.title: table for table in page.tables}
    for title in ("Heat balance", "Cooling balance", "Made and used", "Cost"):
        assert sum(row[1].value for row in tables[title].rows) == pytest.approx(tables[title].total[1].value, abs=0.1)
    assert tables["Figures by month"].total[-2].value == pytest.approx(result.details["totals"]["renewable_share"])
    charges = sum(row[1].value for row in rows(page, "Peaks and their charges").values())
    assert charges == pytest.approx(result.details["costs"]["peak_charges"])


def test_every_bus_has_a_chart_that_balances_in_every_step(page):
    charts = {block.title.partition(":")[0]: block for block in page.blocks if isinstance(block, TimeChart)}
    assert set(charts) == {"centre", "harbour", "sewage", "chilled", "electricity", "pumps"}
    for chart in charts.values():
        clips = {"above": np.maximum, "below": np.minimum}
        net_mw = sum(clips[each.role](each.values, 0) for each in chart.series if each.role in clips)
        assert net_mw == pytest.approx(sum(each.values for each in chart.series if each.name == "Demand"), abs=1e-6)
    names = {bus: {each.name for each in chart.series} for bus, chart in charts.items()}
    assert {"To harbour", "From harbour"} & names["centre"] and not any("to_" in name for name in names["centre"])
    assert {"roofs", "Bought", "battery level", "Sell price"} <= names["electricity"]
    assert "45.00 EUR/MWh throughout" in charts["pumps"].note


def test_cold_is_kept_apart_from_heat(result, page):
    assert set(rows(page, "Heat sources")) == {"wood", "engine", "peak", "field", "effluent", "pump", "recovery"}
    made_mwh = result.details["units"]["pump"]["electricity_mwh"]  # The rest of its heat is that of the effluent.
    assert rows(page, "Heat sources")["pump"][4].value == pytest.approx(made_mwh / result.details["totals"]["heat_mwh"])
    cooling = rows(page, "Sources of cooling")
    assert set(cooling) == {"recovery", "chiller", "absorber"}
    assert sum(row[2].value for row in cooling.values()) == pytest.approx(result.details["cooling"]["made_mwh"])
    assert figures(page)["Cost of heat"] == "shared"
    assert {"Cooling delivered", "Peak charges", "Bonuses", "Sales"} <= set(figures(page))


def test_a_plant_with_only_cooling_never_speaks_of_heat():
    result = solved(cooling_only())
    page = dispatch.describe(result)
    assert page.headline == "The least-cost schedule delivers 4.00 MWh of cooling for 100 EUR."
    assert figures(page)["Cost of cooling"] == "25.00"
    assert rows(page, page.tables[0].title)["chiller"][4].value == pytest.approx(4)
    titled = [block for block in page.blocks if not isinstance(block, str)]
    words = [text for block in titled for text in (block.title, *getattr(block, "header", ()))]
    assert "heat" not in " ".join([page.lead, *words, *figures(page), *(s.title for s in page.sections)]).lower()


def test_a_sizing_shows_the_plant_and_says_that_cooling_shares_the_cost():
    keys = cooling_only(kind="sizing", economics={"years": 10, "interest": 0}, fuels={"wood": {"price_per_mwh": 10}})
    keys["buses"]["warm"], keys["demands"]["flats"] = {}, {"load_mw": 1, "bus": "warm"}
    keys["units"]["wood"] = boiler(max_mw={"choices": [1, 2], "costs": [10, 20]})
    result = solved(keys)
    page = sizing.describe(result)
    assert figures(page)["Levelised cost of heat"] == "shared"
    assert render_html(result, page).count('class="plant"') == 2
