"""The problem table (Linnhoff and Flower, 1978), on shifted temperatures.

Hot segments are shifted down and cold ones up by their share of the approach, so that heat may pass from any
shifted temperature to the same or a lower one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optmodel.hen.streams import Segment, Stream

if TYPE_CHECKING:
    from optmodel.hen.schema import Side

Values = NDArray[np.float64]

ROUNDING = 1e-9
"""The share of all heat below which a flow counts as none."""
_DECIMALS = 7  # Temperatures that differ by less are one level: 149.9 - 5 is not 144.9 to a computer.


class Span(NamedTuple):
    """Heat spread evenly between two temperatures, or latent where they are equal."""

    high_c: float
    low_c: float
    heat_kw: float


@dataclass(frozen=True)
class Targets:
    hot_utility_kw: float
    cold_utility_kw: float
    pinches_shifted_c: tuple[float, ...]
    """Where no heat may pass, rising. A threshold problem has its pinch at the end that needs no utility."""
    cascade: tuple[tuple[float, float], ...]
    """Each shifted temperature, falling, and the kW that pass it. One with latent heat comes twice."""
    streams: tuple[Stream, ...]
    """The streams as the cascade has them: soft ones end where they stop, and unused ones are left out."""

    @property
    def recovered_kw(self) -> float:
        return max(sum(s.duty_kw for s in self.streams if s.side == "hot") - self.cold_utility_kw, 0.0)


def targets(streams: Sequence[Stream]) -> Targets:
    """The least hot utility, and with it the least cold utility.

    Soft hot streams are cooled only as far as that saves hot utility; soft cold ones take only spare heat.
    """
    if not streams:
        return Targets(0.0, 0.0, (), (), ())
    noise_kw = ROUNDING * sum(stream.duty_kw for stream in streams)
    used = _with_soft_streams_cut(streams, noise_kw)
    if not used:
        return Targets(0.0, 0.0, (), (), ())
    levels_c = levels_of(spans_of(used))
    flows_kw = _cascade_kw(used, levels_c, noise_kw)
    # Where a soft stream merely stops, the flow is zero too. But more heat is at hand there, so it is no pinch.
    offered = [stream for stream in streams if stream.side == "hot" or not stream.soft]
    points_c = np.repeat(levels_c, 2)
    pinches_c = points_c[_cascade_kw(offered, levels_c, noise_kw) == 0]
    return Targets(
        hot_utility_kw=float(flows_kw[0]),
        cold_utility_kw=float(flows_kw[-1]),
        pinches_shifted_c=tuple(np.unique(pinches_c).tolist()),
        cascade=tuple(dict.fromkeys(zip(points_c.tolist(), flows_kw.tolist(), strict=True))),
        streams=tuple(used),
    )


def shifted(side: Side, segment: Segment) -> Span:
    shift_k = segment.approach_share_k * (-1 if side == "hot" else 1)
    low_c, high_c = sorted(round(end_c + shift_k, _DECIMALS) for end_c in (segment.supply_c, segment.target_c))
    return Span(high_c, low_c, segment.duty_kw)


def spans_of(streams: Iterable[Stream], side: Side | None = None) -> list[Span]:
    return [shifted(s.side, segment) for s in streams if side in (None, s.side) for segment in s.segments]


def levels_of(spans: Iterable[Span]) -> Values:
    """Every temperature at which a span ends, falling."""
    return np.unique([end_c for span in spans for end_c in (span.high_c, span.low_c)])[::-1]


def heat_above_kw(spans: Iterable[Span], levels_c: Values) -> Values:
    """Two values for each level: the heat above it, then that with the latent heat at it."""
    above_kw = np.zeros((len(levels_c), 2))
    for high_c, low_c, heat_kw in spans:
        if high_c == low_c:
            above_kw[levels_c < high_c, 0] += heat_kw
            above_kw[levels_c <= high_c, 1] += heat_kw
        else:
            above_kw += heat_kw * np.clip((high_c - levels_c) / (high_c - low_c), 0, 1)[:, None]
    return above_kw.ravel()


def surplus_above_kw(streams: Sequence[Stream], levels_c: Values) -> Values:
    return heat_above_kw(spans_of(streams, "hot"), levels_c) - heat_above_kw(spans_of(streams, "cold"), levels_c)


def _cascade_kw(streams: Sequence[Stream], levels_c: Values, noise_kw: float) -> Values:
    surplus_kw = surplus_above_kw(streams, levels_c)
    flows_kw = surplus_kw - min(surplus_kw.min(), 0)
    return np.where(flows_kw > noise_kw, flows_kw, 0.0)


def _with_soft_streams_cut(streams: Sequence[Stream], noise_kw: float) -> list[Stream]:
    """The hottest soft heat is the most useful, and the coldest soft demand the easiest to meet."""
    hard = [stream for stream in streams if not stream.soft]
    if len(hard) == len(streams):
        return hard
    sources, sinks = ([s for s in streams if s.soft and s.side == side] for side in ("hot", "cold"))
    levels_c = levels_of(spans_of(streams))
    useful_kw = _cascade_kw(hard, levels_c, 0)[0] - _cascade_kw([*hard, *sources], levels_c, 0)[0]
    used = [*hard, *first_heat(sources, useful_kw, noise_kw)]
    if not sinks:
        return used

    levels_c = levels_of(spans_of([*used, *sinks]))
    wanted_kw = heat_above_kw(spans_of(sinks), levels_c)
    spare_kw = (_cascade_kw(used, levels_c, 0) + wanted_kw[-1] - wanted_kw).min()
    return [*used, *first_heat(sinks, min(spare_kw, wanted_kw[-1]), noise_kw)]


def first_heat(streams: Sequence[Stream], heat_kw: float, noise_kw: float) -> list[Stream]:
    """Streams of one side, cut at the one shifted temperature at which together they have exchanged `heat_kw`."""
    if not streams or heat_kw <= noise_kw:
        return []
    levels_c = levels_of(spans_of(streams))
    passed_kw = np.array([heat_above_kw(spans_of([stream]), levels_c) for stream in streams])
    if streams[0].side == "cold":
        passed_kw = (passed_kw[:, -1:] - passed_kw)[:, ::-1]
    duties_kw = [float(np.interp(heat_kw, passed_kw.sum(axis=0), own_kw)) for own_kw in passed_kw]
    return [cut_at(s, duty_kw) for s, duty_kw in zip(streams, duties_kw, strict=True) if duty_kw > noise_kw]


def cut_at(stream: Stream, duty_kw: float) -> Stream:
    """The stream from its supply until it has exchanged this much."""
    segments, left_kw = [], duty_kw
    for segment in stream.segments:
        share = left_kw / segment.duty_kw
        if share >= 1 - ROUNDING:
            segments.append(segment)
        elif share > ROUNDING or not segments:
            target_c = segment.supply_c + share * (segment.target_c - segment.supply_c)
            segments.append(replace(segment, target_c=target_c, duty_kw=left_kw))
        left_kw -= segment.duty_kw
    return replace(stream, segments=tuple(segments))
