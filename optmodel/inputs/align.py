"""A series' values on the steps of the study, with gaps filled and energy conserved."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from optmodel.errors import InputError
from optmodel.inputs.dates import DAY_S, HOUR_S
from optmodel.inputs.intervals import Intervals, duration_text
from optmodel.inputs.numbers import cell_text
from optmodel.inputs.raw_series import RawSeries

_LEAST_READINGS_TO_JUDGE = 48
_SPIKE_FACTOR = 10
_STUCK_HOURS = 12
_STUCK_VALUES = 6


@dataclass(frozen=True)
class _Pieces:
    """The horizon, cut wherever a step or an interval of the series begins or ends."""

    starts_s: np.ndarray
    lengths_s: np.ndarray
    interval: np.ndarray
    """The last interval that began before each piece."""
    has_row: np.ndarray
    """False where that interval has ended already."""


def align(raw: RawSeries, intervals: Intervals, edges_s: np.ndarray) -> np.ndarray:
    """The mean of the series over each step between `edges_s`, in the model's unit."""
    _check_coverage(raw, intervals, edges_s)
    inside = (intervals.ends_s > edges_s[0]) & (intervals.starts_s < edges_s[-1])
    with np.errstate(over="ignore"):
        hours = (intervals.ends_s - intervals.starts_s) / HOUR_S
        values = raw.unit.convert(raw.numbers.values[intervals.rows], hours)
    _check_duplicates(raw, intervals, inside)
    values = _checked_values(raw, intervals, values, inside)
    if raw.quantity == "load":
        _warn_of_stuck_meter(raw, intervals, values, np.flatnonzero(inside))
        known_rows = intervals.rows[inside & ~np.isnan(values)]
        _warn_of_running_total(raw, known_rows)
        _warn_of_spike(raw, known_rows)

    pieces = _cut(intervals, edges_s)
    levels = np.where(pieces.has_row, values[pieces.interval], np.nan)
    _bridge_repeated_hour(raw, intervals, pieces, values, levels)
    if np.isnan(levels).any():
        _fill_gaps(raw, intervals, pieces, values, levels)
    firsts = np.searchsorted(pieces.starts_s, edges_s)
    shares = pieces.lengths_s / np.diff(edges_s).repeat(np.diff(firsts))
    return np.add.reduceat(levels * shares, firsts[:-1])


def _cut(intervals: Intervals, edges_s: np.ndarray) -> _Pieces:
    cuts_s = np.concatenate([edges_s, intervals.starts_s, intervals.ends_s])
    cuts_s = np.sort(cuts_s[(cuts_s >= edges_s[0]) & (cuts_s <= edges_s[-1])], kind="stable")
    lengths_s = np.diff(cuts_s)
    starts_s = cuts_s[:-1][lengths_s > 0]
    interval = np.searchsorted(intervals.starts_s, starts_s, side="right") - 1
    return _Pieces(starts_s, lengths_s[lengths_s > 0], interval, starts_s < intervals.ends_s[interval])


def _check_coverage(raw: RawSeries, intervals: Intervals, edges_s: np.ndarray) -> None:
    first_s, last_s = intervals.starts_s[0], intervals.ends_s[-1]
    if first_s > edges_s[0] or last_s < edges_s[-1]:
        raise InputError(
            f"{raw.label}: {raw.title} covers {intervals.text(first_s)} to {intervals.text(last_s)}, but the "
            f"study needs {intervals.text(edges_s[0])} to {intervals.text(edges_s[-1])} on that clock. "
            "Extend the series, or set start and end in [time]."
        )


def _check_duplicates(raw: RawSeries, intervals: Intervals, inside: np.ndarray) -> None:
    repeated = np.flatnonzero((np.diff(intervals.starts_s) == 0) & inside[1:])
    if len(repeated):
        first, second = sorted(intervals.rows[repeated[0] : repeated[0] + 2])
        raise InputError(
            f"{raw.where(second)}: {intervals.text(intervals.starts_s[repeated[0]])} is also the time of "
            f"{raw.row_word} {raw.lines[first]}. Delete one of them or, if the clock changed then, set "
            "timezone to the zone of the stamps."
        )


