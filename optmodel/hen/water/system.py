"""The hot streams and the water demands as two curves on one scale: the temperature of the water."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from optmodel.errors import InputError
from optmodel.hen.pinch.problem_table import ROUNDING, Span, Values, heat_above_kw, levels_of, spans_of
from optmodel.hen.process import Process, load_process
from optmodel.hen.streams import Stream
from optmodel.hen.water.schema import WATER_KJ_PER_KG_K, WaterDemand, WaterSpec

_MOST_TEMPERATURES = 400
_DECIMALS = 7


@dataclass(frozen=True, kw_only=True, eq=False)
class WaterSystem(Process[WaterSpec]):
    @property
    def top_c(self) -> float:
        return self.demands_c[-1]

    @property
    def demands_c(self) -> list[float]:
        return sorted({demand.temperature_c for demand in self.spec.demands})

    @property
    def noise_kw(self) -> float:
        return ROUNDING * sum(stream.duty_kw for stream in self.streams)

    @cached_property
    def levels_c(self) -> list[float]:
        """The fresh water's temperature, then every one at which a tank may stand, rising."""
        fresh_c, step_k = self.spec.fresh_water_c, self.spec.tanks.step_k
        multiples_c = (round(n * step_k, _DECIMALS) for n in range(math.ceil(self.top_c / step_k)))
        return sorted({fresh_c, *self.demands_c, *(c for c in multiples_c if fresh_c < c < self.top_c)})

    @property
    def most_tanks(self) -> int:
        return min(self.spec.tanks.max_count or len(self.demands_c), len(self.levels_c) - 1)

    def flow_kg_per_s(self, demand: WaterDemand) -> float:
        rise_k = demand.temperature_c - self.spec.fresh_water_c
        return demand.flow_kg_per_s or (demand.duty_kw or 0) / (WATER_KJ_PER_KG_K * rise_k)

    def needed_kw(self, water_c: Values) -> Values:
        """The heat that the water takes above each temperature, if no demand is mixed: the cold composite."""
        rises_k = np.maximum(np.array([[demand.temperature_c] for demand in self.spec.demands]) - water_c, 0)
        return WATER_KJ_PER_KG_K * np.array([self.flow_kg_per_s(demand) for demand in self.spec.demands]) @ rises_k

    def spans(self, streams: Iterable[Stream]) -> list[Span]:
        """At the temperatures of the water that they can heat: a whole approach below their own."""
        share_k = self.spec.min_approach_k / 2
        return [
            Span(round(high_c - share_k, _DECIMALS), round(low_c - share_k, _DECIMALS), kw)
            for high_c, low_c, kw in spans_of(streams)
        ]

    def offered_kw(self, water_c: Values) -> Values:
        """The heat that can take water above each temperature: the hot composite."""
        return heat_above_kw(self.spans(self.streams), water_c)[::2]

    def reaching_kw(self, water_c: float) -> float:
        """The same, with the latent heat that just reaches the temperature."""
        return float(heat_above_kw(self.spans(self.streams), np.array([water_c]))[1])

    def bends_c(self, low_c: float, high_c: float) -> Values:
        """Where either curve may bend, from `low_c` up to just below `high_c`."""
        bends_c = np.unique([low_c, *self.demands_c, *levels_of(self.spans(self.streams))])
        return bends_c[(low_c <= bends_c) & (bends_c < high_c)]

    @cached_property
    def most_freed_kw(self) -> float:
        """The theoretical maximum: what a tank at every temperature would free. Below 0, heat is lacking."""
        bends_c = self.bends_c(self.spec.fresh_water_c, self.top_c)
        spare_kw = self.offered_kw(bends_c) - self.needed_kw(bends_c)
        most_kw = min(float(spare_kw.min()), self.reaching_kw(self.top_c))
        return most_kw if abs(most_kw) > self.noise_kw else 0.0

    @cached_property
    def freed_by_step_kw(self) -> Values:
        """[a, b]: the most that is freed if water goes from level a to level b with no tank between.

        One flow then takes all the heat of that step, so the tank curve is the chord of the cold composite.
        """
        levels_c = np.array(self.levels_c)
        needed_kw = self.needed_kw(levels_c)
        freed_kw = np.where(levels_c[:, None] < levels_c, self.most_freed_kw, -np.inf)
        bends_c = self.bends_c(levels_c[0], self.top_c)
        for bend_c, offered_kw in zip(bends_c, self.offered_kw(bends_c), strict=True):
            a, b = np.ix_(levels_c < bend_c, levels_c > bend_c)
            share = (bend_c - levels_c[a]) / (levels_c[b] - levels_c[a])
            freed_kw[a, b] = np.minimum(freed_kw[a, b], offered_kw - (1 - share) * needed_kw[a] - share * needed_kw[b])
        return np.where(np.abs(freed_kw) > self.noise_kw, freed_kw, 0.0)

    def freed_kw(self, tanks_c: Sequence[float]) -> float:
        """By tanks at these rising levels. The worst step decides."""
        path = np.searchsorted(self.levels_c, [self.spec.fresh_water_c, *tanks_c])
        return float(self.freed_by_step_kw[path[:-1], path[1:]].min())


def load_water(document: Mapping[str, Any], folder: Path, origin: str) -> WaterSystem:
    system = WaterSystem(**vars(load_process(WaterSpec, document, folder, origin)))
    if not system.streams:
        raise InputError(f"{origin}: streams: none of them carries any heat. Check their duties.")
    finest_k = (system.top_c - system.spec.fresh_water_c) / _MOST_TEMPERATURES
    if system.spec.tanks.step_k < finest_k:
        raise InputError(
            f"{origin}: tanks.step_k ({system.spec.tanks.step_k}) gives more than {_MOST_TEMPERATURES} temperatures "
            f"to choose from. Make it {math.ceil(100 * finest_k) / 100} or more."
        )
    demands = {d.name: f"{system.flow_kg_per_s(d):,.1f} kg/s at {d.temperature_c:g} °C" for d in system.spec.demands}
    return replace(system, readings=system.readings | {"water demands": demands})
