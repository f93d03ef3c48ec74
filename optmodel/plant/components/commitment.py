"""The rules of a unit that is switched on and off: load range, starts, minimum times and ramps."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
import pyomo.core as pyo
from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault
from optmodel.inputs.timeline import Timeline
from optmodel.plant.components.component import MOST_MW, Decisions, Relation
from optmodel.plant.components.purchase import SIZE, Purchase
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant

# Beyond this many steps a window is the difference of two running totals, so that rows stay short.
_LONGEST_SUMMED_WINDOW = 24


class SwitchedUnit(Purchase):
    """The keys that all such units share. Loads are heat output."""

    makes_heat = True
    size_key = "max_mw"
    size_unit = "MW"

    max_mw: Annotated[float, Field(ge=0, le=MOST_MW), SIZE] = Field(description="Greatest heat output.")
    min_mw: float = Field(0.0, ge=0, description="Least heat output while on.")
    min_share: float = Field(0.0, ge=0, le=1, description="The same as a share of `max_mw`, to follow an open size.")
    start_cost: float = Field(0.0, ge=0, le=1e9, description="Cost of each start.")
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
        if self.min_share:
            if self.min_mw not in (0, self.min_share * self.max_mw):
                raise KeyFault("min_mw", "and min_share are both given. Keep one.")
            object.__setattr__(self, "min_mw", self.min_share * self.max_mw)  # Not yet frozen for anyone else.
        if self.min_mw > self.max_mw:
            raise KeyFault("min_mw", f"({self.min_mw}) is above max_mw ({self.max_mw}).")
        if self.initial_mw and not self.initial_on:
            raise KeyFault("initial_mw", "is given for a unit that is off. Add initial_on = true.")
        if self.initial_on and self.initial_mw is not None and not self.min_mw <= self.initial_mw <= self.max_mw:
            raise KeyFault("initial_mw", f"({self.initial_mw}) should lie between min_mw and max_mw.")
        return self

    @property
    def needs_switch(self) -> bool:
        """Whether being on means more than giving heat."""
        return bool(self.min_mw or self.start_cost or self.min_up_h or self.min_down_h)

    @property
    def smallest_size(self) -> float:
        return max(0.0 if self.min_share else self.min_mw, self.initial_mw or 0.0)

    def resized(self, size: float) -> Self:
        if size:
            return self.model_copy(update={"max_mw": size, "min_mw": self.min_share * size or self.min_mw})
        idle = {
            key: field.default for key, field in SwitchedUnit.model_fields.items() if key not in Purchase.model_fields
        }
        return self.model_copy(update=idle | {"max_mw": 0.0})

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

    def assignments(self, block: pyo.Block, decisions: Decisions, plant: Plant) -> Iterator[tuple[pyo.Var, Vector]]:
        yield from super().assignments(block, decisions, plant)
        if "on" in decisions:
            starts = np.maximum(np.diff(decisions["on"], prepend=self.initial_on), 0)
            yield block.start, starts
            if block.component("starts_so_far") is not None:
                yield block.starts_so_far, starts.cumsum()


def _window_steps(timeline: Timeline, hours: float) -> int:
    return min(max(timeline.steps_covering(hours), 1), len(timeline))


def add_switch(block: pyo.Block, unit: SwitchedUnit, timeline: Timeline, available_mw: Vector) -> None:
    """Add `on` and `start` to a block that has `heat`.

    min_mw * on[t] <= heat[t] <= available_mw[t] * on[t]
    start[t] >= on[t] - on[t-1]

    With the minimum times, which last at least a step, `start` is whole wherever `on` is.
    """
    heat, most_mw = block.heat, available_mw.tolist()
    held = unit.held_steps(timeline)

    def on_bounds(_: pyo.Block, t: int) -> tuple[int, int]:
        must_run, must_rest = t < held and unit.initial_on, t < held and not unit.initial_on
        return int(must_run), int(most_mw[t] > 0 and not must_rest)

    on = block.on = pyo.Var(timeline.steps, domain=pyo.Binary, bounds=on_bounds)
    start = block.start = pyo.Var(timeline.steps, bounds=(0.0, 1.0))
    was_on = _with_history(on, unit)

    @block.Constraint(timeline.steps)
    def maximum_load(_: pyo.Block, t: int) -> Relation:
        return heat[t] - most_mw[t] * on[t] <= 0

    @block.Constraint(timeline.steps if unit.min_mw else [])
    def minimum_load(_: pyo.Block, t: int) -> Relation:
        return heat[t] - unit.min_mw * on[t] >= 0

    @block.Constraint(timeline.steps)
    def starting(_: pyo.Block, t: int) -> Relation:
        return start[t] - on[t] + was_on(t - 1) >= 0

    _add_minimum_times(block, unit, timeline)


def _with_history(on: pyo.Var, unit: SwitchedUnit) -> Callable[[int], Any]:
    return lambda t: on[t] if t >= 0 else float(unit.initial_on)


def _add_minimum_times(block: pyo.Block, unit: SwitchedUnit, timeline: Timeline) -> None:
    """A unit started within the last `up` steps is still on; one that was on `down` steps ago has not started.

    sum(start[s] for s in (t - up, t])   <= on[t]
    sum(start[s] for s in (t - down, t]) <= 1 - on[t - down]

    Summing starts gives the convex hull (Rajan and Takriti, 2005); summing `on` does not.
    """
    on, start, was_on = block.on, block.start, _with_history(block.on, unit)
    up, down = unit.up_steps(timeline), unit.down_steps(timeline)
    if max(up, down) > _LONGEST_SUMMED_WINDOW:
        total = block.starts_so_far = pyo.Var(timeline.steps, bounds=(0.0, len(timeline)))

        @block.Constraint(timeline.steps)
        def counting_starts(_: pyo.Block, t: int) -> Relation:
            return total[t] - start[t] - (total[t - 1] if t else 0.0) == 0

    def recent_starts(t: int, window: int) -> Any:
        if window > _LONGEST_SUMMED_WINDOW:
            return total[t] - (total[t - window] if t >= window else 0.0)
        return sum(start[s] for s in range(max(t - window + 1, 0), t + 1))

    @block.Constraint(timeline.steps)
    def minimum_up_time(_: pyo.Block, t: int) -> Relation:
        return recent_starts(t, up) - on[t] <= 0

    @block.Constraint(timeline.steps)
    def minimum_down_time(_: pyo.Block, t: int) -> Relation:
        return recent_starts(t, down) + was_on(t - down) <= 1


def add_ramps(block: pyo.Block, unit: SwitchedUnit, timeline: Timeline) -> None:
    """Output moves by at most `ramp` a step. A start goes to, and a stop comes from, max(min_mw, ramp).

    With above[t] = heat[t] - min_mw * on[t] and edge = max(min_mw, ramp) - min_mw - ramp:

    above[t] - above[t-1] <= ramp * on[t]   + edge * start[t]
    above[t-1] - above[t] <= ramp * on[t-1] + edge * stop[t]

    These are the two-period facets of Damci-Kurt et al. (2016).
    """
    switched = block.component("on") is not None
    was_on = _with_history(block.on, unit) if switched else lambda _: 1.0
    first = 1 if unit.initial_on and unit.initial_mw is None else 0

    def above(t: int) -> Any:
        heat = block.heat[t] if t >= 0 else unit.initial_mw or 0.0
        return heat - unit.min_mw * was_on(t)

    def start(t: int) -> Any:
        return block.start[t] if switched else 0.0

    def ramp_and_edge_mw(mw_per_h: float) -> tuple[float, float]:
        ramp = min(mw_per_h * timeline.step_h, unit.max_mw)
        return ramp, max(unit.min_mw, ramp) - unit.min_mw - ramp

    if unit.ramp_up_mw_per_h is not None:
        rise, start_edge = ramp_and_edge_mw(unit.ramp_up_mw_per_h)

        @block.Constraint(timeline.steps[first:])
        def ramp_up(_: pyo.Block, t: int) -> Relation:
            return above(t) - above(t - 1) <= rise * was_on(t) + start_edge * start(t)

    if unit.ramp_down_mw_per_h is not None:
        fall, stop_edge = ramp_and_edge_mw(unit.ramp_down_mw_per_h)

        @block.Constraint(timeline.steps[first:])
        def ramp_down(_: pyo.Block, t: int) -> Relation:
            stop = start(t) - was_on(t) + was_on(t - 1)
            return above(t - 1) - above(t) <= fall * was_on(t - 1) + stop_edge * stop
