"""The calendar of bills: peak charges, and allowances by week, month or year."""

from __future__ import annotations

import calendar
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant


def years_of(plant: Plant) -> float:
    years = plant.timeline.hours / 8760
    return round(years) if abs(years / max(round(years), 1) - 1) < 0.003 else years  # Whole, but for leap days.


def periods(plant: Plant, length: str, figure: Any) -> Iterator[tuple[slice, float]]:
    """The steps of each, and its part of a price or an allowance. Only the first and the last can be cut short."""
    starts, count = plant.timeline.starts, len(plant.timeline.starts)
    if length == "year":
        labels = np.floor(np.arange(count) * years_of(plant) / count)
    else:
        labels = starts.month.to_numpy() if length == "month" else starts.isocalendar()["week"].to_numpy(dtype=int)
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), count]
    for number, (first, end) in enumerate(pairwise(edges)):
        begins, covered_h = starts[first], (end - first) * plant.timeline.step_minutes / 60
        whole_h = 24 * (7 if length == "week" else calendar.monthrange(begins.year, begins.month)[1])
        if length == "year":
            share = min(years_of(plant) - number, 1)
        else:  # The clocks may have gone forward by an hour.
            share = 1 if covered_h >= whole_h - 1 or (first > 0 and end < count) else covered_h / whole_h
        yield slice(first, end), share * (figure[begins.month - 1] if isinstance(figure, list) else figure)


def peak_charges(plant: Plant, keys: Any, flow_mw: Any) -> float:
    prices = {"year": keys.peak_price_per_mw_year, "month": keys.peak_price_per_mw_month}
    charged = (period for length, price in prices.items() if price for period in periods(plant, length, price))
    return float(sum(price * flow_mw[steps].max() for steps, price in charged))
