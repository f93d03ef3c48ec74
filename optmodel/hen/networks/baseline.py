"""Rate the network that exists."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from optmodel.errors import OptmodelError
from optmodel.hen.networks.instance import NetworkStudy
from optmodel.hen.networks.network import END, Shell
from optmodel.hen.networks.rating import TOLERANCE, RatedUnit, Rating, Working
from optmodel.hen.networks.schema import ExchangerRow
from optmodel.hen.networks.site import LEAST_APPROACH_K, Period, Site
from optmodel.hen.networks.superstructure.operation import (
    AREA_ROUNDING,
    DUTY_ROUNDING,
    SHARE_ROUNDING,
    Existing,
    operate,
)
from optmodel.hen.streams import Stream
from optmodel.solvers.control import Control

_HAIR = 1e-7  # Leaves a later solve room to stay where the baseline is.
_MOST_FAULTS = 6


class Unworkable(OptmodelError):
    """The existing network cannot work as it is described. The text says why, and what to do."""


def rate_existing(study: NetworkStudy, control: Control) -> tuple[Site, list[str]]:
    """The site with its shells and baseline, and a warning for each figure that had to give way."""
    site, rows = study.site, study.exchangers
    if not rows:
        return site, []
    existing = [_existing(site, row) for row in rows]
    _refuse(list(_contradictions(site, existing)))
    units = Rating(site, operate(site, existing, control)).units
    _refuse(list(_faults(site, existing, units)))
    shells = {row.name: _shell(site, row, rated) for row, rated in zip(rows, units, strict=True)}
    warnings = [text for each, rated in zip(existing, units, strict=True) for text in _warnings(site, each, rated)]
    return replace(site, shells=shells, baseline=tuple(rated.unit for rated in units)), warnings


def _refuse(faults: list[str]) -> None:
    if faults:
        rest = [f"There are {len(faults) - _MOST_FAULTS} more such faults."] * (len(faults) > _MOST_FAULTS)
        raise Unworkable(" ".join(["The existing network cannot work.", *faults[:_MOST_FAULTS], *rest]))


def _existing(site: Site, row: ExchangerRow) -> Existing:
    def duty_kw(period: Period) -> float | None:
        absent = _absent(site, row, period)
        given_kw = row.duty_kw.get(period.name) if isinstance(row.duty_kw, dict) else None if absent else row.duty_kw
        return 0.0 if given_kw is None and (absent or row.area_m2 == 0) else given_kw

    return Existing(row, site.homes[row.name], {period.name: duty_kw(period) for period in site.periods})


def _absent(site: Site, row: ExchangerRow, period: Period) -> str | None:
    """A stream of the exchanger that does not flow in the period."""
    return next((n for n in (row.hot, row.cold) if n not in period.streams and n not in site.utilities), None)


def _during(site: Site, period: Period) -> str:
    return f" in {period.name}" if len(site.periods) > 1 else ""


def _kw(duty_kw: float) -> str:
    return f"{duty_kw:,.0f} kW" if duty_kw >= 100 else f"{duty_kw:.3g} kW"


def _contradictions(site: Site, existing: list[Existing]) -> Iterator[str]:
    """What the given duties and shares rule out by themselves."""
    for period in site.periods:
        during = _during(site, period)
        for each in existing:
            name, absent = each.row.name, _absent(site, each.row, period)
            if each.duty_kw[period.name] and absent:
                yield f"{name} has a duty{during}, when {absent} does not flow. Set it to 0."
            elif each.duty_kw[period.name] and each.row.area_m2 == 0:
                yield f"{name} has a duty{during} but an area of 0. Correct its area_m2, or leave it out."
        for stream in period.streams.values():
            own = [each for each in existing if stream.name in each.place[:2]]
            duties_kw = [each.duty_kw[period.name] for each in own]
            left_kw = stream.duty_kw - sum(kw or 0 for kw in duties_kw)
            if -left_kw > DUTY_ROUNDING * stream.duty_kw:
                yield (
                    f"The duties of {', '.join(each.row.name for each in own)} add up to {_kw(-left_kw)} more than "
                    f"the {_kw(stream.duty_kw)} of {stream.name}{during}. Correct a duty or the stream."
                )
            elif left_kw > DUTY_ROUNDING * stream.duty_kw and None not in duties_kw and not stream.soft:
                yield _shortfall(site, period, stream, left_kw, own)
            for stage in dict.fromkeys(each.place.stage for each in own if each.place.stage != END):
                parallel = [each for each in own if each.place.stage == stage and each.duty_kw[period.name] != 0]
                shares = [each.share(stream.side) for each in parallel]
                total = sum(share or 0 for share in shares)
                if total > 1 + SHARE_ROUNDING * sum(share is not None for share in shares):
                    names = " and ".join(each.row.name for each in parallel)
                    yield f"{names} take {total:.0%} of {stream.name}{during}. Correct their {stream.side}_share."


def _shortfall(site: Site, period: Period, stream: Stream, left_kw: float, own: list[Existing]) -> str:
    short_k = abs(stream.target_c - stream.curve.temperature_c(stream.duty_kw - left_kw))
    amount = f"{_kw(left_kw)} and {short_k:.3g} K" if short_k > TOLERANCE else _kw(left_kw)
    kind = "cooler" if stream.side == "hot" else "heater"
    ends = [each.row.name for each in own if each.place.stage == END]
    if ends:
        cure = f"Check the area, duty and utility of its {kind} {ends[-1]}, or leave that area and duty out."
    else:
        cure = f"Add its {kind} to the exchangers, correct its target, or mark it soft = true."
    return f"{stream.name} ends {amount} short of its target of {stream.target_c:g} °C{_during(site, period)}. {cure}"


def _faults(site: Site, existing: list[Existing], units: list[RatedUnit]) -> Iterator[str]:
    """What is still wrong at the nearest that the network comes to working."""
    for p, period in enumerate(site.periods):
        for each, rated in zip(existing, units, strict=True):
            if working := rated.working[p]:
                yield from _unit_faults(each.row, working, _during(site, period))
        for stream in period.streams.values():
            left_kw = stream.duty_kw - sum(r.unit.duty_kw[p] for r in units if stream.name in r.unit.place[:2])
            if left_kw > TOLERANCE * stream.duty_kw and not stream.soft:
                yield _shortfall(site, period, stream, left_kw, [e for e in existing if stream.name in e.place[:2]])


def _unit_faults(row: ExchangerRow, working: Working, during: str) -> Iterator[str]:
    (hot_in_c, hot_out_c), (cold_in_c, cold_out_c) = (
        (side.temperature_c(0), side.temperature_c(1)) for side in (working.hot, working.cold)
    )
    for side, name, passage in (("hot", row.hot, working.hot), ("cold", row.cold, working.cold)):
        if passage.outlet_kw > passage.curve.ends_kw[-1] * (1 + TOLERANCE):
            yield (
                f"{row.name} takes its branch of {name} to {passage.temperature_c(1):.1f} °C{during}, beyond the "
                f"target of {passage.curve.target_c:g} °C. Raise its {side}_share, or leave that out."
            )
    if working.approach_k < LEAST_APPROACH_K - TOLERANCE:
        cross = f"a temperature cross of {-working.approach_k:.3g} K" if working.approach_k < -0.005 else "no approach"
        yield (
            f"{row.name} has {cross}{during}: {row.hot} goes from {hot_in_c:.1f} to {hot_out_c:.1f} °C, and "
            f"{row.cold} from {cold_in_c:.1f} to {cold_out_c:.1f} °C. Check its duty and its stage."
        )
    elif row.area_m2 and working.area_m2 > row.area_m2 * (1 + AREA_ROUNDING + TOLERANCE):
        yield (
            f"{row.name} is too small{during}: {_kw(working.duty_kw)} needs {working.area_m2:,.1f} m², "
            f"{working.area_m2 / row.area_m2 - 1:.0%} more than its {row.area_m2:g} m². "
            "Check the film coefficients, or leave out its area or its duty."
        )


def _shell(site: Site, row: ExchangerRow, rated: RatedUnit) -> Shell:
    unit = rated.unit
    area_m2 = row.area_m2 if row.area_m2 is not None and not _is_short(row, rated) else rated.needed_m2 * (1 + _HAIR)
    return Shell(row.name, unit.place, area_m2, unit.duty_kw, row.fixed, _closer_approach_k(site, rated) - _HAIR)


def _is_short(row: ExchangerRow, rated: RatedUnit) -> bool:
    return row.area_m2 is not None and rated.needed_m2 > row.area_m2 * (1 + TOLERANCE / 2)


def _closer_approach_k(site: Site, rated: RatedUnit) -> float:
    """Infinite where it keeps the approach that the instance asks for."""
    approach_k = min((working.approach_k for working in rated.working if working), default=math.inf)
    return approach_k if approach_k < site.approach_k(rated.unit.place) - TOLERANCE / 2 else math.inf


def _warnings(site: Site, existing: Existing, rated: RatedUnit) -> Iterator[str]:
    row = existing.row
    for period, duty_kw in zip(site.periods, rated.unit.duty_kw, strict=True):
        given_kw = existing.duty_kw[period.name]
        if given_kw and abs(duty_kw - given_kw) > 0.001 * given_kw:
            yield (
                f"{row.name} is rated at {_kw(duty_kw)}{_during(site, period)}, not the {_kw(given_kw)} given, "
                "to close the heat balances."
            )
    if row.area_m2 and _is_short(row, rated):
        yield (
            f"{row.name} needs {rated.needed_m2:,.2f} m², {100 * (rated.needed_m2 / row.area_m2 - 1):.2g} % more than "
            f"the {row.area_m2:g} m² given. That is taken as rounding."
        )
    if (approach_k := _closer_approach_k(site, rated)) < math.inf:
        yield (
            f"{row.name} has an approach of {approach_k:.4g} K today, below the {site.approach_k(existing.place):g} K "
            "allowed. It may keep that while it stays in place."
        )
