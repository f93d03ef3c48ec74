"""Time zones for formats that have none."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def utc_offsets_minutes(times: pd.DatetimeIndex) -> NDArray[np.int_]:
    """How far the local clock is ahead of UTC at each of these zoned times; 0 where a time is missing."""
    ahead = (times.tz_localize(None) - times.tz_convert(None)).fillna(pd.Timedelta(0))
    return ahead.to_numpy() // np.timedelta64(1, "m")


def offset_text(minutes: int) -> str:
    """An offset as ISO 8601 writes it: `+01:00`."""
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}"


def on_standard_time(times: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, str]:
    """Clock readings among which no hour is missing or repeated, and a note that names their clock."""
    if times.tz is None:
        return times, ""
    offsets = utc_offsets_minutes(times)
    shifts = ", without daylight saving" if offsets.min() != offsets.max() else ""
    note = f"Times are UTC{offset_text(offsets.min())}{shifts}."
    return times.tz_convert(None) + pd.Timedelta(minutes=offsets.min()), note
