"""A bound for a problem with one peak in each period, such as a monthly demand charge.

The periods are taken in turn. From the states at a period's start, it runs once for each interval of its peak, with
the top of the interval allowed and only the bottom paid for. The next period begins from the cheapest of them all.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.multistage.dp.arrays import History, Precision
from optmodel.solvers.multistage.dp.piecewise import VALUE
from optmodel.solvers.multistage.dp.recursion import cheapest_end
from optmodel.solvers.multistage.dp.relaxation import Relaxation
from optmodel.solvers.multistage.dp.solve import Pass

_MOST_RUNS = 40  # Of one period.


class Peak(NamedTuple):
    """A global column that costs something and only eases the rows of its steps."""

    column: int
    steps: range
    lowest: float
    highest: float
    price: float


class _Interval(NamedTuple):
    bound: float
    low: float
    high: float
    layer: History
    """After the period, with the peak at `high` and unpaid."""


def bound_with_peaks(
    relaxation: Relaxation, precision: Precision, peaks: Sequence[Peak], tolerance: float, control: Control
) -> tuple[float, list[float]] | None:
    """With the best value found for each peak. Their steps must follow each other and cover the horizon."""
    if not (relaxation.is_well_scaled and math.isfinite(relaxation.constant)):
        return None
    run, chosen = Pass(relaxation, precision, control), []
    layer = run.first_layer
    try:
        for peak in peaks:
            intervals, best = _intervals(run, relaxation, peak, layer, tolerance / len(peaks), control)
            layer = _together(intervals, peak)
            chosen.append(best)
    except (OverflowError, FloatingPointError):
        return None
    return cheapest_end(layer)[0] + relaxation.constant, chosen


def _intervals(
    run: Pass, relaxation: Relaxation, peak: Peak, start: History, tolerance: float, control: Control
) -> tuple[list[_Interval], float]:
    """The one with the lowest bound is halved, until that is within the tolerance of the best peak tried."""
    copies, upper = relaxation.copies_of(peak.column), relaxation.stages.upper

    def tried(low: float, high: float) -> _Interval:
        control.check()
        upper[copies] = high
        layer = run.through(peak.steps, start)
        return _Interval(cheapest_end(layer)[0] + peak.price * low, low, high, layer)

    def cost(interval: _Interval) -> float:
        return interval.bound + peak.price * (interval.high - interval.low)

    intervals = [tried(peak.lowest, peak.highest)]
    for _ in range(_MOST_RUNS):
        worst, best = min(intervals, key=lambda each: each.bound), min(map(cost, intervals))
        if not worst.bound < best - tolerance:
            break
        # Above this, the peak's price alone rules out a gain.
        top = min(worst.low + (best - tolerance - worst.bound) / peak.price, worst.high)
        middle = top if top - worst.low < 4 * (worst.high - top) else (worst.low + top) / 2
        rest = worst._replace(bound=worst.bound + peak.price * (middle - worst.low), low=middle)
        intervals = [*(each for each in intervals if each is not worst), tried(worst.low, middle), rest]
    return intervals, min(intervals, key=cost).high


def _together(intervals: Sequence[_Interval], peak: Peak) -> History:
    """One layer with the states of them all. The next step merges those that are the same."""
    if not (live := [each for each in intervals if math.isfinite(each.bound)]):
        return intervals[0].layer
    lifts = np.array([each.layer.offset[-1] + peak.price * (each.low - peak.lowest) for each in live])
    sizes = np.concatenate([np.diff(each.layer.first_piece) for each in live])
    pieces = np.concatenate([each.layer.pieces for each in live])
    pieces[:, VALUE] += np.repeat(lifts - lifts.min(), [len(each.layer.pieces) for each in live])
    states = np.concatenate([each.layer.state for each in live])
    return History(np.array([0, len(states)]), states, np.append(0, sizes.cumsum()), pieces, lifts.min(keepdims=True))
