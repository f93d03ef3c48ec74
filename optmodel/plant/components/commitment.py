"""Unit commitment: load range, starts, minimum times and ramps."""

from __future__ import annotations

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault, Section
from optmodel.inputs.timeline import Timeline
from optmodel.plant.components.component import MOST_MW, Connected, Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.components.purchase import SIZE, Purchase
from optmodel.plant.varying import Share
from optmodel.solvers.algebra import Block, Expression, constant, total
from optmodel.solvers.outcome import Vector

# Beyond this many terms, the starts in a window are the difference of two running totals.
_MOST_SUMMED_STARTS = 6_000_000


class LongStop(Section):
    """What a start costs after a long time off."""

    after_h: float = Field(gt=0, le=1000, description="The time off from which it applies.")
    cost: float = Field(ge=0, le=1e9, description="The whole cost of such a start, in place of `start_cost`.")


class CommittableUnit(Purchase, Connected):
    """The keys of a unit that can be switched on and off. Loads are what it gives to its bus."""

    size_key = "max_mw"
    size_unit = "MW"

    max_mw: Annotated[float, Field(ge=0, le=MOST_MW), SIZE] = Field(description="Greatest output.")
    min_mw: float = Field(0.0, ge=0, description="Least output while on.")
    min_share: Share = Field(0.0, description="The same as a share of `max_mw`, to follow an open size or a series.")
    start_cost: float = Field(0.0, ge=0, le=1e9, description="Cost of each start, or of a hot one.")
    warm_start: LongStop | None = Field(None, description="A dearer start after some hours off.")
    cold_start: LongStop | None = Field(None, description="A still dearer one after a longer time off.")
    stop_cost: float = Field(0.0, ge=0, le=1e9, description="Cost of each stop.")
    cost_per_running_h: float = Field(0.0, ge=0, le=1e9, description="Cost of each hour that it is on, at any load.")
    min_up_h: float = Field(0.0, ge=0, le=1e6, description="Least time on after a start.")
    min_down_h: float = Field(0.0, ge=0, le=1e6, description="Least time off after a stop.")
    ramp_up_mw_per_h: float | None = Field(None, gt=0, description="Fastest rise of the output.")
    ramp_down_mw_per_h: float | None = Field(None, gt=0, description="Fastest fall of the output.")
    initial_on: bool = Field(False, description="Whether it runs before the first step.")
    initial_h: float | None = Field(
        None, ge=0, description="How long it has been on, or off, by then. By default long enough to switch."
    )
    initial_mw: float | None = Field(None, ge=0, description="Its output by then, for the ramp limits. By default any.")

    @model_validator(mode="after")
    def _check_loads(self) -> Self:
        if isinstance(self.min_share, str):
            for key in (key for key in ("min_mw", "ramp_up_mw_per_h", "ramp_down_mw_per_h") if getattr(self, key)):
                raise KeyFault(key, "cannot go with a min_share that varies. Remove one of the two.")
        elif self.min_share:
            if self.min_mw not in (0, self.min_share * self.max_mw):
                raise KeyFault("min_mw", "and min_share are both given. Keep one.")
            object.__setattr__(self, "min_mw", self.min_share * self.max_mw)  # Not yet frozen for anyone else.
        if self.min_mw > self.max_mw:
            raise KeyFault("min_mw", f"({self.min_mw}) is above max_mw ({self.max_mw}).")
        if self.initial_mw and not self.initial_on:
            raise KeyFault("initial_mw", "is given for a unit that is off. Add initial_on = true.")
        if self.initial_on and self.initial_mw is not None and not self.min_mw <= self.initial_mw <= self.max_mw:
            raise KeyFault("initial_mw", f"({self.initial_mw}) should lie between min_mw and max_mw.")
        after_h, cost = 0.0, self.start_cost
        for key, stop in self.long_stops.items():
            if stop.after_h <= after_h or stop.cost < cost:
                raise KeyFault(key, "should come later than the hotter starts, and cost no less.")
            after_h, cost = stop.after_h, stop.cost
        return self

    @property
    def makes_heat(self) -> bool:
        return self.output == "heat"

    @property
    def long_stops(self) -> dict[str, LongStop]:
        return {key: stop for key in ("warm_start", "cold_start") if (stop := getattr(self, key))}

    @property
    def mw_per_size(self) -> float:
        return 1.0

    def least_mw(self, plant: Context) -> Vector:
        """In each step in which it is on."""
        return (
            plant.values(self.min_share) * self.max_mw if isinstance(self.min_share, str) else plant.values(self.min_mw)
        )

    @property
    def is_committable(self) -> bool:
        """Whether being on means more than giving heat."""
        costs = self.start_cost or self.long_stops or self.stop_cost or self.cost_per_running_h
        return bool(self.min_mw or self.min_share or costs or self.min_up_h or self.min_down_h)

    @property
    def smallest_size(self) -> float:
        return max(0.0 if self.min_share else self.min_mw, self.initial_mw or 0.0) / self.mw_per_size

    def resized(self, size: float) -> Self:
        if size:
            max_mw, share = size * self.mw_per_size, 0 if isinstance(self.min_share, str) else self.min_share
            return self.model_copy(
                update={self.size_key: size, "max_mw": max_mw, "min_mw": share * max_mw or self.min_mw}
            )
        idle = {
            key: field.default
            for key, field in CommittableUnit.model_fields.items()
            if key not in Purchase.model_fields | Connected.model_fields
        }
        return self.model_copy(update=idle | {"max_mw": 0.0, self.size_key: 0.0})

    def switching_cost(self, on: Vector, timeline: Timeline) -> Vector:
        """Of its starts and stops, by step."""
        switches = np.diff(on, prepend=self.initial_on)
        costs, hotter = self.start_cost * (switches > 0) + self.stop_cost * (switches < 0), self.start_cost
        for stop in self.long_stops.values():
            costs, hotter = costs + (stop.cost - hotter) * self._starts_after(stop, on, timeline), stop.cost
        return costs

    def ran_lately(self, stop: LongStop, timeline: Timeline) -> Vector:
        """1 in the steps before which it ran, within `after_h`, before the horizon."""
        off_h = 0.0 if self.initial_on else np.inf if self.initial_h is None else self.initial_h
        return (off_h + np.arange(len(timeline)) * timeline.step_h < stop.after_h - 1e-9).astype(float)

    def _starts_after(self, stop: LongStop, on: Vector, timeline: Timeline) -> Vector:
        recent = constant(on).before(0).sum_of_last(timeline.steps_covering(stop.after_h)).offset
        return np.maximum(on - recent - self.ran_lately(stop, timeline), 0)

    def up_steps(self, timeline: Timeline) -> int:
        return _window_steps(timeline, self.min_up_h)

    def down_steps(self, timeline: Timeline) -> int:
        return _window_steps(timeline, self.min_down_h)

    def held_steps(self, timeline: Timeline) -> int:
        """For how many steps the unit must stay as it was before the first."""
        if self.initial_h is None:
            return 0
        least_h = self.min_up_h if self.initial_on else self.min_down_h
        return min(timeline.steps_covering(least_h - self.initial_h), len(timeline))

    def completed(self, decisions: Decisions, plant: Context) -> Decisions:
        if "on" not in decisions:
            return decisions
        starts = np.maximum(np.diff(decisions["on"], prepend=self.initial_on), 0)
        late = {key: self._starts_after(stop, decisions["on"], plant.timeline) for key, stop in self.long_stops.items()}
        return decisions | {"start": starts, "starts_so_far": starts.cumsum(), **late}


