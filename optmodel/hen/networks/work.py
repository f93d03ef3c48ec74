"""What it takes to turn today's network into a design, in plain sentences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from optmodel.hen.networks.design import Design, type_of
from optmodel.hen.networks.network import Place
from optmodel.hen.networks.rating import RatedUnit
from optmodel.hen.networks.site import LEAST_APPROACH_K, Site
from optmodel.wording import listed

Action = Literal["remove", "move", "enlarge", "split", "install", "adjust"]

_NOTICEABLE = 0.02
"""The share of a duty or an area below which nobody would touch a valve."""


class Job(NamedTuple):
    action: Action
    name: str
    """Of the exchanger, or of the stream to split."""
    work: str
    investment: float = 0.0


def work_list(design: Design, today: Design) -> list[Job]:
    """The building work, whose investments sum to the design's; then the valves to set."""
    site = design.site
    jobs = [job for rated in design.units for job in _building(design, rated)]
    for (stream, stage), branches in design.rating.new_branches.items():
        jobs.append(Job("split", stream, _split(design, stream, stage), branches * site.costs.split))
    for name in design.rating.removed:
        jobs.append(Job("remove", name, f"Remove {name}, {_between(site.shells[name].place)}.", site.costs.remove))
    before = {rated.unit.shell: rated for rated in today.units}
    for rated in design.units:
        if rated.change == "kept" and (work := _adjustment(design, rated, before[rated.unit.shell])):
            jobs.append(Job("adjust", design.names[rated.unit.place], work))
    return jobs


def _building(design: Design, rated: RatedUnit) -> Iterator[Job]:
    place, duty = rated.unit.place, _duty(design, rated.unit.duty_kw)
    name, area = design.names[place], f"{_figure(rated.bought_m2)} m²"
    notes = _bypass_note(design, rated) + _link_note(design.site, place)
    if rated.change == "new":
        what = f"{type_of(design.site, place)} {name} ({area}, {duty})"
        yield Job(
            "install", name, f"Install {what} {_between(place)}{_position(design, place)}.{notes}", rated.investment
        )
    elif rated.change == "enlarged":
        had = f"{_figure(rated.area_m2 - rated.bought_m2)} m²"
        work = f"Add {area} to {name} (now {had}), {_between(place)}, so that it carries {duty}.{notes}"
        yield Job("enlarge", name, work, rated.investment)
    elif rated.change == "moved":
        growth = f" Add {area} to it." if rated.bought_m2 else ""
        work = f"{_move(name, design.site.shells[name].place, place)}{_position(design, place)}."
        yield Job("move", name, f"{work}{growth} It then carries {duty}.{notes}", rated.investment)


def _move(name: str, home: Place, place: Place) -> str:
    if home.hot != place.hot:
        return f"Re-pipe the hot side of {name} from {home.hot} to {place.hot}, keeping {place.cold}"
    if home.cold != place.cold:
        return f"Re-pipe the cold side of {name} from {home.cold} to {place.cold}, keeping {place.hot}"
    return f"Re-sequence {name}, {_between(place)}"


def _position(design: Design, place: Place) -> str:
    """Its neighbours along each of its process streams."""
    phrases = []
    for stream in (name for name in place[:2] if name in design.site.streams):
        own = design.site.rank(stream, place)
        ranks = {other: design.site.rank(stream, other) for other in design.names if stream in other[:2]}
        neighbours = {
            "after": max((rank for rank in ranks.values() if rank < own), default=None),
            "in parallel with": own,
            "before": min((rank for rank in ranks.values() if rank > own), default=None),
        }
        parts = [
            f"{word} {'/'.join(names)}"
            for word, wanted in neighbours.items()
            if (names := [design.names[other] for other, rank in ranks.items() if rank == wanted and other != place])
        ]
        if parts:
            phrases.append(f"{listed(parts)} on {stream}")
    return f": {'; '.join(phrases)}" if phrases else ""


def _split(design: Design, stream: str, stage: int) -> str:
    units = [r.unit for r in design.units if stream in r.unit.place[:2] and r.unit.place.stage == stage]
    branches = []
    for unit in units:
        shares = unit.hot_share if stream == unit.place.hot else unit.cold_share
        flows = [f"{100 * share * (kw > 0):.0f} %" for share, kw in zip(shares, unit.duty_kw, strict=True)]
        branches.append(f"{design.names[unit.place]} ({_by_period(design, flows)})")
    return f"Split {stream} into parallel branches through {listed(branches)}."


def _adjustment(design: Design, rated: RatedUnit, before: RatedUnit) -> str:
    """A process exchanger follows its inlet temperatures by itself, unless it now has area to spare."""
    name, now_kw, then_kw = design.names[rated.unit.place], rated.unit.duty_kw, before.unit.duty_kw
    kind = type_of(design.site, rated.unit.place)
    on_utility, what = kind != "exchanger", f"{name}, {_between(rated.unit.place)}"
    if not any(now_kw):
        return f"{f'Shut off {kind}' if on_utility else 'Fully bypass'} {what}." if any(then_kw) else ""
    duties = f"{_duty(design, now_kw)} instead of {_duty(design, then_kw)}"
    if on_utility:
        if max(abs(now - then) for now, then in zip(now_kw, then_kw, strict=True)) <= _NOTICEABLE * max(then_kw):
            return ""
        return f"Run {kind} {what}, at {duties}."
    shifts_m2 = [now - then for now, then in zip(_used_m2(rated), _used_m2(before), strict=True)]
    if min(shifts_m2) < -_NOTICEABLE * rated.area_m2:
        return f"Bypass part of the flow around {what}, so that it carries {duties}."
    if max(shifts_m2) > _NOTICEABLE * rated.area_m2:
        return f"Send more of the flow through {what}, so that it carries {duties}."
    return ""


def _bypass_note(design: Design, rated: RatedUnit) -> str:
    if type_of(design.site, rated.unit.place) != "exchanger":
        return ""
    site, (hot, cold, _) = design.site, rated.unit.place
    spare = [
        period.name
        for period, used_m2 in zip(site.periods, _used_m2(rated), strict=True)
        if used_m2 < (1 - _NOTICEABLE) * rated.area_m2 and hot in period.streams and cold in period.streams
    ]
    return f" It needs a bypass{f' in {listed(spare)}' if site.spec.periods else ''}." if spare else ""


def _link_note(site: Site, place: Place) -> str:
    if site.utility_of(place.hot, place.cold):
        return ""
    hot, cold = site.streams[place.hot], site.streams[place.cold]
    if site.approach_k(place) > max(hot.approach_share_k + cold.approach_share_k, LEAST_APPROACH_K):
        return f" This includes a water loop from {hot.zone} to {cold.zone}."
    return f" This includes piping from {hot.zone} to {cold.zone}." if site.piping_cost(hot.name, cold.name) else ""


def _used_m2(rated: RatedUnit) -> list[float]:
    return [working.area_m2 if working else 0.0 for working in rated.working]


def _between(place: Place) -> str:
    return f"between {place.hot} and {place.cold}"


def _duty(design: Design, duties_kw: Sequence[float]) -> str:
    return _by_period(design, [f"{_figure(duty_kw)} kW" for duty_kw in duties_kw])


def _by_period(design: Design, values: Sequence[str]) -> str:
    if len(set(values)) == 1:
        return values[0]
    return listed([f"{value} in {period.name}" for value, period in zip(values, design.site.periods, strict=True)])


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 0.1 else f"{value:.2g}"
