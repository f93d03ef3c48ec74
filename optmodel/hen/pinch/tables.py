"""The result tables of a pinch study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from optmodel.hen.pinch.capital import Composite, area_target_m2
from optmodel.hen.pinch.instance import Pinch, with_approach
from optmodel.hen.pinch.problem_table import Targets, heat_above_kw, levels_of, spans_of, targets
from optmodel.hen.pinch.utilities import Mix, span_of
from optmodel.hen.streams import Stream


def result_tables(pinch: Pinch, found: Targets, mix: Mix | None) -> dict[str, pd.DataFrame]:
    """Those that would be empty are left out."""
    rows = {
        "streams": _streams(pinch.streams, found, mix),
        "utilities": _utilities(mix) if mix else [],
        "composite_curves": _composite_curves(found),
        "grand_composite_curve": _grand_composite_curve(found),
        "zones": _zones(pinch.streams),
        "approach_scan": _scan(pinch),
    }
    return {name: pd.DataFrame(own) for name, own in rows.items() if own}


def _streams(streams: Sequence[Stream], found: Targets, mix: Mix | None) -> list[dict[str, Any]]:
    at_target = {stream.name: stream for stream in found.streams}
    in_mix_kw = {stream.name: stream.duty_kw for stream in (mix or found).streams}
    return [
        {
            "name": stream.name,
            "zone": stream.zone,
            "side": stream.side,
            "supply_c": stream.supply_c,
            "target_c": stream.target_c,
            "duty_kw": stream.duty_kw,
            "approach_share_k": stream.approach_share_k,
            "soft": stream.soft,
            "reached_c": at_target[stream.name].target_c if stream.name in at_target else stream.supply_c,
            "used_kw": at_target[stream.name].duty_kw if stream.name in at_target else 0.0,
            "used_in_mix_kw": in_mix_kw.get(stream.name, 0.0),
        }
        for stream in streams
    ]


def _utilities(mix: Mix) -> list[dict[str, Any]]:
    return [
        {
            "name": utility.name,
            "side": utility.side,
            "supply_c": utility.supply_c,
            "target_c": utility.target_c,
            "shifted_high_c": span_of(utility).high_c,
            "shifted_low_c": span_of(utility).low_c,
            "duty_kw": duty_kw,
            "cost_per_year": duty_kw * utility.price_per_kw_year,
        }
        for utility, duty_kw in mix.duties_kw.items()
    ]


def _composite_curves(found: Targets) -> list[dict[str, Any]]:
    """Each from its cold end. The cold curve starts at the cold utility."""
    rows = []
    for side, start_kw in (("hot", 0.0), ("cold", found.cold_utility_kw)):
        curve = Composite.of(found.streams, "hot" if side == "hot" else "cold")
        heat_kw = start_kw + curve.heat_kw.max(initial=0) - curve.heat_kw
        points = dict.fromkeys(zip(heat_kw[::-1].tolist(), curve.temperatures_c[::-1].tolist(), strict=True))
        rows += [{"side": side, "heat_kw": kw, "temperature_c": temperature_c} for kw, temperature_c in points]
    return rows


def _grand_composite_curve(found: Targets) -> list[dict[str, Any]]:
    """The heat of the hot streams below a point is its place on the composite curves."""
    levels_c = levels_of(spans_of(found.streams))
    above_kw = heat_above_kw(spans_of(found.streams, "hot"), levels_c)
    below_kw = dict(zip(levels_c.tolist(), (above_kw.max(initial=0) - above_kw).reshape(-1, 2).tolist(), strict=True))
    rows: list[dict[str, Any]] = []
    for level_c, heat_kw in found.cascade:
        is_after_latent = bool(rows) and rows[-1]["shifted_c"] == level_c
        rows.append(
            {"shifted_c": level_c, "heat_kw": heat_kw, "hot_streams_below_kw": below_kw[level_c][is_after_latent]}
        )
    return rows


def _zones(streams: Sequence[Stream]) -> list[dict[str, Any]]:
    zones: dict[str, list[Stream]] = {}
    for stream in streams:
        zones.setdefault(stream.zone, []).append(stream)
    if len(zones) < 2:
        return []
    return [{"zone": zone, "streams": len(own), **_figures(targets(own))} for zone, own in zones.items()]


def _scan(pinch: Pinch) -> list[dict[str, Any]]:
    rows = []
    for approach_k in sorted(set(pinch.spec.scan_k)):
        found = targets(with_approach(pinch.streams, approach_k))
        area_m2 = area_target_m2(found.streams, found.hot_utility_kw)
        rows.append({"approach_k": approach_k, **_figures(found), "recovery_area_m2": _number(area_m2)})
    return rows


def _figures(found: Targets) -> dict[str, float]:
    return {
        "hot_utility_kw": found.hot_utility_kw,
        "cold_utility_kw": found.cold_utility_kw,
        "recovered_kw": found.recovered_kw,
        "pinch_shifted_c": _number(min(found.pinches_shifted_c, default=None)),
    }


def _number(value: float | None) -> float:
    return float("nan") if value is None else value
