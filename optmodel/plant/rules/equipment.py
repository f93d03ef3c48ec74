"""What boilers and tanks can do in the next step, in plain numbers: a rule asks this in every step."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:  # The process that simulates is spared these imports.
    from optmodel.plant.components.producer import Producer
    from optmodel.plant.components.store import Store
    from optmodel.plant.instance import Plant

NOISE_MW = 1e-9


class Running(NamedTuple):
    """The state of a boiler."""

    on: bool
    heat_mw: float | None
    """None where the instance leaves the initial output open."""
    held_steps: int
    """How much longer it must stay on, or off."""


class Span(NamedTuple):
    """What a boiler can give in a step, if it runs."""

    low_mw: float
    high_mw: float
    may_run: bool
    must_run: bool


class SimulatedBoiler:
    def __init__(self, boiler: Producer, plant: Plant) -> None:
        timeline = plant.timeline
        self.min_mw, self.max_mw = boiler.min_mw, boiler.max_mw
        self.available_mw: list[float] = boiler.available_mw(plant).tolist()
        self.rise_mw = (boiler.ramp_up_mw_per_h or math.inf) * timeline.step_h
        self.fall_mw = (boiler.ramp_down_mw_per_h or math.inf) * timeline.step_h
        self.up_steps, self.down_steps = boiler.up_steps(timeline), boiler.down_steps(timeline)
        self.initial = Running(boiler.initial_on, boiler.initial_mw, boiler.held_steps(timeline))
        self.is_slow = self.up_steps > 1 or self.fall_mw < self.max_mw
        """Whether it may be unable to stop at once."""
        self.is_committable, self.start_cost = boiler.is_committable, boiler.start_cost + boiler.stop_cost
        self._has_ramps = min(self.rise_mw, self.fall_mw) < math.inf
        self._known_spans: dict[tuple[float, bool, int], Span] = {}

    def span(self, t: int, state: Running) -> Span:
        if self._has_ramps:
            return self._span(self.available_mw[t], state)
        key = self.available_mw[t], state.on, state.held_steps  # Without ramps, its output does not matter.
        return self._known_spans.get(key) or self._known_spans.setdefault(key, self._span(key[0], state))

    def _span(self, available_mw: float, state: Running) -> Span:
        on, heat_mw, held_steps = state
        low_mw, high_mw, must_run = self.min_mw, available_mw, on and held_steps > 0
        if not on:
            high_mw = min(high_mw, max(low_mw, self.rise_mw))
        elif heat_mw is not None:
            must_run = must_run or heat_mw > max(low_mw, self.fall_mw) + NOISE_MW
            low_mw, high_mw = max(low_mw, heat_mw - self.fall_mw), min(high_mw, heat_mw + self.rise_mw)
        may_run = high_mw > 0 and low_mw <= high_mw + NOISE_MW and (on or not held_steps)
        return Span(low_mw, high_mw, may_run, must_run)

    def after(self, state: Running, on: bool, heat_mw: float) -> Running:
        held_steps = state.held_steps if on == state.on else self.up_steps if on else self.down_steps
        return Running(on, heat_mw, held_steps and held_steps - 1)


class SimulatedStore:
    def __init__(self, store: Store, plant: Plant, spare_mw: Vector, utmost_mw: Vector) -> None:
        """`spare_mw` is what the boilers can spare to refill it by the end, and `utmost_mw` to keep it warm."""
        self.hours = plant.timeline.step_h
        self.capacity_mwh, self.retention = store.full_mwh, store.retention(self.hours)
        self.charge_mw = math.inf if store.charge_limit_mw is None else store.charge_limit_mw
        self.discharge_mw = math.inf if store.discharge_limit_mw is None else store.discharge_limit_mw
        self.standing_loss_mw = store.standing_loss_mw
        self.initial_mwh, self.least_final_mwh = store.initial_mwh, store.least_final_mwh
        self.reserve_mwh = [0.0] * len(spare_mw)
        reserve_mwh = store.least_final_mwh
        refills_mwh = (np.clip(spare_mw, 0, self.charge_mw) - self.standing_loss_mw) * self.hours
        for t in reversed(plant.timeline.steps):
            if reserve_mwh <= 0:
                break
            self.reserve_mwh[t] = reserve_mwh
            kept_mwh = reserve_mwh - float(refills_mwh[t])
            reserve_mwh = min(kept_mwh / self.retention, store.least_final_mwh) if self.retention else 0.0
        if self.standing_loss_mw and self.retention:
            self._reserve_standing_loss(np.clip(utmost_mw, 0, self.charge_mw).tolist())

    def _reserve_standing_loss(self, utmost_mw: list[float]) -> None:
        """Hold back what it loses in the steps in which no boiler can make that up."""
        reserve_mwh = 0.0
        for t in reversed(range(len(utmost_mw))):
            self.reserve_mwh[t] = max(self.reserve_mwh[t], reserve_mwh)
            reserve_mwh += (self.standing_loss_mw - utmost_mw[t]) * self.hours
            reserve_mwh = min(max(reserve_mwh / self.retention, 0.0), self.capacity_mwh)

    def kept_mwh(self, level_mwh: float) -> float:
        """The level after a step without any flow. Below zero, the plant must make it up."""
        return level_mwh * self.retention - self.standing_loss_mw * self.hours

    def flows_mw(self, t: int, level_mwh: float) -> tuple[float, float]:
        """The least and the greatest net charge."""
        kept_mwh = self.kept_mwh(level_mwh)
        most_mw = min((self.capacity_mwh - kept_mwh) / self.hours, self.charge_mw)
        return min(max((self.reserve_mwh[t] - kept_mwh) / self.hours, -self.discharge_mw), most_mw), most_mw
