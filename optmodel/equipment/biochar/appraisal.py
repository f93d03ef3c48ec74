"""What each option makes in a year, and what that earns in each scenario."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from optmodel import economics
from optmodel.equipment.biochar.schema import BASE, CHP_ALONE, BiocharSpec, CharScenario
from optmodel.equipment.biochar.site import CapitalEstimate
from optmodel.inputs.money import Economics

Figures = Mapping[str, Any]

FLOWS = ("fuel", "feed", "bought", "heat", "sold", "char")
CAUSES = ("heat_sales", "electricity_sales", "char_sales", "fuel", "feed", "bought_electricity", "upkeep")
"""The parts of a year's earnings. Costs are negative."""


def total_investment(stated: float | CapitalEstimate) -> float:
    if isinstance(stated, CapitalEstimate):
        return 1.15**2 * (stated.module_cost + 0.67 * stated.equipment_cost)
    return stated


def production_table(spec: BiocharSpec, operation: pd.DataFrame) -> pd.DataFrame:
    """A row for each option, with the whole site's year and investment."""
    rows = []
    for name, year in operation.groupby("option", sort=False):
        option, hours = spec.options.get(name), year["hours"]
        mwh = {f"{flow}_mwh": hours @ year[f"{flow}_mw"] for flow in FLOWS}
        wood_mwh = mwh["fuel_mwh"] + mwh["feed_mwh"]
        products_mwh = mwh["heat_mwh"] + mwh["char_mwh"] + mwh["sold_mwh"] - mwh["bought_mwh"]
        rows.append(
            {
                "option": name,
                "process": option.process if option else "none",
                "layout": option.layout if option else CHP_ALONE,
                "chp_hours": hours[year["heat_mw"] > 0].sum(),
                "char_hours": hours[year["char_mw"] > 0].sum(),
                **mwh,
                "char_t": hours @ year["char_t_per_h"],
                "efficiency": products_mwh / wood_mwh if wood_mwh else math.nan,
                **_capital(spec, name),
            }
        )
    return pd.DataFrame(rows)


def returns_table(spec: BiocharSpec, production: pd.DataFrame) -> pd.DataFrame:
    """A row for each scenario and option, the best first. Stand-alone plants come last, and have no rank."""
    sites, tables = production.set_index("option").to_dict("index"), []
    for name, scenario in spec.all_scenarios.items():
        baseline = returns(sites[CHP_ALONE], scenario, spec.economics)
        rows = []
        for option, site in sites.items():
            figures = returns(site, scenario, spec.economics, None if site["layout"] == "stand_alone" else baseline)
            rows.append({"scenario": name, "option": option, **figures})
        table = pd.DataFrame(rows).astype(dict.fromkeys(baseline, float))
        table.insert(2, "rank", table["npv_gain"].rank(method="first", ascending=False))
        tables.append(table.sort_values("rank", kind="stable"))
    return pd.concat(tables, ignore_index=True)


def returns(site: Figures, scenario: CharScenario, terms: Economics, baseline: Figures | None = None) -> dict[str, Any]:
    """With a the annuity factor (Saari, 2017, Eqs. 5.3 and 5.4):

    cash_flow = earnings - a * investment        npv = earnings / a - investment
    """
    investment = scenario.investment_factor * site["investment"]
    parts = {
        "heat_sales": site["heat_mwh"] * scenario.heat_per_mwh,
        "electricity_sales": site["sold_mwh"] * scenario.sold_electricity_per_mwh,
        "char_sales": site["char_mwh"] * scenario.char_per_mwh,
        "fuel": 0 - site["fuel_mwh"] * scenario.fuel_per_mwh,
        "feed": 0 - site["feed_mwh"] * scenario.fuel_per_mwh,
        "bought_electricity": 0 - site["bought_mwh"] * scenario.bought_electricity_per_mwh,
        "upkeep": 0 - site["upkeep"] * scenario.investment_factor,
    }
    earnings = sum(parts.values())
    assets, yearly = [economics.Asset(investment)], [economics.Saving(earnings)]
    npv = economics.npv(assets, yearly, terms.years, terms.interest)

    def char_price_for(wanted_npv: float | None, interest: float | None) -> float | None:
        if wanted_npv is None or interest is None or not site["char_mwh"]:
            return None
        needed = (wanted_npv + investment) / economics.present_value_factor(terms.years, interest)
        return (needed - earnings + parts["char_sales"]) / site["char_mwh"]

    return {
        "investment": investment,
        **parts,
        "earnings": earnings,
        "cash_flow": npv / terms.present_value_factor(),
        "npv": npv,
        "npv_gain": npv - baseline["npv"] if baseline else None,
        "irr": economics.irr(assets, yearly, terms.years),
        "payback_years": economics.payback_years(investment, earnings),
        "discounted_payback_years": economics.discounted_payback_years(assets, yearly, terms.years, terms.interest),
        "char_price_for_zero_npv": char_price_for(0, terms.interest),
        "char_price_for_baseline_npv": char_price_for(baseline["npv"], terms.interest) if baseline else None,
        "char_price_for_baseline_irr": char_price_for(0, baseline["irr"]) if baseline else None,
    }


def char_price_curves(spec: BiocharSpec, production: pd.DataFrame, by_scenario: pd.DataFrame) -> pd.DataFrame:
    """NPV and IRR in the base scenario, over char prices that take in every break-even above zero."""
    base, rows = spec.all_scenarios[BASE], []
    break_evens = by_scenario[by_scenario["scenario"] == BASE].filter(like="char_price_for").stack().dropna()
    marks = [spec.prices.char_per_mwh, *break_evens.clip(lower=0)]
    lowest, highest = 0.8 * min(marks), 1.15 * max(marks)
    for site in production.to_dict("records"):
        for price in sorted({lowest + (highest - lowest) * step / 20 for step in range(21)}):
            figures = returns(site, base.model_copy(update={"char_per_mwh": price}), spec.economics)
            rows.append((site["option"], price, figures["npv"], figures["irr"]))
    return pd.DataFrame(rows, columns=["option", "char_per_mwh", "npv", "irr"]).astype({"irr": float})


def _capital(spec: BiocharSpec, name: str) -> dict[str, float]:
    """Each plant has its own rate of upkeep."""
    option, plants = spec.options.get(name), []
    if option is None or option.layout != "stand_alone":
        plants.append((total_investment(spec.chp.investment), spec.chp.upkeep_share))
    if option:
        reactor = spec.reactor_of(option)
        plants.append((total_investment(option.investment) * reactor.cost_factor, reactor.upkeep_share))
    return {"investment": sum(cost for cost, _ in plants), "upkeep": sum(cost * share for cost, share in plants)}
