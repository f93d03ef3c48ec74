"""A plant's control system: it decides each step from the present load and level alone.

The base boilers (wood) fill the tank, and the tank goes before the backup boilers (gas). The sequential rule
of Labidi et al. (2014) has three modes:

1. From the upper threshold on, the base boilers run at full power until the tank is full.
2. Below the lower threshold they hold their minimum, and the tank takes or gives the difference. Between the
   thresholds the mode stays as it was.
3. When the tank is full and the minimum is still too much, they stop until it is empty.

The priority rule is always in the first mode, and takes the base boilers strictly in their order. Both look
ahead for one thing only: not to get a boiler into a run or a ramp that it cannot finish.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from optmodel.plant.rules.equipment import NOISE_MW, Running, SimulatedBoiler, SimulatedStore, Span
from optmodel.solvers.outcome import Vector

Choice = tuple[int, ...]
"""Boilers, by their place in the order."""

_MOST_FREELY_COMBINED = 6  # Of more base boilers than this, there are too many sets to weigh in every step.


class _Caution(NamedTuple):
    reach: float
    """The share of the room for charging and ramping up that is used."""
    slow: str
    """The slow boilers that may run: "any", the "backup" and those running, those "running", or those "held" on."""


_CAUTIONS = [  # Tried in this order until one works.
    *(_Caution(reach, slow) for slow in ("any", "backup", "running") for reach in (1.0, 0.5, 0.25, 0.0)),
    _Caution(0.0, "held"),
]


class Step(NamedTuple):
    boilers: list[Running]
    levels_mwh: list[float]
    surplus_mw: float
    """For the coolers or, if negative, left unmet."""


@dataclass
class Controller:
    boilers: list[SimulatedBoiler]
    base_count: int
    """The first so many boilers are the base boilers."""
    stores: list[SimulatedStore]
    load_mw: list[float]
    sheddable_mw: list[float]
    cooling_mw: float
    thresholds_mw: tuple[float, float] | None
    """None for the priority rule."""

    def steps(self) -> Iterator[Step]:
        """Ends early at a step that the rule cannot serve."""
        now = Step([boiler.initial for boiler in self.boilers], [store.initial_mwh for store in self.stores], 0)
        lower_mw, upper_mw = self.thresholds_mw or (0, 0)
        any_slow, filling = any(boiler.is_slow for boiler in self.boilers), False
        for t, load_mw in enumerate(self.load_mw):
            filling = load_mw >= upper_mw or (filling and load_mw >= lower_mw)
            spans = self._spans(t, now)
            for caution in _CAUTIONS if any_slow else _CAUTIONS[:1]:
                careful = self._careful(spans, now, caution) if any_slow else spans
                step = self._decide(t, now, careful, caution.reach if filling else 0.0, load_mw >= lower_mw)
                if step and (not any_slow or self._can_wind_down(t + 1, step)):
                    break
            else:
                return
            yield (now := step)

    def _spans(self, t: int, now: Step) -> list[Span]:
        return [boiler.span(t, state) for boiler, state in zip(self.boilers, now.boilers, strict=True)]

    def _flows_mw(self, t: int, now: Step) -> list[tuple[float, float]]:
        return [store.flows_mw(t, level) for store, level in zip(self.stores, now.levels_mwh, strict=True)]

    def _careful(self, spans: list[Span], now: Step, caution: _Caution) -> list[Span]:
        careful = []
        for i, (boiler, state) in enumerate(zip(self.boilers, now.boilers, strict=True)):
            low_mw, high_mw, may_run, must_run = spans[i]
            if boiler.fall_mw < boiler.max_mw:
                high_mw = low_mw + caution.reach * (high_mw - low_mw)
            if boiler.is_slow and not must_run:
                allowed = {"any": True, "backup": state.on or i >= self.base_count, "running": state.on, "held": False}
                may_run = may_run and allowed[caution.slow]
            careful.append(Span(low_mw, high_mw, may_run, must_run))
        return careful

    def _decide(self, t: int, now: Step, spans: list[Span], filling: float, busy: bool) -> Step | None:
        """`filling` is the share of the stores' room to fill; when `busy`, a base boiler should run."""
        flows_mw = self._flows_mw(t, now)
        needed_mw = taken_mw = self.load_mw[t]
        for least_mw, most_mw in flows_mw:
            needed_mw, taken_mw = needed_mw + least_mw, taken_mw + most_mw
        wanted_mw = needed_mw + filling * (taken_mw - needed_mw)
        called_mw = max(wanted_mw, 10 * NOISE_MW) if busy and self.load_mw[t] else wanted_mw
        # Only when nothing else works is heat dumped, and only after that is load left unmet.
        for most_mw, least_mw in (
            (taken_mw, needed_mw),
            (taken_mw + self.cooling_mw, needed_mw),
            (taken_mw + self.cooling_mw, needed_mw - self.sheddable_mw[t]),
        ):
            for base in self._base_choices(now, spans, called_mw, most_mw):
                running = self._with_backup(base, spans, needed_mw, most_mw)
                if running is not None and sum([spans[i].high_mw for i in running]) >= least_mw - NOISE_MW:
                    return self._advance(t, now, self._outputs(running, spans, wanted_mw, needed_mw), flows_mw)
        return None

    def _base_choices(self, now: Step, spans: list[Span], called_mw: float, most_mw: float) -> Iterator[Choice]:
        """Sets of base boilers, the preferred one first."""
        base = [i for i in range(self.base_count) if spans[i].may_run]
        were_on = tuple([i for i in base if now.boilers[i].on])
        if self.thresholds_mw is None:
            yield _in_order(base, [i for i in base if spans[i].must_run], spans, called_mw, most_mw)
        elif sum([spans[i].high_mw for i in were_on]) >= called_mw - NOISE_MW:
            yield were_on

        def shortfall_starts_stops_size(choice: Choice) -> tuple[float, int, int, float]:
            high_mw, kept = sum([spans[i].high_mw for i in choice]), len([i for i in choice if i in were_on])
            return max(called_mw - NOISE_MW - high_mw, 0), len(choice) - kept, len(were_on) - kept, high_mw

        yield from sorted(_sets_of(base, were_on, spans), key=shortfall_starts_stops_size)

    def _with_backup(self, base: Choice, spans: list[Span], needed_mw: float, most_mw: float) -> Choice | None:
        """All boilers that run beside these base boilers, or None if that cannot be."""
        held = [i for i, span in enumerate(spans) if span.must_run and i not in base]
        if any(i < self.base_count or not spans[i].may_run for i in held):
            return None
        backup = [i for i in range(self.base_count, len(spans)) if spans[i].may_run]
        running = _in_order(backup, [*base, *held], spans, needed_mw, most_mw)
        return running if sum([spans[i].low_mw for i in running]) <= most_mw + NOISE_MW else None

    def _outputs(self, running: Choice, spans: list[Span], wanted_mw: float, needed_mw: float) -> dict[int, float]:
        outputs_mw = {i: spans[i].low_mw for i in running}
        total_mw = sum(outputs_mw.values())
        for i in running:
            missing_mw = (wanted_mw if i < self.base_count else needed_mw) - total_mw
            if missing_mw > 0:
                extra_mw = min(missing_mw, spans[i].high_mw - outputs_mw[i])
                outputs_mw[i] += extra_mw
                total_mw += extra_mw
        return outputs_mw

    def _advance(self, t: int, now: Step, outputs_mw: dict[int, float], flows_mw: list[tuple[float, float]]) -> Step:
        """The state after a step. Stores take or give what is left, in their order."""
        charges_mw = [max(least_mw, 0.0) for least_mw, _ in flows_mw]
        surplus_mw = sum(outputs_mw.values()) - self.load_mw[t] - sum(charges_mw)
        levels_mwh = []
        for store, level_mwh, (least_mw, most_mw), forced_mw in zip(
            self.stores, now.levels_mwh, flows_mw, charges_mw, strict=True
        ):
            charge_mw = min(max(forced_mw + surplus_mw, least_mw), most_mw)
            surplus_mw -= charge_mw - forced_mw
            levels_mwh.append(level_mwh * store.retention + charge_mw * store.hours)
        states = [
            boiler.after(now.boilers[i], i in outputs_mw, outputs_mw.get(i, 0.0))
            for i, boiler in enumerate(self.boilers)
        ]
        return Step(states, levels_mwh, surplus_mw)

    def _can_wind_down(self, first: int, now: Step) -> bool:
        """Whether the heat of every boiler has somewhere to go while it comes down as fast as it can."""
        for t in range(first, len(self.load_mw)):
            spans = self._spans(t, now)
            held_mw = {i: s.low_mw if s.may_run else math.inf for i, s in enumerate(spans) if s.must_run}
            if not held_mw:
                break
            now = self._advance(t, now, held_mw, self._flows_mw(t, now))
            if now.surplus_mw > self.cooling_mw + NOISE_MW or now.surplus_mw == math.inf:
                return False
        return True


