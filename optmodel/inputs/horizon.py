"""The steps of a study, from `[time]` and the series that lead."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from optmodel.errors import InputError
from optmodel.inputs.clock import Clock
from optmodel.inputs.intervals import Intervals, duration_text
from optmodel.inputs.limits import MAX_STEPS
from optmodel.inputs.series_specs import MAX_STEP_MINUTES, MIN_STEP_MINUTES, TimeSpec
from optmodel.inputs.stamps import wall_text
from optmodel.inputs.timeline import Timeline

DEFAULT_START = dt.datetime(2025, 1, 1)
DEFAULT_STEP_MINUTES = 60


@dataclass(frozen=True)
class StudyClock:
    """The clock of `[time]` and of the results.

    If the study is not `located`, the zone only lends its clock changes, and moments are counted in
    standard time instead of UTC.
    """

    zone: dt.tzinfo
    located: bool

    def around(self, times_s: np.ndarray) -> Clock:
        clock = Clock.around(self.zone, times_s)
        shift_s = 0 if self.located else clock.standard_offset_s
        return Clock(clock.zone, clock.changes_s + shift_s, clock.offsets_s - shift_s)

    def seconds(self, moment: dt.datetime) -> int:
        if moment.tzinfo is not None:
            return round(moment.timestamp())
        wall_s = np.array([round(moment.replace(tzinfo=dt.UTC).timestamp())])
        return int(self.around(wall_s).to_utc(wall_s)[0])

    def wall_s(self, moment_s: int) -> int:
        moments_s = np.array([moment_s])
        return moment_s + int(self.around(moments_s).offsets_at(moments_s)[0])

    def text(self, moment_s: int) -> str:
        return wall_text(self.wall_s(moment_s))

    def timeline(self, edges_s: np.ndarray) -> Timeline:
        step_minutes = int(edges_s[1] - edges_s[0]) // 60
        if self.located:
            first = pd.Timestamp(int(edges_s[0]), unit="s", tz="UTC").tz_convert(self.zone)
        else:
            first = pd.Timestamp(self.wall_s(int(edges_s[0])), unit="s")
        starts = pd.date_range(first, periods=len(edges_s) - 1, freq=f"{step_minutes}min", unit="us")
        return Timeline(starts, step_minutes)


def step_edges(
    time: TimeSpec, leaders: Sequence[Intervals], clock: StudyClock, origin: str, warnings: list[str]
) -> np.ndarray:
    """The start of every step and the end of the last. What `time` leaves open, the leaders settle."""
    if not leaders and (time.start is None or time.end is None):
        raise InputError(f"{origin}: no series tells the horizon. Set start and end in [time].")
    firsts_s = [int(leader.starts_s[0]) for leader in leaders]
    lasts_s = [int(leader.ends_s[-1]) for leader in leaders]
    start_s = clock.seconds(time.start) if time.start else max(firsts_s)
    end_s = clock.seconds(time.end) if time.end else min(lasts_s)
    span = f"{clock.text(start_s)} to {clock.text(end_s)}"
    if end_s <= start_s:
        covered = "; ".join(f"{clock.text(a)} to {clock.text(b)}" for a, b in zip(firsts_s, lasts_s, strict=True))
        hint = f" The series cover {covered}." if leaders else ""
        raise InputError(f"{origin}: the horizon {span} is empty.{hint} Check start and end in [time].")
    if (not time.start and len(set(firsts_s)) > 1) or (not time.end and len(set(lasts_s)) > 1):
        warnings.append(f"The series cover different periods. The study uses what they share, {span}.")

    step_s = 60 * (time.step_minutes or _default_step_minutes(leaders))
    count, rest_s = divmod(end_s - start_s, step_s)
    if count == 0:
        raise InputError(
            f"{origin}: the horizon {span} is shorter than one step of {duration_text(step_s)}. "
            "Lower time.step_minutes."
        )
    if count > MAX_STEPS:
        raise InputError(
            f"{origin}: the horizon {span} has {count:,} steps; the limit is {MAX_STEPS:,}. "
            "Set start, end or step_minutes in [time]."
        )
    if rest_s:
        warnings.append(f"The last {duration_text(rest_s)} of {span} do not fill a step and are left out.")
    return start_s + step_s * np.arange(count + 1)


def _default_step_minutes(leaders: Sequence[Intervals]) -> int:
    finest = min((round(leader.step_s / 60) for leader in leaders), default=DEFAULT_STEP_MINUTES)
    return min(max(finest, MIN_STEP_MINUTES), MAX_STEP_MINUTES)
