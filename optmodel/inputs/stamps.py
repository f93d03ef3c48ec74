"""A column of time stamps as numbers: seconds since 1970 on the clock that wrote them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optmodel.errors import InputError
from optmodel.inputs.dates import DATE_ORDERS, DAY_S, HOUR_S, read_date, read_time, split_stamp
from optmodel.inputs.limits import FIRST_YEAR, LAST_YEAR

_ISO = re.compile(r"(19|2[01])\d\d-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
# A bare hyphen is a range only without seconds: 00:00:00-06:00 has a UTC offset.
_RANGE = re.compile(r"\s+(?:-|to|bis)\s+|\s*[–—]\s*|(?<=:\d\d)/(?=\d{4}-)")
_TIGHT_RANGE = re.compile(r"(?<=\s\d\d:\d\d)-(?=\d\d:\d\d$)")

Where = Callable[[int], str]


@dataclass(frozen=True)
class Stamps:
    wall_s: np.ndarray
    offsets_s: np.ndarray | None = None
    """The UTC offset of each stamp, if they carry one."""
    end_wall_s: np.ndarray | None = None
    """The ends of "from - to" labels."""
    counts_to_24: bool = False
    """Whether days close with 24:00, which shows that a stamp marks the end of its interval."""
    style: str = "year-first"

    def take(self, rows: np.ndarray) -> Stamps:
        return replace(
            self,
            wall_s=self.wall_s[rows],
            offsets_s=None if self.offsets_s is None else self.offsets_s[rows],
            end_wall_s=None if self.end_wall_s is None else self.end_wall_s[rows],
        )


def to_seconds(index: pd.DatetimeIndex) -> np.ndarray:
    """Naive stamps as they read, aware ones in UTC."""
    return (index.as_unit("ms").asi8 + 500) // 1000


def wall_text(wall_s: int) -> str:
    return str(np.datetime64(int(wall_s), "s"))[:16].replace("T", " ")


def parse_stamps(texts: Sequence[str], date_order: str | None, where: Where) -> Stamps:
    """Read stamps or "from - to" labels. `where` gives the place of an entry for messages."""
    if (wall_s := _plain_iso(texts)) is not None:
        return Stamps(wall_s)
    separator = _range_separator(texts)
    if separator is None:
        return _parse_moments(texts, date_order, where)

    pairs = [separator.split(text, maxsplit=1) for text in texts]
    starts = _parse_moments([pair[0] for pair in pairs], date_order, where)
    same_day = not split_stamp(pairs[0][-1])[0]
    end_texts = [(split_stamp(pair[0])[0] if same_day else "") + pair[-1] for pair in pairs]
    end_s = _parse_moments(end_texts, starts.style, where).wall_s
    if same_day:
        end_s = end_s + DAY_S * (end_s < starts.wall_s - HOUR_S)
    # Ends like 00:59 or 31 January name the last moment inside the interval.
    slack_s = np.median(np.sort(starts.wall_s)[1:] - np.sort(end_s)[:-1]) if len(texts) > 1 else 0
    if slack_s in (1, 60) or (slack_s == DAY_S and not (end_s % DAY_S).any()):
        end_s = end_s + int(slack_s)
    return replace(starts, end_wall_s=end_s, counts_to_24=False)


def _plain_iso(texts: Sequence[str]) -> np.ndarray | None:
    """The common case, at the speed of pandas."""
    if not _ISO.fullmatch(texts[0]) or not set(map(len, texts)) <= {10, 16, 19}:
        return None
    try:
        index = pd.to_datetime(texts, format="ISO8601", cache=False)
    except ValueError:
        return None
    plain = isinstance(index, pd.DatetimeIndex) and index.tz is None and not index.hasnans
    return to_seconds(index) if plain and FIRST_YEAR <= index.min().year <= index.max().year <= LAST_YEAR else None


def _range_separator(texts: Sequence[str]) -> re.Pattern[str] | None:
    head, *tail = _RANGE.split(texts[0], maxsplit=1)
    # "01.01.2019 - 00:00" is one stamp.
    if tail and (split_stamp(head)[1] or split_stamp(tail[0])[0]):
        return _RANGE
    if _TIGHT_RANGE.search(texts[0]) and len({text[-5:] for text in texts}) > min(2, len(texts) - 1):
        return _TIGHT_RANGE
    return None


def _parse_moments(texts: Sequence[str], date_order: str | None, where: Where) -> Stamps:
    # Dates and times repeat, so each distinct one is parsed only once.
    parts = np.array([split_stamp(text) for text in texts], dtype=object)
    date_of, date_texts = pd.factorize(parts[:, 0])
    time_of, time_texts = pd.factorize(parts[:, 1])
    dates = [read_date(text) for text in date_texts]
    times = [read_time(text) for text in time_texts]

    orders = [date_order] if date_order else _possible_orders(dates, date_texts[0])
    invalid = np.array([orders[0] not in date for date in dates])[date_of]
    invalid |= np.array([time is None for time in times])[time_of]
    if invalid.any():
        row = int(invalid.argmax())
        kind = f"a {orders[0]} date" if dates[date_of[row]] and times[time_of[row]] else "a date and time"
        raise InputError(f'{where(row)}: "{texts[row]}" is not {kind}. Write it like 2019-01-31 06:00.')

    days = {order: np.array([date.get(order, 0) for date in dates]) for order in orders}
    differs = np.any([days[order] != days[orders[0]] for order in orders], axis=0)
    if differs.any():
        regular = [order for order in orders if _is_regular(days[order], len(texts))]
        if len(regular) != 1:
            row = int(differs[date_of].argmax())
            choices = " or ".join(
                f'date_order = "{order}" if it means {np.datetime64(int(days[order][date_of[row]]), "D")}'
                for order in orders
            )
            raise InputError(f'{where(row)}: the date in "{texts[row]}" is ambiguous. Set {choices}.')
        orders = regular

    seconds = np.array([time.seconds for time in times if time])[time_of]
    wall_s = days[orders[0]][date_of] * DAY_S + seconds
    at_24 = seconds == DAY_S
    offsets_s = np.array([time.offset_s for time in times if time], dtype=float)[time_of]
    return Stamps(
        wall_s,
        _complete_offsets(offsets_s, texts, where),
        counts_to_24=bool(at_24.all() or (at_24.any() and seconds.all() and not at_24[wall_s.argmin()])),
        style="year-first" if re.match(r"\d{4}", date_texts[0]) else orders[0],
    )


def _possible_orders(dates: list[dict[str, int]], example: str) -> list[str]:
    """The orders that make the most dates valid, less those that nobody writes with this punctuation."""
    valid = {order: sum(order in date for date in dates) for order in DATE_ORDERS}
    orders = [order for order in DATE_ORDERS if valid[order] == max(valid.values())]
    customary = DATE_ORDERS[: 1 if "." in example else 2 if "/" in example else 3]
    return [order for order in orders if order in customary] or orders


def _is_regular(days: np.ndarray, row_count: int) -> bool:
    days = np.unique(days)
    spacing = set(np.diff(days).tolist())
    if row_count > len(days):
        return spacing <= {1}
    return len(spacing) <= 1 or spacing <= {28, 29, 30, 31} or spacing <= {365, 366}


def _complete_offsets(offsets_s: np.ndarray, texts: Sequence[str], where: Where) -> np.ndarray | None:
    absent = np.isnan(offsets_s)
    if not absent.any():
        return offsets_s.astype(np.int64)
    # Market exports add "(CEST)" and "(CET)" to the hours around a clock change only.
    if all(texts[row].endswith(")") for row in np.flatnonzero(~absent).tolist()):
        return None
    row = int(absent.argmax())
    raise InputError(
        f'{where(row)}: "{texts[row]}" has no UTC offset, but other stamps do. Give one to all or to none.'
    )
