"""Where a network wastes hot utility.

The streams above a pinch lack exactly the hot utility target. So whatever a network uses beyond the target is heat
that it lets out of that region, or hot utility that never enters it, and each kW has one place where that happens.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from optmodel.hen.networks.network import Place
from optmodel.hen.networks.rating import TOLERANCE, Rating, Working
from optmodel.hen.pinch.problem_table import ROUNDING, heat_above_kw, levels_of, shifted, spans_of, surplus_above_kw
from optmodel.hen.streams import Stream

Kind = Literal["heating below", "cooling above", "transfer across", "mixing across", "unused above"]


class Violation(NamedTuple):
    name: str
    """Of the exchanger, of those whose branches mix, or of the soft stream."""
    hot: str
    cold: str
    kind: Kind
    heat_kw: float
    """Negative where an exchanger runs closer than the approach, and so lifts heat across the pinch."""


@dataclass(frozen=True)
class Pinch:
    shifted_c: float
    latent_is_above: bool
    """On which side the latent heat at that very temperature lies."""

    @classmethod
    def of(cls, streams: Sequence[Stream]) -> Pinch:
        """Of several pinches the hottest: each explains the same waste, and at this one every needless heater shows."""
        levels_c = levels_of(spans_of(streams))
        surplus_kw = surplus_above_kw([s for s in streams if not _is_optional_demand(s)], levels_c)
        noise_kw = ROUNDING * sum(stream.duty_kw for stream in streams)
        level, latent_is_above = divmod(int(np.argmax(surplus_kw <= surplus_kw.min() + noise_kw)), 2)
        return cls(float(levels_c[level]), bool(latent_is_above))

    def above_kw(self, stream: Stream, first_kw: float, last_kw: float) -> float:
        """The heat above the pinch in a stretch of a stream, counted from its supply."""
        total_kw, start_kw = 0.0, 0.0
        for segment in stream.segments:
            own_kw = heat_above_kw([shifted(stream.side, segment)], np.array([self.shifted_c]))
            length_kw = float(own_kw[int(self.latent_is_above)])
            from_kw = start_kw if stream.side == "hot" else start_kw + segment.duty_kw - length_kw
            total_kw += max(min(last_kw, from_kw + length_kw) - max(first_kw, from_kw), 0)
            start_kw += segment.duty_kw
        return total_kw


def violations(rating: Rating, period: int, names: Mapping[Place, str]) -> list[Violation]:
    """The largest first. They sum to the hot utility used in that period less its target."""
    streams = rating.site.periods[period].streams
    if not streams:
        return []
    working = {rated.unit.place: each for rated in rating.units if (each := rated.working[period])}
    diagnosis = _Diagnosis(rating, streams, Pinch.of(list(streams.values())), working, names)
    found = [diagnosis.of_unit(place) for place in working]
    found += [violation for stream in streams.values() for violation in diagnosis.of_stream(stream)]
    noise_kw = TOLERANCE * max(stream.duty_kw for stream in streams.values())
    return sorted((each for each in found if abs(each.heat_kw) > noise_kw), key=lambda each: -each.heat_kw)


def _is_optional_demand(stream: Stream) -> bool:
    """The target spends no heat on it, so it counts as below the pinch at any temperature."""
    return stream.soft and stream.side == "cold"


@dataclass(frozen=True)
class _Diagnosis:
    rating: Rating
    streams: Mapping[str, Stream]
    pinch: Pinch
    working: Mapping[Place, Working]
    names: Mapping[Place, str]

    def of_unit(self, place: Place) -> Violation:
        hot, cold, _ = place
        kind: Kind = "transfer across"
        if hot not in self.streams:
            kind, heat_kw = "heating below", self.working[place].duty_kw - self._branch_above_kw(cold, place)
        elif cold not in self.streams:
            kind, heat_kw = "cooling above", self._branch_above_kw(hot, place)
        else:
            heat_kw = self._branch_above_kw(hot, place) - self._branch_above_kw(cold, place)
        return Violation(self.names[place], hot, cold, kind, heat_kw)

    def of_stream(self, stream: Stream) -> Iterator[Violation]:
        """What is lost outside its exchangers: where its branches mix, and where it stops short."""

        def rank(place: Place) -> float:
            return self.rating.site.rank(stream.name, place)

        hot, cold, sign = (stream.name, "", 1) if stream.side == "hot" else ("", stream.name, -1)
        passed_kw = 0.0
        for _, group in groupby(sorted((place for place in self.working if stream.name in place[:2]), key=rank), rank):
            places = list(group)
            duty_kw = sum(self.working[place].duty_kw for place in places)
            whole_kw = self._above_kw(stream, passed_kw, passed_kw + duty_kw)
            lost_kw = sign * (whole_kw - sum(self._branch_above_kw(stream.name, place) for place in places))
            yield Violation(" + ".join(self.names[place] for place in places), hot, cold, "mixing across", lost_kw)
            passed_kw += duty_kw
        if stream.soft:
            yield Violation(stream.name, hot, cold, "unused above", self._above_kw(stream, passed_kw, stream.duty_kw))

    def _above_kw(self, stream: Stream, first_kw: float, last_kw: float) -> float:
        return 0.0 if _is_optional_demand(stream) else self.pinch.above_kw(stream, first_kw, last_kw)

    def _branch_above_kw(self, name: str, place: Place) -> float:
        working = self.working[place]
        passage = working.hot if name == place.hot else working.cold
        length_kw = passage.outlet_kw - passage.inlet_kw
        above_kw = self._above_kw(self.streams[name], passage.inlet_kw, passage.outlet_kw)
        return working.duty_kw * above_kw / length_kw if length_kw else 0.0
