"""The rules that every producer keeps: load range, availability, minimum times and ramps."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from optmodel.plant.audit.auditor import Auditor


def check_commitment(auditor: Auditor, name: str, unit: Any) -> tuple[Any, Any]:
    """Also books its starts and its cost per MWh, and returns its heat and whether it is on."""
    heat_mw, on, fit_mw = auditor.column(name, "heat_mw"), auditor.column(name, "on"), _fit_mw(auditor, unit)
    was_on = np.append(unit.initial_on, on[:-1])
    auditor.at_most("on or off", name, np.minimum(abs(on), abs(on - 1)), 0, "of a switch")
    auditor.within("load range", name, heat_mw, unit.min_mw * on, unit.max_mw * on, "MW")
    auditor.at_most("availability", name, heat_mw, fit_mw, "MW")
    is_spare = _is_spare(auditor, unit) if unit.standby else np.zeros(len(on), dtype=bool)
    if unit.standby:
        auditor.at_most("standby", name, heat_mw * is_spare, 0, "MW")
    if unit.constant:
        can_run = (fit_mw >= max(unit.min_mw - 1e-9, 1e-12)) & ~is_spare
        auditor.at_most("constant output", name, (heat_mw.max() - heat_mw) * can_run, 0, "MW")
    if unit.min_up_h or unit.min_down_h:
        _check_minimum_times(auditor, name, unit, on, np.flatnonzero(on != was_on))
    first_mw = heat_mw[0] if unit.initial_on and unit.initial_mw is None else unit.initial_mw or 0
    rise_mw = np.diff(heat_mw, prepend=first_mw)
    for change_mw, mw_per_h in ((rise_mw, unit.ramp_up_mw_per_h), (-rise_mw, unit.ramp_down_mw_per_h)):
        if mw_per_h is not None:
            limit_mw = np.maximum(mw_per_h * auditor.hours, unit.min_mw * (on != was_on))
            auditor.at_most("ramp limits", name, change_mw, limit_mw, "MW")
    auditor.starts[name] = int(np.sum(on > was_on))
    auditor.costs[None] += unit.start_cost * auditor.starts[name]
    auditor.costs[None] += heat_mw @ auditor.given(unit.cost_per_mwh) * auditor.hours
    return heat_mw, on


def _fit_mw(auditor: Auditor, unit: Any) -> Any:
    plant, fit_mw = auditor.plant, unit.max_mw * auditor.given(unit.availability)
    if getattr(unit, "source_mw", None) is not None:
        fit_mw = np.minimum(fit_mw, auditor.given(unit.source_mw))
    for outage in unit.maintenance:
        first = plant.timeline.starts.searchsorted(
            plant.moment(outage.start) - pd.Timedelta(hours=auditor.hours), "right"
        )
        fit_mw[first : plant.timeline.starts.searchsorted(plant.moment(outage.end))] = 0
    return fit_mw


def _is_spare(auditor: Auditor, standby: Any) -> Any:
    """The steps in which the regular units on its bus are all fit, and enough."""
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
