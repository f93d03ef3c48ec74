"""The series of a study, on one timeline and in the units of the model."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from optmodel.errors import InputError
from optmodel.inputs.align import align
from optmodel.inputs.dates import HOUR_S
from optmodel.inputs.derived import Derivation, Use, exact_sum, made_from, with_parts_named
from optmodel.inputs.horizon import DEFAULT_START, DEFAULT_STEP_MINUTES, StudyClock, step_edges
from optmodel.inputs.intervals import Intervals, duration_text, equal_intervals, stamped_intervals
from optmodel.inputs.raw_series import RawSeries, quantity_text
from optmodel.inputs.section import suggestion
from optmodel.inputs.series_reader import SeriesReader
from optmodel.inputs.series_specs import SeriesSpec, TimeSpec
from optmodel.inputs.synthetic_load import synthetic_load
from optmodel.inputs.timeline import Timeline
from optmodel.inputs.units import MODEL_UNITS, Quantity
from optmodel.inputs.zones import find_zone

__all__ = ["LoadedSeries", "Quantity", "SeriesSpec", "TimeSpec", "load_series"]

_HOURS_IN_A_YEAR = (8760, 8784)


@dataclass(frozen=True)
class LoadedSeries:
    timeline: Timeline
    values: dict[str, np.ndarray]
    """For each series and each part of one, its mean over each step, in the model's unit."""
    readings: dict[str, dict[str, str]]
    """For each series, how it was read: labels and their texts."""
    warnings: list[str]


def load_series(
    specs: Mapping[str, SeriesSpec],
    quantities: Mapping[str, Quantity],
    leading: Sequence[str],
    time: TimeSpec,
    folder: Path,
    origin: str,
) -> LoadedSeries:
    """Read the series named in `quantities` and put them on the steps of the study.

    The `leading` series (the demands) settle what `time` leaves open. Paths are relative to `folder`,
    and messages call the instance `origin`.
    """
    specs = with_parts_named(specs)
    reader = SeriesReader(specs, folder, origin)
    derivation = Derivation(specs, reader.measured, origin)
    direct = {name: Use(name, quantity) for name, quantity in quantities.items()}
    for use in direct.values():
        made_from(use.name, specs, origin)
        derivation.add(use)
    weather_of = _weather_of(specs, list(derivation.parts), quantities, origin)
    sources = [use for use in derivation.sources(list(direct.values())) if use not in weather_of]
    raws = {use: reader.read(*use) for use in dict.fromkeys([*sources, *weather_of.values()])}
    for use, raw in raws.items():
        keeps_range = not raw.spec.is_adjusted or (use.quantity == "load" and raw.spec.offset == 0 < raw.spec.factor)
        raw.is_final = keeps_range and (use in direct.values() or use in weather_of.values())

    leaders = derivation.sources([direct[name] for name in leading if name in direct])
    leaders = [weather_of.get(use, use) for use in leaders or derivation.sources(list(direct.values()))]
    warnings = derivation.warnings
    clock, placed = _place_stamped(raws, leaders, time)
    deciding = {use: placed[use] for use in leaders if use in placed}
    deciding = deciding or {use: _place_unstamped_leader(raws[use], time, clock) for use in leaders}
    # A synthetic load has the span of its weather, but is hourly.
    spans = [replace(span, step_s=HOUR_S) if use in weather_of.values() else span for use, span in deciding.items()]
    edges_s = step_edges(time, spans, clock, origin, warnings)
    timeline = clock.timeline(edges_s)

    values: dict[Use, np.ndarray] = {}
    readings: dict[Use, dict[str, str]] = {}
    for use in dict.fromkeys([*raws, *derivation.parts]):
        spec, key = specs[use.name], f"{origin}: series.{use.name}"
        with np.errstate(over="ignore", invalid="ignore"):
            if use in raws:
                raw = raws[use]
                placed[use] = placed.get(use) or _place_unstamped(raw, edges_s, time, clock)
                found = align(raw, placed[use], edges_s)
                reading = raw.reading | _extent(placed[use])
                found = _scaled(spec, found, timeline, reading, f"{raw.label}: {raw.title}")
            elif weather := weather_of.get(use):
                made = synthetic_load(spec, _in_adjusted_unit(raws[weather]), placed[weather], edges_s, clock, key)
                found, reading = made.values_mw, made.reading
                warnings += made.warnings
            else:
                reading = {"source": derivation.text(use)}
                found = _scaled(spec, derivation.combine(use, values, len(timeline)), timeline, reading, key)
            values[use] = _adjusted(spec, found, use.quantity, reading)
        for step in np.flatnonzero(~np.isfinite(values[use]))[:1]:
            raise InputError(
                f"{key} is too large to be a number at {timeline.label(step)}. Check its factor and parts."
            )
        readings[use] = reading | _summary(values[use], use.quantity, timeline)
    if weather_of and clock.located and str(clock.zone) == "UTC" and not time.timezone:
        warnings.append("The daily habits of a synthetic load follow UTC here. Set timezone in [time] to local time.")
    warnings += [warning for raw in raws.values() for warning in raw.warnings]
    shown = {use.name: use for use in values} | direct
    return LoadedSeries(
        timeline,
        {name: values[use] for name, use in shown.items()},
        {name: readings[use] for name, use in shown.items()},
        list(dict.fromkeys(warnings)),
    )