def _window_steps(timeline: Timeline, hours: float) -> int:
    return min(max(timeline.steps_covering(hours), 1), len(timeline))


def add_commitment(block: Block, unit: CommittableUnit, plant: Context, available_mw: Vector) -> None:
    """Add `on` and `start` to a block that has its output.

    least[t] * on[t] <= output[t] <= available_mw[t] * on[t]
    start[t] >= on[t] - on[t-1]

    With the minimum times, which last at least a step, `start` is whole wherever `on` is.
    """
    timeline, least_mw, (lowest, highest) = plant.timeline, unit.least_mw(plant), output_range(block, unit)
    is_held = np.arange(len(timeline)) < unit.held_steps(timeline)
    must_run, must_rest = is_held & unit.initial_on, is_held & (not unit.initial_on)
    on = block.binary("on", lower=must_run.astype(float), upper=((available_mw > 0) & ~must_rest).astype(float))
    start = block.variable("start", upper=1)
    block.constraint("maximum_load", highest <= available_mw * on)
    block.constraint("minimum_load", lowest >= least_mw * on, where=bool(least_mw.any()) or "lowest" in block)
    block.constraint("starting", start >= on - on.before(unit.initial_on))
    _add_minimum_times(block, unit, timeline)


def output_range(block: Block, unit: CommittableUnit) -> tuple[Expression, Expression]:
    """The lowest and the highest output that it must be able to give: its output, unless it holds a reserve."""
    return (block["lowest"], block["highest"]) if "lowest" in block else (block[unit.output],) * 2


