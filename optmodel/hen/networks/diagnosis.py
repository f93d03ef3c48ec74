"""Why no network can serve a set of streams, in the plant's own terms.

Each test relaxes the problem, so what it reports is proven. Passing them all proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from optmodel.hen.networks.site import Period, Site
from optmodel.hen.pinch.problem_table import Span, heat_above_kw, levels_of, spans_of
from optmodel.hen.streams import Stream, Utility
from optmodel.wording import listed

_SLACK = 1e-5
"""Of a duty, as a share; of a temperature, in K."""
_MOST_NAMES = 4


@dataclass(frozen=True)
class _Need:
    """Heating or cooling. With its temperatures negated, the second is the first."""

    side: Literal["hot", "cold"]
    sign: int
    verb: str
    noun: str
    quality: str
    beyond: str


_HEATING = _Need("cold", 1, "heat", "heating", "hot", "above")
_COOLING = _Need("hot", -1, "cool", "cooling", "cold", "below")


def explain_streams(site: Site) -> str | None:
    """The first proven obstacle, or None."""
    reason = next(_obstacles(site), None)
    return reason and f"Infeasible: {reason}"


def _obstacles(site: Site) -> Iterator[str]:
    for period in site.periods:
        when = f"in {period.name}, " if site.spec.periods else ""
        for need in (_HEATING, _COOLING):
            needy = [stream for stream in period.streams.values() if stream.side == need.side and not stream.soft]
            for stream in needy:
                yield from (when + reason for reason in _out_of_reach(site, period, need, stream))
            for group in [*([stream] for stream in needy), needy]:
                yield from (when + reason for reason in _shortage(site, period, need, group))
    yield from _impossible_matches(site)


def _partners(site: Site, period: Period, streams: Sequence[Stream]) -> list[Stream | Utility]:
    """Those that flow in the period, and may meet one of the streams."""
    present: list[Stream | Utility] = [*period.streams.values(), *site.utilities.values()]

    def may_meet(stream: Stream, other: Stream | Utility) -> bool:
        pair = (stream.name, other.name) if stream.side == "hot" else (other.name, stream.name)
        return other.side != stream.side and (site.allows(*pair) or site.exists(*pair))

    return [other for other in present if any(may_meet(stream, other) for stream in streams)]


def _share_k(site: Site, partner: Stream | Utility) -> float:
    """An existing exchanger may run closer than the approach."""
    return 0.0 if any(partner.name in home[:2] for home in site.homes.values()) else partner.approach_share_k


def _spans(site: Site, need: _Need, partners: Sequence[Stream | Utility]) -> list[Span]:
    """Of the process streams among them, shifted."""
    streams = [
        replace(each, segments=tuple(replace(part, approach_share_k=_share_k(site, each)) for part in each.segments))
        for each in partners
        if isinstance(each, Stream)
    ]
    return [span if need.sign > 0 else Span(-span.low_c, -span.high_c, span.heat_kw) for span in spans_of(streams)]


def _reach_c(site: Site, need: _Need, partner: Stream | Utility) -> float:
    """The highest shifted temperature that it can serve."""
    return need.sign * partner.supply_c - _share_k(site, partner)


def _out_of_reach(site: Site, period: Period, need: _Need, stream: Stream) -> Iterator[str]:
    goal = f"{stream.name} must reach {stream.target_c:g} °C"
    best = max(_partners(site, period, [stream]), key=lambda other: _reach_c(site, need, other), default=None)
    if best is None:
        yield f"{goal}, but nothing may {need.verb} it. Add a {need.quality} utility, or allow it a match."
    elif _reach_c(site, need, best) < need.sign * stream.target_c + _share_k(site, stream) - _SLACK:
        approach_k = _share_k(site, stream) + _share_k(site, best)
        needed_c = stream.target_c + need.sign * approach_k
        yield (
            f"{goal}, which with an approach of {approach_k:g} K takes {needed_c:g} °C. "
            f"Nothing that may {need.verb} it is that {need.quality}: {best.name} comes closest, at "
            f"{best.supply_c:g} °C. Add a {need.quality} utility that is, or ease the target or the approach."
        )


def _shortage(site: Site, period: Period, need: _Need, needy: Sequence[Stream]) -> Iterator[str]:
    """Beyond the reach of every utility, the process streams must do it all."""
    if not needy:
        return
    partners = _partners(site, period, needy)
    reach_c = [_reach_c(site, need, other) + _SLACK for other in partners if isinstance(other, Utility)]
    wanted, offered = _spans(site, need, needy), _spans(site, need, partners)
    floor_c = max(reach_c, default=-np.inf)
    levels_c = np.array([*(level_c for level_c in levels_of([*wanted, *offered]) if level_c > floor_c), floor_c])
    wanted_kw, offered_kw = heat_above_kw(wanted, levels_c), heat_above_kw(offered, levels_c)
    worst = int(np.argmax(wanted_kw - offered_kw))
    if wanted_kw[worst] - offered_kw[worst] <= _SLACK * sum(span.heat_kw for span in [*wanted, *offered]):
        return
    level_c = levels_c[worst // 2]
    short = [s for s in needy if heat_above_kw(_spans(site, need, [s]), levels_c)[worst] > 0]
    if len(short) == 1:
        who, where = f"{short[0].name} needs", f"{need.sign * (level_c - _share_k(site, short[0])):z.1f} °C"
    else:
        who, where = f"{_some_names(short)} need", f"a shifted {need.sign * level_c:z.1f} °C"
    yield (
        f"{who} {wanted_kw[worst]:,.1f} kW of {need.noun} {need.beyond} {where}. No utility can serve there, and the "
        f"{need.quality} streams that may have only {offered_kw[worst]:,.1f} kW to offer. "
        f"Add a {need.quality} utility that can, or ease the targets or the approach."
    )


def _impossible_matches(site: Site) -> Iterator[str]:
    for (hot, cold), least_kw in site.least_duties_kw().items():
        most_kw = sum(period.weight * _most_duty_kw(site, period, hot, cold) for period in site.periods)
        if most_kw < least_kw * (1 - _SLACK):
            yield (
                f"the required match of {hot} and {cold} is to carry {least_kw:,.1f} kW, but their heat and "
                f"temperatures allow {most_kw:,.1f} kW at most. Lower its min_duty_kw, or drop it."
            )


def _most_duty_kw(site: Site, period: Period, hot: str, cold: str) -> float:
    giver, taker = (period.streams.get(name) or site.utilities.get(name) for name in (hot, cold))
    if giver is None or taker is None:
        return 0.0
    need, served, server = (_HEATING, taker, giver) if isinstance(taker, Stream) else (_COOLING, giver, taker)
    wanted, offered = _spans(site, need, [served]), _spans(site, need, [server])
    whole_kw = sum(span.heat_kw for span in wanted)
    if isinstance(server, Utility):
        reach_c = _reach_c(site, need, server) + _SLACK
        offered = [Span(reach_c, reach_c, whole_kw)]
    levels_c = levels_of([*wanted, *offered])
    return whole_kw - float((heat_above_kw(wanted, levels_c) - heat_above_kw(offered, levels_c)).max())


def _some_names(streams: Sequence[Stream]) -> str:
    names = [stream.name for stream in streams]
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1} more streams"]
    return listed(names)
