"""What an operator knows of the day ahead, and whether a unit's run pays by it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from optmodel.plant.rules.equipment import NOISE_MW, Running, SimulatedBoiler

_SHORTAGE_PER_MWH = 1e7
_LONGEST_RUN_DAYS = 7
_NOISE = 1e-6  # Of money.


@dataclass(frozen=True)
class Outlook:
    """Lists are by step, and then by unit."""

    step_h: float
    stride: int
    """Looking ahead, so many short steps are taken as one."""
    day_steps: int
    order: list[list[int]]
    """The cheapest unit first."""
    cost_per_mwh: list[list[float]]
    offered_mw: list[list[float]]
    power_per_heat: list[list[float]]
    power_range_mw: list[tuple[float, float]]
    """The least and the most electricity that the grid lets the units make together."""
    fill_mwh: list[list[float]]
    """The level up to which a unit fills the stores. Above it, they take its place."""
    worth_per_mwh: list[float]
    """Of stored heat."""
    dumping_per_mwh: list[float]


class Appraisal(NamedTuple):
    """Weighs a unit's run from step `first` on against the other units."""

    outlook: Outlook
    boilers: list[SimulatedBoiler]
    load_mw: list[float]
    cooling_mw: float
    first: int
    states: list[Running]
    room_mwh: float
    charge_mw: float

    def pays_to_start(self, i: int) -> bool:
        boiler, day_steps, left_steps = self.boilers[i], self.outlook.day_steps, len(self.load_mw) - self.first
        steps, gain, spared = 0, 0.0, 0.0
        for steps, gain, spared in self._gains(i):
            if steps >= min(boiler.up_steps, day_steps, left_steps) and gain + spared >= boiler.start_cost - _NOISE:
                return True
        days = min(left_steps / day_steps, _LONGEST_RUN_DAYS)  # A run that lasts the day is taken to go on like it.
        return steps >= day_steps and gain * days + spared >= boiler.start_cost

    def pays_to_go_on(self, i: int) -> bool:
        """Whether running until it gains again loses less than a stop and a start would."""
        boiler = self.boilers[i]
        for steps, gain, spared in self._gains(i):
            if gain + spared > _NOISE:
                return True
            if steps >= boiler.down_steps and gain + spared <= -boiler.start_cost:
                break
        return False

    def _gains(self, i: int) -> Iterator[tuple[int, float, float]]:
        """For ever longer runs: the steps, what the unit gains in them, and the starts of others that it spares."""
        outlook, min_mw = self.outlook, self.boilers[i].min_mw
        end, worth = min(self.first + outlook.day_steps, len(self.load_mw)), outlook.worth_per_mwh[self.first]
        gain, room_mwh, unsold_mwh = 0.0, self.room_mwh, self.room_mwh
        called_without, called_with = set[int](), set[int]()
        for t in range(self.first, end, outlook.stride):
            steps = min(outlook.stride, end - t)
            hours, load_mw = steps * outlook.step_h, self.load_mw[t]
            cost, offered_mw = outlook.cost_per_mwh[t][i], outlook.offered_mw[t][i]
            excess_mw = min_mw - load_mw
            absorbed_mw = min(excess_mw, self.charge_mw, room_mwh / hours)
            if offered_mw < max(min_mw, NOISE_MW) or excess_mw - absorbed_mw > self.cooling_mw + NOISE_MW:
                return
            room_mwh = min(room_mwh - absorbed_mw * hours, self.room_mwh)
            without, cheaper_mw = self._cost_of_others(i, t, load_mw, called_without)
            heat_mw = min(max(load_mw - cheaper_mw, min_mw), offered_mw)
            beside, _ = self._cost_of_others(i, t, load_mw - heat_mw, called_with)
            surplus_mw = max(heat_mw - load_mw, 0.0)
            spare_mw = offered_mw - heat_mw if cost < worth else 0.0
            stored_mw = min(surplus_mw + spare_mw, self.charge_mw, unsold_mwh / hours)
            unsold_mwh -= stored_mw * hours
            gain += hours * (without - beside + worth * stored_mw - cost * (heat_mw + max(stored_mw - surplus_mw, 0.0)))
            if self.cooling_mw and (dumping_gain := -cost - outlook.dumping_per_mwh[t]) > 0:
                gain += (
                    hours * dumping_gain * min(max(offered_mw - max(heat_mw, load_mw + stored_mw), 0), self.cooling_mw)
                )
            spared = math.fsum([self.boilers[j].start_cost for j in called_without - called_with])
            yield t + steps - self.first, gain, spared

    def _cost_of_others(self, i: int, t: int, heat_mw: float, called: set[int]) -> tuple[float, float]:
        """The hourly cost of this heat without unit `i`, and the part from cheaper units. Notes who must start."""
        costs, offered_mw = self.outlook.cost_per_mwh[t], self.outlook.offered_mw[t]
        total, cheaper_mw, is_cheaper = 0.0, 0.0, True
        for j in self.outlook.order[t]:
            if heat_mw <= NOISE_MW:
                return total, cheaper_mw
            on, _, held_steps = self.states[j]
            if j == i:
                is_cheaper = False
            elif offered_mw[j] and self.boilers[j].min_mw <= self.load_mw[t] and (on or t - self.first >= held_steps):
                part_mw = min(offered_mw[j], heat_mw)
                total, cheaper_mw, heat_mw = (
                    total + costs[j] * part_mw,
                    cheaper_mw + is_cheaper * part_mw,
                    heat_mw - part_mw,
                )
                if not on:
                    called.add(j)
        return total + _SHORTAGE_PER_MWH * max(heat_mw, 0.0), cheaper_mw