class Record(NamedTuple):
    """The steps that the rule could serve, by step and by boiler or store."""

    on: Vector
    heat_mw: Vector
    level_mwh: Vector
    surplus_mw: Vector


def record_steps(controller: Controller, send: Callable[[Record], None]) -> None:
    boilers = len(controller.boilers)
    rows = np.empty((len(controller.load_mw), 2 * boilers + len(controller.stores) + 1))
    served = 0
    for served, (states, levels_mwh, surplus_mw) in enumerate(controller.steps(), start=1):
        rows[served - 1] = [*[s.on for s in states], *[s.heat_mw for s in states], *levels_mwh, surplus_mw]
    on, heat_mw, level_mwh = np.split(rows[:served, :-1], [boilers, 2 * boilers], axis=1)
    send(Record(on, heat_mw, level_mwh, rows[:served, -1]))


def _sets_of(base: list[int], were_on: Choice, spans: list[Span]) -> list[Choice]:
    """Every set of a few boilers. Of many: those that must run, and any number of the others, as in a cascade."""
    if len(base) <= _MOST_FREELY_COMBINED:
        return [choice for count in range(len(base) + 1) for choice in combinations(base, count)]
    held, free = [i for i in base if spans[i].must_run], [i for i in base if not spans[i].must_run]
    queues = sorted(free, key=lambda i: i not in were_on), sorted(free, key=lambda i: spans[i].low_mw)
    return [tuple(sorted(held + queue[:count])) for queue in queues for count in range(len(free) + 1)]


def _in_order(candidates: list[int], running: list[int], spans: list[Span], needed_mw: float, most_mw: float) -> Choice:
    """Add candidates one by one while more heat is needed, passing over those whose minimum is too much."""
    low_mw, high_mw = sum([spans[i].low_mw for i in running]), sum([spans[i].high_mw for i in running])
    for i in candidates:
        if high_mw >= needed_mw - NOISE_MW:
            break
        if i not in running and low_mw + spans[i].low_mw <= most_mw + NOISE_MW:
            running = [*running, i]
            low_mw, high_mw = low_mw + spans[i].low_mw, high_mw + spans[i].high_mw
    return tuple(sorted(running))