def add_switching_costs(block: Block, unit: CommittableUnit, timeline: Timeline) -> Expression:
    """Returns them by step, with the cost of running.

    stop[t] = start[t] - on[t] + on[t-1],    warm_start[t] >= on[t] - sum(on[s] for s in [t - after, t))
    """
    if not unit.is_committable:
        return constant(0.0)
    on, start, hotter = block["on"], block["start"], unit.start_cost
    costs = [unit.start_cost * start, unit.stop_cost * (start - on + on.before(unit.initial_on))]
    for key, stop in unit.long_stops.items():
        late, recent = block.binary(key), on.before(0).sum_of_last(timeline.steps_covering(stop.after_h))
        block.constraint(f"{key}_if_off_long", late >= on - recent - unit.ran_lately(stop, timeline))
        costs, hotter = [*costs, (stop.cost - hotter) * late], stop.cost
    return total([*costs, unit.cost_per_running_h * timeline.step_h * on]).without_zeros()


def _add_minimum_times(block: Block, unit: CommittableUnit, timeline: Timeline) -> None:
    """A unit started within the last `up` steps is still on; one that was on `down` steps ago has not started.

    sum(start[s] for s in (t - up, t])   <= on[t]
    sum(start[s] for s in (t - down, t]) <= 1 - on[t - down]

    Summing starts gives the convex hull (Rajan and Takriti, 2005); summing `on` does not.
    """
    on, start = block["on"], block["start"]
    up, down = unit.up_steps(timeline), unit.down_steps(timeline)
    longest_summed = _MOST_SUMMED_STARTS // len(timeline)
    if max(up, down) > longest_summed:
        so_far = block.variable("starts_so_far", upper=len(timeline))
        block.constraint("counting_starts", so_far == so_far.before(0) + start)

    def recent_starts(window: int) -> Expression:
        return start.sum_of_last(window) if window <= longest_summed else so_far - so_far.before(0, window)

    block.constraint("minimum_up_time", recent_starts(up) <= on)
    block.constraint("minimum_down_time", recent_starts(down) + on.before(unit.initial_on, down) <= 1)


def add_ramps(block: Block, unit: CommittableUnit, timeline: Timeline) -> None:
    """Output moves by at most `ramp` a step. A start goes to, and a stop comes from, max(min_mw, ramp).

    With above[t] = heat[t] - min_mw * on[t] and edge = max(min_mw, ramp) - min_mw - ramp:

    above[t] - above[t-1] <= ramp * on[t]   + edge * start[t]
    above[t-1] - above[t] <= ramp * on[t-1] + edge * stop[t]

    These are the two-period facets of Damci-Kurt et al. (2016).
    """
    if unit.ramp_up_mw_per_h is None and unit.ramp_down_mw_per_h is None:
        return
    if unit.is_committable:
        on, was_on, start = block["on"], block["on"].before(unit.initial_on), block["start"]
    else:
        on, was_on, start = constant(1), constant(1), constant(0)
    heat, stop = block[unit.output], start - on + was_on
    rise_mw = heat - heat.before(unit.initial_mw or 0) - unit.min_mw * (on - was_on)
    has_past = np.arange(len(timeline)) >= (unit.initial_on and unit.initial_mw is None)

    def ramp_and_edge_mw(mw_per_h: float) -> tuple[float, float]:
        ramp = min(mw_per_h * timeline.step_h, unit.max_mw)
        return ramp, max(unit.min_mw, ramp) - unit.min_mw - ramp

    if unit.ramp_up_mw_per_h is not None:
        ramp, edge = ramp_and_edge_mw(unit.ramp_up_mw_per_h)
        block.constraint("ramp_up", rise_mw <= ramp * on + edge * start, where=has_past)
    if unit.ramp_down_mw_per_h is not None:
        ramp, edge = ramp_and_edge_mw(unit.ramp_down_mw_per_h)
        block.constraint("ramp_down", -rise_mw <= ramp * was_on + edge * stop, where=has_past)