def _checked_values(raw: RawSeries, intervals: Intervals, values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """Refuse impossible values inside the horizon. Those outside become NaN, so that no gap leans on them."""
    finite = np.isfinite(values)
    faults = [(raw.numbers.unreadable[intervals.rows], "is not a number. Correct it, or empty the cell")]
    if raw.spec.gaps == "error":
        faults.append((np.isinf(values), 'is not finite. Correct it, or set gaps = "interpolate"'))
    if not raw.is_final:
        _warn_of_negative_load(raw, intervals.rows[finite & inside])
    elif raw.quantity == "load":
        cure = 'Correct it, or empty the cell and set gaps = "interpolate"'
        faults.append((finite & (values < 0), f"is negative, which a load cannot be. {cure}"))
    elif raw.quantity == "share":
        faults.append(
            (
                finite & ((values < 0) | (values > 1)),
                'is not a share from 0 to 1. Correct it, or set unit = "%"',
            )
        )
    elif raw.quantity == "temperature":
        faults.append((finite & (values < -273.15), "is below absolute zero. Correct it, or empty the cell"))
    for mask, fault in faults:
        if len(rows := intervals.rows[mask & inside]):
            row = rows.min()
            more = f" There are {len(rows):,} such values." if len(rows) > 1 else ""
            text = cell_text(raw.cells[row])[:60]
            raise InputError(f'{raw.where(row)}: "{text}" in {raw.title} {fault}.{more}')
        finite &= ~mask
    return np.where(finite, values, np.nan)


def _bridge_repeated_hour(
    raw: RawSeries, intervals: Intervals, pieces: _Pieces, values: np.ndarray, levels: np.ndarray
) -> None:
    """Many exports in local time give the hour that autumn repeats only once: use it for both."""
    clock = intervals.clock
    for change_s in clock.changes_s[np.diff(clock.offsets_s) < 0]:
        hour = np.arange(*np.searchsorted(pieces.starts_s, [change_s, change_s + HOUR_S]))
        if not len(hour) or pieces.has_row[hour].any() or (raw.stamps and raw.stamps.offsets_s is not None):
            continue
        last = pieces.interval[hour[0]]
        if intervals.ends_s[last] == change_s and intervals.starts_s[last + 1] == change_s + HOUR_S:
            earlier = np.searchsorted(intervals.starts_s, pieces.starts_s[hour] - HOUR_S, side="right") - 1
            levels[hour] = values[earlier.clip(0)]
            raw.warnings.append(
                f"{raw.where(intervals.rows[last])}: the hour from {intervals.text(change_s)} passes twice "
                "but is given once. Its values are used for both."
            )


def _fill_gaps(raw: RawSeries, intervals: Intervals, pieces: _Pieces, values: np.ndarray, levels: np.ndarray) -> None:
    missing = np.isnan(levels)
    gaps = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    elapsed_s = np.concatenate([[0], np.cumsum(pieces.lengths_s)])
    lengths_s = elapsed_s[gaps[:, 1]] - elapsed_s[gaps[:, 0]]
    known = ~np.isnan(values)
    if not known.any():
        raise InputError(f"{raw.label}: {raw.title} holds no numbers.")

    def describe(gap: int) -> str:
        piece = gaps[gap, 0]
        has_row = pieces.has_row[piece]
        row = intervals.rows[pieces.interval[piece] + (not has_row)]
        state = "is empty" if has_row else "has no rows"
        start = intervals.text(pieces.starts_s[piece])
        return f"{raw.where(row)}: {raw.title} {state} for {duration_text(lengths_s[gap])} from {start}"

    longest = int(lengths_s.argmax())
    total = f"{len(gaps):,} gaps, {duration_text(lengths_s.sum())} in all"
    if raw.spec.gaps == "error":
        more = f" It is the longest of {total}." if len(gaps) > 1 else ""
        on_sunday = pieces.starts_s[gaps[longest, 0]] // DAY_S % 7 == 3
        if lengths_s[longest] == HOUR_S and on_sunday and not intervals.located:
            more += " If the clock changed then, set timezone."
        raise InputError(f'{describe(longest)}. Fill it, or set gaps = "interpolate".{more}')

    middles_s = (intervals.starts_s + intervals.ends_s) / 2
    wanted_s = (pieces.starts_s + pieces.lengths_s / 2)[missing]
    levels[missing] = np.interp(wanted_s, middles_s[known], values[known])
    more = f", the longest of {total}" if len(gaps) > 1 else ""
    raw.warnings.append(f"{describe(longest)}{more}. Filled by interpolation.")
    raw.reading["gaps"] = f"{duration_text(lengths_s.sum())} interpolated"


def _warn_of_stuck_meter(raw: RawSeries, intervals: Intervals, values: np.ndarray, used: np.ndarray) -> None:
    """A long run of one value is suspect in a series that otherwise changes at nearly every reading."""
    firsts = np.flatnonzero(np.diff(values[used], prepend=np.nan) != 0)
    counts = np.diff(firsts, append=len(used))
    firsts = used[firsts]
    lengths_s = intervals.ends_s[firsts + counts - 1] - intervals.starts_s[firsts]
    long = (counts >= _STUCK_VALUES) & (lengths_s >= _STUCK_HOURS * HOUR_S)
    if (counts == 1).sum() < max(_STUCK_VALUES, len(counts) / 2):
        return
    # A value that the series keeps coming back to, such as a weekend's base load, is a way of operating.
    levels, returns = np.unique(values[firsts[long]], return_counts=True)
    stuck = np.flatnonzero(long & np.isin(values[firsts], levels[returns <= 3]))
    if len(stuck):
        run = stuck[lengths_s[stuck].argmax()]
        row = intervals.rows[firsts[run]]
        more = f", the longest of {len(stuck)} such runs" if len(stuck) > 1 else ""
        raw.warnings.append(
            f"{raw.where(row)}: {raw.title} stays at {cell_text(raw.cells[row])} for "
            f"{duration_text(lengths_s[run])} from {intervals.text(intervals.starts_s[firsts[run]])}{more}. "
            'If the meter was stuck, empty those cells and set gaps = "interpolate".'
        )


def _warn_of_negative_load(raw: RawSeries, rows: np.ndarray) -> None:
    """A logger's -999 can vanish in a sum. A meter that counts all its load as negative is no such case."""
    readings = raw.numbers.values[rows]
    if raw.quantity == "load" and (readings < 0).any() and (readings > 0).any():
        row = rows[readings.argmin()]
        raw.warnings.append(
            f"{raw.where(row)}: {cell_text(raw.cells[row])} in {raw.title} is a negative load, and is used as it is. "
            'If the reading failed, empty the cell and set gaps = "interpolate".'
        )


def _warn_of_running_total(raw: RawSeries, rows: np.ndarray) -> None:
    """It never falls, and unlike a count or a made-up ramp it rises unevenly."""
    rises = np.diff(raw.numbers.values[rows])
    if (rises > 0).sum() >= _LEAST_READINGS_TO_JUDGE and rises.min() >= 0 and len(np.unique(rises.round(9))) > 2:
        raw.warnings.append(
            f"{raw.label}: {raw.title} never falls, like the running total of a meter. "
            "If it is one, give the difference from each reading to the next."
        )


def _warn_of_spike(raw: RawSeries, rows: np.ndarray) -> None:
    """Loggers write 9999 and the like for a failed reading, and one such value can decide a plant's size."""
    readings = raw.numbers.values[rows]
    drawn = readings[readings > 0]
    if len(drawn) >= _LEAST_READINGS_TO_JUDGE and drawn.max() > _SPIKE_FACTOR * np.quantile(drawn, 0.95):
        row = rows[readings.argmax()]
        raw.warnings.append(
            f"{raw.where(row)}: {cell_text(raw.cells[row])} in {raw.title} is over {_SPIKE_FACTOR} times the usual "
            'peak. If the reading failed, empty the cell and set gaps = "interpolate".'
        )
