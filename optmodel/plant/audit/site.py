"""Demands, coolers, meters, fuel contracts, the balance of each bus, and the limits over the horizon."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from optmodel.plant.audit.auditor import Auditor, Check
from optmodel.plant.audit.billing import peak_charges

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant

_SHARE_TOLERANCE = 1e-6
_BALANCES = {"heat": "heat balance", "cooling": "cooling balance", "power": "electricity balance"}


def check_demand(auditor: Auditor, name: str, demand: Any) -> None:
    load_mw = auditor.given(demand.load_mw)
    auditor.equals("demand", name, "load_mw", load_mw)
    auditor.surplus_mw[auditor.bus(demand)] -= load_mw
    auditor.pay(auditor.flow(name, "unmet_mw") - load_mw, demand.price_per_mwh)
    if demand.unmet_price_per_mwh is not None:
        unmet_mw = auditor.column(name, "unmet_mw")
        auditor.within("demand", name, unmet_mw, 0, load_mw, "MW")
        auditor.surplus_mw[auditor.bus(demand)] += unmet_mw
        auditor.pay(unmet_mw, demand.unmet_price_per_mwh)


def _check_cooler(auditor: Auditor, name: str, cooler: Any) -> None:
    dumped_mw = auditor.column(name, "dumped_mw")
    auditor.within("cooler limit", name, dumped_mw, 0, cooler.max_mw, "MW")
    auditor.pay(dumped_mw, cooler.price_per_mwh)


def meters_of(plant: Plant) -> dict[str, tuple[Any, str]]:
    """The keys and the bus of each, with the grid's own."""
    further = {name: (meter, meter.bus or name) for name, meter in plant.spec.meters.items()}
    return {**({"grid": (plant.spec.grid, "electricity")} if plant.spec.grid else {}), **further}


def check_meter(auditor: Auditor, name: str, meter: Any, bus: str) -> None:
    bought_mw, sold_mw = auditor.column(name, "bought_mw"), auditor.column(name, "sold_mw")
    auditor.within("grid limits", name, bought_mw, 0, meter.max_buy_mw, "MW")
    auditor.within("grid limits", name, sold_mw, 0, meter.max_sell_mw, "MW")
    auditor.at_most("one flow at a time", name, np.minimum(bought_mw, sold_mw), 0, "MW")
    auditor.surplus_mw[bus] += bought_mw - sold_mw
    co2_t_per_mwh = auditor.given(meter.co2_kg_per_mwh) / 1000
    paid = auditor.given(meter.buy_price_per_mwh) + auditor.given(meter.buy_fee_per_mwh)
    paid += co2_t_per_mwh * auditor.given(meter.co2_price_per_t)
    earned = auditor.given(meter.sell_price_per_mwh) - auditor.given(meter.sell_fee_per_mwh)
    auditor.equals("grid prices", name, "buy_price_per_mwh", paid, "per MWh")
    auditor.equals("grid prices", name, "sell_price_per_mwh", earned, "per MWh")
    auditor.costs[None] += (bought_mw @ paid - sold_mw @ earned) * auditor.hours
    auditor.costs[None] += peak_charges(auditor.plant, meter, bought_mw)
    auditor.co2_t += bought_mw @ co2_t_per_mwh * auditor.hours


def check_fuel_contract(auditor: Auditor, name: str, fuel: Any) -> None:
    auditor.costs[None] += peak_charges(auditor.plant, fuel, auditor.fuel_mw[name])
    for length, most_mwh in (("week", fuel.max_mwh_per_week), ("month", fuel.max_mwh_per_month)):
        if most_mwh is not None:
            auditor.rationed("fuel supply", name, auditor.fuel_mw[name], length, most_mwh)


def check_balances_and_limits(auditor: Auditor) -> None:
    limits = auditor.plant.spec.limits
    for bus, surplus_mw in auditor.surplus_mw.items():
        if bus != "electricity" or auditor.plant.spec.grid or surplus_mw.any():
            auditor.within(_BALANCES[auditor.kind(bus)], bus, surplus_mw, 0, 0, "MW")
    if least_share := limits.min_renewable_share:
        auditor.checks["renewable share"] = None
        renewable_mwh, all_mwh = auditor.heat_mwh[True], sum(auditor.heat_mwh.values())
        if renewable_mwh < (least_share - _SHARE_TOLERANCE) * all_mwh - auditor.tolerance:
            auditor.violations.append(f"The heat is {renewable_mwh / all_mwh:.3%} renewable, below {least_share:.3%}.")
    fuel_mwh = {name: auditor.fuel_mw[name].sum() * auditor.hours for name in limits.max_fuel_mwh}
    caps = [] if limits.max_co2_t is None else [("CO2, in t,", auditor.co2_t, limits.max_co2_t)]
    caps += [(f"use of {name}, in MWh,", fuel_mwh[name], cap) for name, cap in limits.max_fuel_mwh.items()]
    caps += [(f"number of starts of {name}", auditor.starts[name], cap) for name, cap in limits.max_starts.items()]
    for what, amount, cap in caps:
        auditor.checks["limits over the horizon"] = None
        if amount > cap * (1 + _SHARE_TOLERANCE) + 100 * auditor.tolerance:
            auditor.violations.append(f"The {what} is {amount:,.6g}, above its limit of {cap:,.6g}.")


CHECKS: dict[str, Check] = {"cooler": _check_cooler, "blow_off": _check_cooler}
