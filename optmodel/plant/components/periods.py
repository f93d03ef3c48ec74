"""Billing periods, and the charges on the peak of a flow within them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from pydantic import Field

from optmodel.economics import years_in
from optmodel.inputs.section import Section
from optmodel.inputs.timeline import Timeline
from optmodel.solvers.algebra import Block, Expression, total
from optmodel.solvers.matrix import Indices
from optmodel.solvers.outcome import Vector

Length: TypeAlias = Literal["week", "month", "year"]
Figure = Annotated[float, Field(ge=0, le=1e12)]
ByMonth: TypeAlias = Figure | Annotated[list[Figure], Field(min_length=12, max_length=12)]
"""One figure for every month, or twelve from January on."""


class Periods(NamedTuple):
    """Calendar weeks from Monday, calendar months, or years from the first step."""

    of_step: Indices
    share: Vector
    """How much of each the horizon covers."""
    month: Indices
    """That each begins in, from 0."""

    @classmethod
    def of(cls, timeline: Timeline, length: Length) -> Periods:
        local, count = timeline.starts.tz_localize(None), len(timeline)
        if length == "year":
            years = years_in(timeline.hours)
            of_step = (np.arange(count) * years / count).astype(int)
            share = np.minimum(years - np.arange(of_step[-1] + 1), 1.0)
        else:
            of_step, spans = pd.factorize(local.to_period("M" if length == "month" else "W"))
            covered_h = np.bincount(of_step) * timeline.step_h
            whole_h = 24 * ((spans.end_time - spans.start_time).days + 1)
            share = np.where(covered_h >= whole_h - 1, 1.0, covered_h / whole_h)  # The clocks may have gone forward.
            share[1:-1] = 1.0
        firsts = np.unique(of_step, return_index=True)[1]
        return cls(of_step, np.asarray(share, dtype=float), np.asarray(local.month)[firsts] - 1)

    def prorated(self, figure: ByMonth) -> Vector:
        """For each period, its part of a price or of an allowance."""
        return self.share * (np.array(figure)[self.month] if isinstance(figure, list) else figure)

    def sums(self, flow: Expression) -> Expression:
        offset = np.bincount(self.of_step, flow.offset).astype(float)
        return Expression(offset, self.of_step[flow.entries], flow.symbols, flow.coefficients)

    def peaks(self, flow: Vector) -> Vector:
        return np.maximum.reduceat(flow, np.unique(self.of_step, return_index=True)[1])


class PeakCharges(Section):
    """flow[t] <= peak[period of t],    cost = sum(price * share of the period in the horizon * peak)"""

    peak_price_per_mw_year: Figure = Field(0.0, description="A demand charge on the highest step of each year.")
    peak_price_per_mw_month: ByMonth = Field(
        0.0, description="The same for each calendar month: one price, or twelve from January on."
    )

    def add_peaks(self, block: Block, flow_mw: Expression, timeline: Timeline) -> Expression:
        """Returns their cost."""
        most_mw, costs = block.model.range_of(block.model.in_columns(flow_mw), far=1e6)[1], []
        for length, periods, prices in self._charges(timeline):
            most = np.where(prices > 0, periods.peaks(most_mw.clip(0)), 0.0)
            peak = block.variable(f"peak_of_{length}", upper=most, keys=range(len(prices)))
            is_charged = (prices[periods.of_step] > 0) & (most_mw > 0)
            block.constraint(f"within_peak_of_{length}", flow_mw <= peak[periods.of_step], where=is_charged)
            costs.append((peak * prices).sum())
        return total(costs)

    def peak_values(self, flow_mw: Vector, timeline: Timeline) -> dict[str, Vector]:
        charges = self._charges(timeline)
        return {f"peak_of_{length}": periods.peaks(flow_mw) * (prices > 0) for length, periods, prices in charges}

    def peak_costs(self, flow_mw: Vector, timeline: Timeline) -> Vector:
        """By step: each period's charge is spread evenly over it."""
        costs = np.zeros(len(flow_mw))
        for _, periods, prices in self._charges(timeline):
            costs += (prices * periods.peaks(flow_mw) / np.bincount(periods.of_step))[periods.of_step]
        return costs

    def _charges(self, timeline: Timeline) -> Iterator[tuple[Length, Periods, Vector]]:
        prices: dict[Length, ByMonth] = {"year": self.peak_price_per_mw_year, "month": self.peak_price_per_mw_month}
        for length, price in prices.items():
            if np.any(price):
                periods = Periods.of(timeline, length)
                yield length, periods, periods.prorated(price)
