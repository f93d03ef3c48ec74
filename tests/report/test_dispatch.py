import base64

import numpy as np
import pytest

from optmodel.report import charts
from optmodel.report.colours import FOSSILS, GREENS, plant_colours
from optmodel.report.page import render_html
from optmodel.report.plant import dispatch, dispatch_tables
from optmodel.report.plant.dispatch_charts import dispatch_chart, load_duration_chart, monthly_charts
from tests.report.synthetic import ON_THE_BUS, dispatch_findings


def test_the_answer_comes_first(findings):
    findings.details["totals"] |= {"cost": 20_000, "demand_mwh": 1000, "unmet_mwh": 200, "dumped_mwh": 5}
    findings.details["demands"]["town"] |= {"load_mwh": 1000, "unmet_mwh": 200}
    page = dispatch.describe(findings)
    assert page.headline == "The least-cost schedule delivers 800 MWh of heat for 20,000 EUR."
    assert page.lead.startswith("200 MWh of demand (20.0\xa0%) is not met.")
    assert "5.00 MWh of surplus heat is dumped." in page.lead
    assert page.scope == "30 Jan 2017 to 2 Feb 2017, in hourly steps"
    assert {figure.label: str(figure.value) for figure in page.figures}["Cost of heat"] == "25.00"


def test_a_custom_objective_is_not_called_least_cost(findings):
    findings.details["custom_objective"] = True
    findings.objective = 12.0
    page = dispatch.describe(findings)
    assert "least" not in page.headline
    assert "custom objective, whose value is 12.00" in page.lead


def test_the_cost_and_the_heat_balance_add_up(findings):
    findings.details["costs"]["grid_fees"] = 7.0
    findings.details["totals"]["cost"] += 7.0
    costs = dispatch_tables.cost_table(findings)
    assert [row[0] for row in costs.rows] == ["Fuel: wood", "Fuel: gas", "Starts", "Grid fees"]
    for table in (costs, dispatch_tables.balance_table(dispatch_findings(days=100))):
        assert sum(row[1].value for row in table.rows) == pytest.approx(table.total[1].value)


def test_many_months_are_listed_by_year():
    findings = dispatch_findings(days=1095, step_minutes=1440)
    table = dispatch_tables.period_table(findings)
    assert [row[0] for row in table.rows] == ["2017", "2018", "2019"]
    keys = ("demand_mwh", "cost", "fuel_mwh", "co2_t", "renewable_share", "starts")
    assert [cell.value for cell in table.total[1:]] == pytest.approx([findings.details["totals"][k] for k in keys])


def test_monthly_costs_stack_to_the_total(findings):
    cost = monthly_charts(findings)[0]
    assert sum(trace["y"].sum() for trace in cost.traces) == pytest.approx(findings.objective)


def test_the_load_duration_curve_falls_from_the_peak_and_keeps_the_energy():
    findings = dispatch_findings(days=30, step_minutes=15)
    *sources, demand = load_duration_chart(findings, "heat").traces
    assert demand["y"][0] == pytest.approx(findings.details["demands"]["town"]["peak_mw"], abs=1e-4)
    assert (np.diff(demand["y"]) <= 0).all()
    covered_mwh = sum(source["y"][:-1] @ np.diff(source["x"]) for source in sources)
    assert covered_mwh == pytest.approx(findings.details["totals"]["demand_mwh"], rel=1e-4)


def test_a_long_schedule_is_averaged_and_says_so(monkeypatch):
    monkeypatch.setattr(charts, "MOST_POINTS", 60)
    findings = dispatch_findings(days=2, step_minutes=5)
    chart, schedule = dispatch_chart(findings, "heat"), findings.tables["schedule"]
    points = {s["name"]: np.frombuffer(base64.b64decode(s["float32"]), "<f4") for s in chart.spec()["series"]}
    assert points["Demand"] == pytest.approx(schedule["town.load_mw"].to_numpy().reshape(48, 12).mean(axis=1))
    assert points["tank level"] == pytest.approx(schedule["tank.level_mwh"].to_numpy()[11::12])
    assert "5-minute steps are averaged over 60 minutes" in render_html(findings, dispatch.describe(findings))


def test_unmet_and_dumped_heat_are_drawn_where_they_occur(findings):
    findings.details["units"]["cooler"] = ON_THE_BUS | {"makes_heat": False, "dumped_mwh": 96.0}
    findings.tables["schedule"]["cooler.dumped_mw"] = 1.0
    findings.tables["schedule"]["town.unmet_mw"] = 0.0
    dumping = {"from": "buses.heat", "to": "units.cooler", "column": "cooler.dumped_mw", "mwh": 96.0}
    findings.details["flows"] += [dumping, {"from": "demands.town", "to": "buses.heat", "column": "town.unmet_mw"}]
    series = {each.name: each for each in dispatch_chart(findings, "heat").series}
    assert series["Dumped"].values.sum() == -96
    assert "Unmet demand" not in series


def test_an_idle_plant_without_stores(findings):
    findings.details |= {"stores": {}, "units": {}, "fuels": {}, "flows": []}
    findings.details["demands"]["town"]["load_mwh"] = 0
    findings.details["totals"] = dict.fromkeys(findings.details["totals"], 0) | {"renewable_share": None}
    findings.tables["monthly"]["renewable_share"] = None
    assert "delivers 0\xa0MWh of heat for 0\xa0EUR" in render_html(findings, dispatch.describe(findings))


def test_boilers_take_their_fuels_colour_yet_differ(findings):
    findings.details["units"]["second"] = findings.details["units"]["wood_boiler"]
    colours = plant_colours(findings.details)
    assert colours.units["wood_boiler"] == colours.fuels["wood"] == GREENS[0] != colours.units["second"]
    assert colours.units["gas_boiler"] == FOSSILS[0]
