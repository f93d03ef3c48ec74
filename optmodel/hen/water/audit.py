"""Recheck a water system from the instance and the result tables alone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from optmodel.hen.water.schema import WATER_KJ_PER_KG_K
from optmodel.result import Audit

if TYPE_CHECKING:
    import pandas as pd

    from optmodel.hen.process import Process
    from optmodel.hen.streams import Stream
    from optmodel.hen.water.schema import WaterSpec

Draw = tuple[float, float]
"""A temperature, and the kg/s that are heated to it."""

_CHECKS = (
    "Every demand is mixed to its flow and temperature, and the top tank stands at the hottest",
    "The heat that is not freed fills the tanks and keeps the approach, for each number of tanks",
    "The freed heat is hot enough for the top tank, and adds up",
    "Each use gets heat that is hot enough, and its worth follows from the prices",
)
_SHARE, _TOLERANCE_K = 1e-6, 1e-6


def audit_water(instance: Process[WaterSpec], tables: Mapping[str, pd.DataFrame], freed_kw: float) -> Audit:
    auditor = _Auditor(instance.spec, instance.streams, tables)
    faults = (*auditor.mixing(), *auditor.tanks(), *auditor.freed(freed_kw), *auditor.options(), *auditor.uses())
    return Audit(_CHECKS, faults)


@dataclass(frozen=True)
class _Auditor:
    spec: WaterSpec
    streams: Sequence[Stream]
    tables: Mapping[str, pd.DataFrame]

    def mixing(self) -> Iterator[str]:
        mixing, tanks_c = self.tables["mixing"], list(self.tables["tanks"]["temperature_c"])
        if max(tanks_c) != max(demand.temperature_c for demand in self.spec.demands):
            yield f"The top tank stands at {max(tanks_c):g} °C, which is not the hottest demand."
        if (
            not mixing["source_c"].isin([self.spec.fresh_water_c, *tanks_c]).all()
            or (mixing["flow_kg_per_s"] < 0).any()
        ):
            yield "Water is drawn where there is no tank."
        for demand, (demand_c, flow) in zip(self.spec.demands, self._demands(), strict=True):
            own = mixing[mixing["demand"] == demand.name]
            sums = own["flow_kg_per_s"].sum(), own["flow_kg_per_s"] @ own["source_c"]
            if not np.allclose(sums, (flow, flow * demand_c), rtol=_SHARE):
                yield f"The mix for {demand.name} is not {flow:.6g} kg/s at {demand_c:g} °C."

    def tanks(self) -> Iterator[str]:
        draws = self.tables["mixing"][["source_c", "flow_kg_per_s"]].to_numpy().tolist()
        for tank in self.tables["tanks"].itertuples():
            step_kw = self._water_kw(draws, tank.filled_from_c) - self._water_kw(draws, tank.temperature_c)
            if abs(step_kw - tank.heat_kw) > self._tolerance_kw:
                yield f"The tank at {tank.temperature_c:g} °C takes {step_kw:,.1f} kW, not {tank.heat_kw:,.1f}."
        for water_c in self._probes_c([tank_c for tank_c, _ in draws]):
            left_kw = sum(max(self._reaching_kw(s, water_c) - kw, 0) for s, kw in self._freed_by_stream())
            if (lack_kw := self._water_kw(draws, water_c) - left_kw) > self._tolerance_kw:
                yield f"The water lacks {lack_kw:,.1f} kW above {water_c:.1f} °C."
                return

    def freed(self, freed_kw: float) -> Iterator[str]:
        top_c = self.tables["tanks"]["temperature_c"].max()
        if abs(sum(kw for _, kw in self._freed_by_stream()) - freed_kw) > self._tolerance_kw:
            yield f"The streams' freed heat does not add up to {freed_kw:,.1f} kW."
        for stream, kw in self._freed_by_stream():
            if not 0 <= kw <= self._reaching_kw(stream, top_c) + self._tolerance_kw:
                yield f"{stream.name} does not have {kw:,.1f} kW that could heat water to {top_c:g} °C."

    def options(self) -> Iterator[str]:
        """Mixing makes the heat that the water takes above a temperature linear from one tank to the next."""
        for option in self.tables["options"].dropna(subset="freed_kw").itertuples():
            corners_c = sorted([self.spec.fresh_water_c, *map(float, option.temperatures_c.split(" / "))])
            corners_kw = [self._water_kw(self._demands(), corner_c) for corner_c in corners_c]
            spare_kw = min(
                sum(self._reaching_kw(stream, c) for stream in self.streams) - np.interp(c, corners_c, corners_kw)
                for c in self._probes_c(corners_c)
                if c <= corners_c[-1]
            )
            if option.freed_kw > spare_kw + self._tolerance_kw or len(corners_c) != option.tanks + 1:
                yield f"Tanks at {option.temperatures_c} °C free {spare_kw:,.1f} kW, not {option.freed_kw:,.1f}."

    def uses(self) -> Iterator[str]:
        for row in self.tables["uses"].itertuples():
            keys = getattr(self.spec.uses, row.use)
            low_c, high_c, made_kw, lifted_kw = self._terms(row.use, keys, row.delivered_kw)
            for c in self._probes_c([low_c, high_c]):
                wanted_kw = row.taken_kw * (1 if c <= low_c else max(high_c - c, 0) / (high_c - low_c or 1))
                if wanted_kw > self._tolerance_kw + sum(
                    min(self._reaching_kw(stream, c), kw) for stream, kw in self._freed_by_stream()
                ):
                    yield f"Too little of the freed heat is hot enough for {row.use}."
                    break
            hourly = row.delivered_kw * keys.price_per_mwh + made_kw * self.spec.electricity_price_per_mwh
            worth = hourly * (keys.hours_per_year or self.spec.hours_per_year) / 1000
            stated = row.delivered_kw, row.electricity_kw, row.worth_per_year
            if not np.allclose(stated, (row.taken_kw + lifted_kw, made_kw, worth), rtol=_SHARE):
                yield f"The balance or the worth of {row.use} does not follow from its keys."
            if keys.max_kw is not None and row.delivered_kw > keys.max_kw + self._tolerance_kw:
                yield f"{row.use} delivers more than its max_kw."

    @staticmethod
    def _terms(use: str, keys: Any, delivered_kw: float) -> tuple[float, float, float, float]:
        """The temperatures between which a use takes heat, the electricity it makes, and the work it adds."""
        if use == "district_heat":
            return keys.return_c, keys.supply_c, 0, 0
        if use == "steam":
            return keys.temperature_c, keys.temperature_c, keys.electricity_per_mwh * delivered_kw, 0
        work_kw = delivered_kw * (1 - (keys.source_c + 273.15) / (keys.delivery_c + 273.15)) / keys.carnot_share
        return keys.source_c, keys.source_c, -work_kw, work_kw

    @property
    def _tolerance_kw(self) -> float:
        return _SHARE * sum(stream.duty_kw for stream in self.streams)

    def _demands(self) -> list[Draw]:
        return [
            (d.temperature_c, d.flow_kg_per_s or (d.duty_kw or 0) / self._water_kw([(d.temperature_c, 1)], -np.inf))
            for d in self.spec.demands
        ]

    def _water_kw(self, draws: Sequence[Draw], above_c: float) -> float:
        start_c = max(above_c, self.spec.fresh_water_c)
        return sum(WATER_KJ_PER_KG_K * flow * max(end_c - start_c, 0) for end_c, flow in draws)

    def _freed_by_stream(self) -> list[tuple[Stream, float]]:
        freed_kw = dict(zip(self.tables["streams"]["name"], self.tables["streams"]["freed_kw"], strict=True))
        return [(stream, freed_kw.get(stream.name, 0.0)) for stream in self.streams]

    def _reaching_kw(self, stream: Stream, water_c: float) -> float:
        """The heat of a stream that is a whole approach above the water."""
        heat_kw = 0.0
        for segment in stream.segments:
            margin_k = segment.supply_c - segment.approach_share_k - self.spec.min_approach_k / 2 - water_c
            span_k = max(segment.supply_c - segment.target_c, 1e-12)
            heat_kw += segment.duty_kw * min(max((margin_k + _TOLERANCE_K) / span_k, 0), 1)
        return heat_kw

    def _probes_c(self, corners_c: Sequence[float]) -> list[float]:
        """At and just above every bend, so as to see both sides of latent heat."""
        bends_c = {
            end_c - segment.approach_share_k - self.spec.min_approach_k / 2
            for stream in self.streams
            for segment in stream.segments
            for end_c in (segment.supply_c, segment.target_c)
        }
        return sorted(c + above_k for c in bends_c.union(corners_c) for above_k in (0, 2 * _TOLERANCE_K))
