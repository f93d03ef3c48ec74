"""The rules that every producer keeps: load range, availability, minimum times and ramps."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from optmodel.plant.audit.auditor import Auditor, type_of

_BY_PROFILE = ("source", "pv", "wind", "solar_thermal")


def check_commitment(auditor: Auditor, name: str, unit: Any) -> tuple[Any, Any]:
    """Also books its switching and its cost per MWh, and returns its output and whether it is on."""
    output_mw, on = auditor.column(name, f"{auditor.output(unit)}_mw"), auditor.column(name, "on")
    was_on, fit_mw, least_mw = np.append(unit.initial_on, on[:-1]), _fit_mw(auditor, unit), _least_mw(auditor, unit)
    auditor.at_most("on or off", name, np.minimum(abs(on), abs(on - 1)), 0, "of a switch")
    auditor.within("load range", name, output_mw, least_mw * on, _rated_mw(unit) * on, "MW")
    auditor.at_most("availability", name, output_mw, fit_mw, "MW")
    is_spare, can_run = _is_spare(auditor, unit), fit_mw >= np.maximum(least_mw - 1e-9, 1e-12)
    if type_of(unit) in _BY_PROFILE:
        auditor.equals("curtailment", name, "curtailed_mw", fit_mw * can_run - output_mw)
    if unit.standby:
        auditor.at_most("standby", name, output_mw * is_spare, 0, "MW")
    if unit.constant:
        auditor.at_most("constant output", name, (output_mw.max() - output_mw) * (can_run & ~is_spare), 0, "MW")
    if unit.min_up_h or unit.min_down_h:
        _check_minimum_times(auditor, name, unit, on, np.flatnonzero(on != was_on))
    first_mw = output_mw[0] if unit.initial_on and unit.initial_mw is None else unit.initial_mw or 0
    rise_mw = np.diff(output_mw, prepend=first_mw)
    for change_mw, mw_per_h in ((rise_mw, unit.ramp_up_mw_per_h), (-rise_mw, unit.ramp_down_mw_per_h)):
        if mw_per_h is not None:
            limit_mw = np.maximum(mw_per_h * auditor.hours, unit.min_mw * (on != was_on))
            auditor.at_most("ramp limits", name, change_mw, limit_mw, "MW")
    auditor.starts[name] = int(np.sum(on > was_on))
    auditor.costs[None] += _start_costs(auditor, unit, on, was_on) + unit.stop_cost * np.sum(on < was_on)
    auditor.pay(on, unit.cost_per_running_h)
    auditor.pay(output_mw, unit.cost_per_mwh)
    return output_mw, on


def load_range_mw(auditor: Auditor, name: str, unit: Any) -> tuple[Any, Any]:
    """What it could give at once. A unit with nothing against switching may do so from rest."""
    keys = ("min_mw", "min_share", "min_up_h", "min_down_h", "start_cost", "warm_start", "cold_start", "stop_cost")
    is_ready = auditor.column(name, "on") if any(getattr(unit, key) for key in (*keys, "cost_per_running_h")) else 1
    return _least_mw(auditor, unit) * is_ready, _fit_mw(auditor, unit) * is_ready * ~_is_spare(auditor, unit)


def _start_costs(auditor: Auditor, unit: Any, on: Any, was_on: Any) -> float:
    stopped_h, cost = -math.inf if unit.initial_h is None else -unit.initial_h, 0.0
    for step in np.flatnonzero(on != was_on):
        if on[step] < was_on[step]:
            stopped_h = step * auditor.hours
            continue
        off_h, kinds = step * auditor.hours - stopped_h + 1e-9, (unit.cold_start, unit.warm_start)
        cost += next((kind.cost for kind in kinds if kind and off_h >= kind.after_h), unit.start_cost)
    return cost


def _rated_mw(unit: Any) -> float:
    return float(unit.area_m2 / 1000 if type_of(unit) == "solar_thermal" else unit.max_mw)


def _least_mw(auditor: Auditor, unit: Any) -> Any:
    if not isinstance(unit.min_share, str):
        return auditor.given(unit.min_mw)
    curve = [point.load_share for point in getattr(unit, "part_load", None) or ()]
    shares = table.load_shares if (table := getattr(unit, "efficiency_map", None)) else curve or [0]
    return np.maximum(auditor.given(unit.min_share), shares[0]) * unit.max_mw


def _fit_mw(auditor: Auditor, unit: Any) -> Any:
    plant, fit_mw = auditor.plant, _rated_mw(unit) * auditor.given(unit.availability)
    if type_of(unit) in _BY_PROFILE:
        fit_mw *= auditor.given(unit.profile)
    if type_of(unit) == "waste_heat" and unit.source_mw is not None:
        fit_mw = np.minimum(fit_mw, auditor.given(unit.source_mw))
    for outage in unit.maintenance:
        first = plant.timeline.starts.searchsorted(
            plant.moment(outage.start) - pd.Timedelta(hours=auditor.hours), "right"
        )
        fit_mw[first : plant.timeline.starts.searchsorted(plant.moment(outage.end))] = 0
    return fit_mw


def _is_spare(auditor: Auditor, standby: Any) -> Any:
    """The steps in which the regular units on its bus are all fit, and enough."""
    if not standby.standby:
        return np.zeros(len(auditor.schedule), dtype=bool)
    spec, bus = auditor.plant.spec, auditor.bus(standby)
    regular: list[Any] = [u for u in spec.units.values() if not getattr(u, "standby", True) and auditor.bus(u) == bus]
    loads_mw = [auditor.given(demand.load_mw) for demand in spec.demands.values() if auditor.bus(demand) == bus]
    all_fit = np.all([_fit_mw(auditor, unit) >= unit.max_mw for unit in regular], axis=0)
    return all_fit & (sum(loads_mw, auditor.given(0.0)) <= sum(unit.max_mw for unit in regular)) & bool(regular)


def _check_minimum_times(auditor: Auditor, name: str, unit: Any, on: Any, switches: Any) -> None:
    """Every run and every rest that ends within the horizon lasted long enough."""
    began_h = -math.inf if unit.initial_h is None else -unit.initial_h
    too_soon_h = np.zeros(len(on))
    too_soon_h[switches] = np.where(on[switches], unit.min_down_h, unit.min_up_h)
    too_soon_h[switches] -= np.diff(switches * auditor.hours, prepend=began_h)
    auditor.at_most("minimum up and down times", name, too_soon_h, 0, "h")
