"""The curves of a set of streams, and the area and the number of exchangers that they call for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from optmodel.hen.pinch.problem_table import (
    ROUNDING,
    Span,
    Values,
    heat_above_kw,
    levels_of,
    spans_of,
    surplus_above_kw,
)
from optmodel.hen.streams import Stream
from optmodel.physics.exchanger import log_mean

if TYPE_CHECKING:
    from optmodel.hen.schema import Side

_TOUCHING_K = 1e-6


@dataclass(frozen=True)
class Composite:
    """All streams of one side as one, at their real temperatures, from the hot end."""

    temperatures_c: Values
    heat_kw: Values
    resistance_m2k: Values
    """The sum of heat over film coefficient so far; NaN if a stream has none."""

    @classmethod
    def of(cls, streams: Sequence[Stream], side: Side) -> Composite:
        parts = [segment for stream in streams if stream.side == side for segment in stream.segments]
        spans = [Span(max(p.supply_c, p.target_c), min(p.supply_c, p.target_c), p.duty_kw) for p in parts]
        films = [
            s._replace(heat_kw=s.heat_kw / (p.htc_kw_per_m2k or np.nan)) for s, p in zip(spans, parts, strict=True)
        ]
        levels_c = levels_of(spans)
        return cls(np.repeat(levels_c, 2), heat_above_kw(spans, levels_c), heat_above_kw(films, levels_c))

    def over(self, starts_kw: Values, ends_kw: Values) -> tuple[Values, Values, Values]:
        """For stretches without a bend: the temperature at the start and at the end, and the resistance."""
        after = np.searchsorted(self.heat_kw, (starts_kw + ends_kw) / 2)
        before = after - 1
        width_kw = self.heat_kw[after] - self.heat_kw[before]
        slope = (self.temperatures_c[after] - self.temperatures_c[before]) / width_kw
        start_c, end_c = (
            self.temperatures_c[before] + slope * (at - self.heat_kw[before]) for at in (starts_kw, ends_kw)
        )
        resistance_m2k = self.resistance_m2k[after] - self.resistance_m2k[before]
        return start_c, end_c, resistance_m2k * (ends_kw - starts_kw) / width_kw


def area_target_m2(streams: Sequence[Stream], hot_utility_kw: float = 0.0) -> float | None:
    """The area for vertical heat transfer where the composite curves overlap (the Bath formula).

        area = sum over stretches of sum(duty / film coefficient) / log mean

    None if a film coefficient is missing or the curves touch.
    """
    hot, cold = Composite.of(streams, "hot"), Composite.of(streams, "cold")
    if np.isnan([*hot.resistance_m2k, *cold.resistance_m2k]).any():
        return None
    if not (len(hot.heat_kw) and len(cold.heat_kw)):
        return 0.0
    overlap_kw = max(min(hot.heat_kw[-1], cold.heat_kw[-1] - hot_utility_kw), 0)
    bends_kw = np.unique(np.clip([*hot.heat_kw, *(cold.heat_kw - hot_utility_kw)], 0, overlap_kw))
    is_stretch = np.diff(bends_kw) > 100 * ROUNDING * (hot.heat_kw[-1] + cold.heat_kw[-1])
    starts_kw, ends_kw = bends_kw[:-1][is_stretch], bends_kw[1:][is_stretch]
    hot_start_c, hot_end_c, hot_m2k = hot.over(starts_kw, ends_kw)
    cold_start_c, cold_end_c, cold_m2k = cold.over(starts_kw + hot_utility_kw, ends_kw + hot_utility_kw)
    differences_k = np.array([hot_start_c - cold_start_c, hot_end_c - cold_end_c])
    if (differences_k < _TOUCHING_K).any():
        return None
    return float(np.sum((hot_m2k + cold_m2k) / log_mean(*differences_k)))


def fewest_units(balanced: Sequence[Stream]) -> int:
    """One less than the streams and utilities, if none of them balance among themselves."""
    return max(len(balanced) - 1, 0)


def fewest_units_at_target(balanced: Sequence[Stream]) -> int:
    """The same count for each region between pinches, since no exchanger may reach across one."""
    if not balanced:
        return 0
    levels_c = levels_of(spans_of(balanced))
    noise_kw = 100 * ROUNDING * sum(stream.duty_kw for stream in balanced)
    regions = np.cumsum(surplus_above_kw(balanced, levels_c) <= noise_kw)[:-1]
    present = np.zeros(regions[-1] + 1, dtype=int)
    for stream in balanced:
        heat_kw = np.diff(heat_above_kw(spans_of([stream]), levels_c))
        present += np.bincount(regions, heat_kw) > 1e-6 * stream.duty_kw
    return int(np.maximum(present - 1, 0).sum())
