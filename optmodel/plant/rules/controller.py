"""What every control rule shares: the plant's state from step to step, and the limits that it must keep."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from optmodel.plant.rules.equipment import NOISE_MW, Running, SimulatedBoiler, SimulatedStore, Span
from optmodel.solvers.outcome import Vector

Choice = tuple[int, ...]
"""Boilers, by their place in the order."""

_NOISE_MWH = 1e-7
_MOST_FREELY_COMBINED = 6  # Of more boilers than this, there are too many sets to weigh in every step.


class Step(NamedTuple):
    boilers: list[Running]
    levels_mwh: list[float]
    surplus_mw: float
    """For the coolers or, if negative, left unmet."""


@dataclass
class Controller(ABC):
    boilers: list[SimulatedBoiler]
    stores: list[SimulatedStore]
    load_mw: list[float]
    sheddable_mw: list[float]
    cooling_mw: float

    @abstractmethod
    def steps(self) -> Iterable[Step]:
        """Ends early at a step that the rule cannot serve."""

    def _initial(self) -> Step:
        return Step([boiler.initial for boiler in self.boilers], [store.initial_mwh for store in self.stores], 0)

    def _spans(self, t: int, now: Step) -> list[Span]:
        return [boiler.span(t, state) for boiler, state in zip(self.boilers, now.boilers, strict=True)]

    def _flows_mw(self, t: int, now: Step) -> list[tuple[float, float]]:
        return [store.flows_mw(t, level) for store, level in zip(self.stores, now.levels_mwh, strict=True)]

    def _needed_and_taken_mw(self, t: int, flows_mw: list[tuple[float, float]]) -> tuple[float, float]:
        """The least and the most heat that load and stores take."""
        needed_mw = taken_mw = self.load_mw[t]
        for least_mw, most_mw in flows_mw:
            needed_mw, taken_mw = needed_mw + least_mw, taken_mw + most_mw
        return needed_mw, taken_mw

    def _allowances_mw(self, t: int, needed_mw: float, taken_mw: float) -> list[tuple[float, float]]:
        """The most and least to make. Only when nothing else works is heat dumped, and after that load left unmet."""
        dumping_mw = taken_mw + self.cooling_mw
        return [(taken_mw, needed_mw), (dumping_mw, needed_mw), (dumping_mw, needed_mw - self.sheddable_mw[t])]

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
            levels_mwh.append(store.kept_mwh(level_mwh) + charge_mw * store.hours)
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
            if not self._grid_takes(t, held_mw):
                return False
        return True

    def _grid_takes(self, t: int, held_mw: dict[int, float]) -> bool:
        """Whether it can take or give the electricity of the units that must run. A fixed order does not ask."""
        return True

    def _keeps_stores(self, t: int, step: Step) -> bool:
        """False where a store loses heat faster than it may be charged, and so falls below empty or its final level."""
        is_last = t == len(self.load_mw) - 1
        levels = zip(self.stores, step.levels_mwh, strict=True)
        return all(level_mwh >= is_last * store.least_final_mwh - _NOISE_MWH for store, level_mwh in levels)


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


def sets_of(base: list[int], were_on: Choice, spans: list[Span]) -> list[Choice]:
    """Every set of a few boilers. Of many: those that must run, and any number of the others, as in a cascade."""
    if len(base) <= _MOST_FREELY_COMBINED:
        return [choice for count in range(len(base) + 1) for choice in combinations(base, count)]
    held, free = [i for i in base if spans[i].must_run], [i for i in base if not spans[i].must_run]
    queues = sorted(free, key=lambda i: i not in were_on), sorted(free, key=lambda i: spans[i].low_mw)
    return [tuple(sorted(held + queue[:count])) for queue in queues for count in range(len(free) + 1)]