def _weather_of(
    specs: Mapping[str, SeriesSpec], uses: Sequence[Use], quantities: Mapping[str, Quantity], origin: str
) -> dict[Use, Use]:
    """The outdoor temperature of each synthetic load. The keys of loads are refused in other series."""
    weather_of = {}
    for use in uses:
        spec, key = specs[use.name], f"{origin}: series.{use.name}"
        if (spec.outdoor_c is not None or spec.scale_to_mwh is not None) and use.quantity != "load":
            fault = "scale_to_mwh is for loads" if spec.outdoor_c is None else "outdoor_c makes a load"
            raise InputError(f"{key}.{fault}, but this is used as {quantity_text(use.quantity)}.")
        if (weather := spec.outdoor_c) is None:
            continue
        subject = f'{key}.outdoor_c names "{weather}", which is'
        if weather not in specs:
            cure = suggestion(weather, (other for other in specs if specs[other].outdoor_c is None))
            raise InputError(f"{subject} not under [series]. {cure}")
        if specs[weather].outdoor_c is not None or quantities.get(weather, "temperature") != "temperature":
            raise InputError(f"{subject} no temperature. Give it a series of its own.")
        if specs[weather].scale_to_mwh is not None:
            raise InputError(f"{origin}: series.{weather}.scale_to_mwh is for loads, but this is used as temperature.")
        if operation := specs[weather].operation:
            raise InputError(f"{subject} a {operation}. Name a series with file or values; it may have an offset.")
        weather_of[use] = Use(weather, "temperature")
    return weather_of


def _in_adjusted_unit(weather: RawSeries) -> RawSeries:
    """A synthetic load also reads temperatures outside the horizon, so factor and offset go into their unit."""
    unit, spec = weather.unit, weather.spec
    adjusted = replace(unit, factor=unit.factor * spec.factor, offset=unit.offset * spec.factor + spec.offset)
    return replace(weather, unit=adjusted)


def _place_stamped(
    raws: Mapping[Use, RawSeries], leaders: list[Use], time: TimeSpec
) -> tuple[StudyClock, dict[Use, Intervals]]:
    """Settle the study's clock, and put the series that have stamps on it."""
    lone_step_s = 60 * (time.step_minutes or DEFAULT_STEP_MINUTES)
    placed = {}
    for use, raw in raws.items():
        if raw.stamps and (raw.zone or raw.stamps.offsets_s is not None):
            placed[use] = stamped_intervals(raw, raw.stamps, None, lone_step_s)
    zones = [find_zone(time.timezone)] if time.timezone else []
    zones += [raws[use].zone or placed[use].clock.zone for use in leaders if use in placed]
    zones += [moment.tzinfo for moment in (time.start, time.end) if moment and moment.tzinfo]
    zone = next(iter(zones), None)

    for use, raw in raws.items():
        if raw.stamps and use not in placed:
            placed[use] = stamped_intervals(raw, raw.stamps, zone, lone_step_s)
            if zone and not time.timezone and placed[use].located:
                raw.warnings.append(f"{raw.label} names no time zone and is read in {zone}. If not, set timezone.")
    if zone:
        clock = StudyClock(zone, located=True)
        for use, intervals in placed.items():
            if not intervals.located:
                placed[use] = intervals.moved_to(clock.around(intervals.starts_s).standard_offset_s)
        return clock, placed

    for use, intervals in placed.items():
        if intervals.located:
            raws[use].warnings.append(
                f"{raws[use].label} is in {intervals.clock.zone}, but the demand names no time zone. "
                "Both are taken to have the same standard time. If they do not, set timezone in [time]."
            )
    rule = next((placed[use].clock.zone for use in leaders if use in placed), dt.UTC)
    return StudyClock(rule, located=False), {use: intervals.moved_to(0) for use, intervals in placed.items()}


def _place_unstamped_leader(raw: RawSeries, time: TimeSpec, clock: StudyClock) -> Intervals:
    count = len(raw.lines)
    step_s = raw.step_s or 60 * (time.step_minutes or DEFAULT_STEP_MINUTES)
    if time.start or not time.end:
        start_s = clock.seconds(time.start or DEFAULT_START)
    else:
        start_s = clock.seconds(time.end) - count * step_s
    if not time.start:
        raw.warnings.append(
            f"{raw.label} has no time stamps and is read as steps of {duration_text(step_s)} from "
            f"{clock.text(start_s)}. To change this, set start and step_minutes in [time]."
        )
    return equal_intervals(count, start_s, step_s, clock.around(np.array([start_s])))


def _place_unstamped(raw: RawSeries, edges_s: np.ndarray, time: TimeSpec, clock: StudyClock) -> Intervals:
    """Values without stamps begin with the study."""
    count, horizon_s = len(raw.lines), int(edges_s[-1] - edges_s[0])
    step_s = raw.step_s or int(edges_s[1] - edges_s[0])
    needed = -(-horizon_s // step_s)
    subject = f"{raw.label} has {count:,} values without time stamps"
    cure = f"If a value does not last {duration_text(step_s)}, set step_minutes for this series."
    if count < needed:
        raise InputError(f"{subject}, but the study needs {needed:,}. Add values, or shorten the horizon. {cure}")
    if count > needed:
        raw.warnings.append(f"{subject}, of which the study uses the first {needed:,}. {cure}")
    elif count in _HOURS_IN_A_YEAR and step_s != 3600 and not raw.step_s and not time.end:
        raw.warnings.append(f"{subject}, as many as a year has hours. {cure}")
    raw.reading["dates"] = "none: the first value belongs to the start of the study"
    return equal_intervals(count, int(edges_s[0]), step_s, clock.around(edges_s))


def _scaled(
    spec: SeriesSpec, values: np.ndarray, timeline: Timeline, reading: dict[str, str], subject: str
) -> np.ndarray:
    if spec.scale_to_mwh is None:
        return values
    total_mwh = values.sum() * timeline.step_h
    if total_mwh <= 0:
        state = "negative over" if values.any() else "zero throughout"
        raise InputError(f"{subject} is {state} the horizon, so scale_to_mwh cannot scale it.")
    factor = spec.scale_to_mwh / total_mwh
    reading["scaled"] = f"by {factor:.6g}, from {total_mwh:,.1f} MWh"
    return values * factor


def _adjusted(spec: SeriesSpec, values: np.ndarray, quantity: Quantity, reading: dict[str, str]) -> np.ndarray:
    if spec.factor != 1:
        reading["factor"] = f"{spec.factor:.10g}"
    if spec.offset != 0:
        reading["offset"] = f"{spec.offset:.10g} {MODEL_UNITS[quantity]}".strip()
    return (
        exact_sum(np.array([values * spec.factor, np.full(len(values), spec.offset)])) if spec.is_adjusted else values
    )


def _extent(intervals: Intervals) -> dict[str, str]:
    return {
        "step": duration_text(intervals.step_s),
        "span": f"{intervals.text(intervals.starts_s[0])} to {intervals.text(intervals.ends_s[-1])}",
    }


def _summary(values: np.ndarray, quantity: Quantity, timeline: Timeline) -> dict[str, str]:
    unit = MODEL_UNITS[quantity]
    summary = {"values": f"min {values.min():.6g}, mean {values.mean():.6g}, max {values.max():.6g} {unit}".strip()}
    if quantity == "load":
        summary["total"] = f"{values.sum() * timeline.step_h:,.1f} MWh"
    return summary
