"""The merit-order rule: in each step the units with the lowest net cost of heat go first.

Each unit serves the load and fills the stores up to its own level (`prices.py`). It starts only for a run that pays
for the start, and stays on where a stop would cost more (`outlook.py`). Where that choice breaks a limit, the rule
takes the cheapest set of units that does not.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from optmodel.plant.rules.controller import Choice, Controller, Step, sets_of
from optmodel.plant.rules.equipment import NOISE_MW, Running, Span
from optmodel.plant.rules.outlook import Appraisal, Outlook

_SHORT_MW = 1e-7
_REACHES = (1.0, 0.5, 0.0)  # Shares of the wish to charge and to ramp up, tried in this order.


class _Stance(NamedTuple):
    fill_share: float | None
    """How full all units keep the stores, whatever the price."""
    running: str
    """The units that run if they can: those "paying", those already "on" too, "all", or only those "needed"."""


_USUAL = _Stance(None, "paying")
_WARY = [_Stance(share, running) for share in (1.0, 0.0) for running in ("paying", "on", "all", "needed")]
"""Tried in this order in the day before a step that the usual stance cannot serve in full."""


@dataclass
class MeritOrderController(Controller):
    outlook: Outlook

    def steps(self) -> list[Step]:
        states, count = [self._initial()], len(self.load_mw)  # The state before each step.
        reviewed = 0  # Load that stays unmet is reviewed once a day.
        while (t := len(states) - 1) < count:
            step = self._next(t, states[t], _USUAL)
            if step and (step.surplus_mw > -_SHORT_MW or t < reviewed):
                states.append(step)
                continue
            reviewed = t + self.outlook.day_steps
            states = self._prepared(states, step)
            if len(states) - 1 == t:
                break
        return states[1:]

    def _prepared(self, states: list[Step], step: Step | None) -> list[Step]:
        """The states up to a step that fell short, with as few of the day's steps run warily as will serve it."""
        t, day_steps = len(states) - 1, self.outlook.day_steps
        end, best = t + 1, [step] if step else []
        best_first, least_unmet_mw = t, -step.surplus_mw if step else math.inf
        for first in sorted({max(t - back, 0) for back in (day_steps // 8, day_steps // 3, day_steps)}, reverse=True):
            unmet_before_mw = sum([max(-each.surplus_mw, 0.0) for each in states[first + 1 :]])
            for stance in _WARY:
                run = list(self._run(range(first, end), states[first], stance))
                unmet_mw = sum([max(-each.surplus_mw, 0.0) for each in run]) - unmet_before_mw
                if len(run) == end - first and unmet_mw < least_unmet_mw - _SHORT_MW:
                    best, best_first, least_unmet_mw = run, first, unmet_mw
                if least_unmet_mw < _SHORT_MW:
                    return states[: best_first + 1] + best
        return states[: best_first + 1] + best

    def _run(self, steps: range, now: Step, stance: _Stance) -> Iterator[Step]:
        for t in steps:
            if not (step := self._next(t, now, stance)):
                return
            yield (now := step)

    def _next(self, t: int, now: Step, stance: _Stance) -> Step | None:
        """The first option that the slow units can follow up, or else the first at all."""
        first = None
        for step in self._options(t, now, stance):
            if self._keeps_stores(t, step):
                if self._can_wind_down(t + 1, step):
                    return step
                first = first or step
        return first

    def _options(self, t: int, now: Step, stance: _Stance) -> Iterator[Step]:
        spans, flows_mw = self._spans(t, now), self._flows_mw(t, now)
        if any(span.must_run and not span.may_run for span in spans):
            return
        needed_mw, taken_mw = self._needed_and_taken_mw(t, flows_mw)
        wanted_mw = self._wanted_mw(t, now, stance, needed_mw, taken_mw)
        usable = [i for i in self.outlook.order[t] if spans[i].may_run]
        fixed = [i for i in usable if spans[i].must_run or not self.boilers[i].is_committable]
        preferred = self._preferred(t, now, stance, spans, fixed, wanted_mw, max(taken_mw, *wanted_mw, 0))

        def others() -> Iterator[Choice]:
            free = [i for i in usable if i not in fixed]
            sets = [[*fixed, *choice] for choice in sets_of(free, preferred, spans)]
            sets += [list({*preferred} ^ {i}) for i in free]
            choices = {tuple([i for i in usable if i in each]) for each in sets}
            yield from sorted(choices, key=lambda choice: (self._rank(t, now, choice, spans, needed_mw), choice))

        for most_mw, least_mw in dict.fromkeys(self._allowances_mw(t, needed_mw, taken_mw)):
            most_mw = max([most_mw, *wanted_mw])
            for choices in ([preferred] if least_mw == needed_mw else [], others()):
                for choice in choices:
                    tried = None
                    for reach in _REACHES:
                        aims_mw = [needed_mw + reach * (mw - needed_mw) if reach else needed_mw for mw in wanted_mw]
                        outputs_mw = self._outputs(t, choice, spans, aims_mw, needed_mw, reach)
                        fits = least_mw - NOISE_MW <= sum(outputs_mw.values()) <= most_mw + NOISE_MW
                        if fits and outputs_mw != tried and self._grid_allows(t, outputs_mw):
                            yield self._advance(t, now, tried := outputs_mw, flows_mw)

    def _wanted_mw(self, t: int, now: Step, stance: _Stance, needed_mw: float, taken_mw: float) -> list[float]:
        """For each unit, the output of the whole plant up to which its heat is wanted."""
        outlook, kept_mwh, capacity_mwh = self.outlook, 0.0, 0.0
        for store, level_mwh in zip(self.stores, now.levels_mwh, strict=True):
            kept_mwh, capacity_mwh = kept_mwh + store.kept_mwh(level_mwh), capacity_mwh + store.capacity_mwh
        wanted_mw = []
        for cost, fill_mwh, boiler in zip(outlook.cost_per_mwh[t], outlook.fill_mwh[t], self.boilers, strict=True):
            if stance.fill_share is not None:
                fill_mwh = stance.fill_share * capacity_mwh
            if self.cooling_mw and cost < -outlook.dumping_per_mwh[t] and stance is _USUAL:
                wanted_mw.append(taken_mw + min(self.cooling_mw, boiler.max_mw * len(self.boilers)))
            else:
                wanted_mw.append(
                    min(max(self.load_mw[t] + (fill_mwh - kept_mwh) / outlook.step_h, needed_mw), taken_mw)
                )
        return wanted_mw

    def _preferred(
        self,
        t: int,
        now: Step,
        stance: _Stance,
        spans: list[Span],
        fixed: list[int],
        wanted_mw: list[float],
        most_mw: float,
    ) -> Choice:
        states = list(now.boilers)
        room_mwh = sum([store.capacity_mwh - mwh for store, mwh in zip(self.stores, now.levels_mwh, strict=True)])
        charge_mw = sum([store.charge_mw for store in self.stores if store.capacity_mwh])
        run = Appraisal(
            self.outlook, self.boilers, self.load_mw, self.cooling_mw, t, states, max(room_mwh, 0), charge_mw
        )
        chosen, total_mw = [], sum([spans[i].low_mw for i in fixed])
        low_mw = total_mw
        for i in self.outlook.order[t]:
            span, on, is_wanted = spans[i], states[i].on, total_mw < wanted_mw[i] - NOISE_MW
            if i not in fixed:
                if not span.may_run or low_mw + span.low_mw > most_mw + NOISE_MW:
                    runs = False
                elif stance.running == "all" or (on and stance.running == "on"):
                    runs = True
                elif stance.running == "needed":
                    runs = is_wanted
                else:
                    runs = (is_wanted or run.pays_to_go_on(i)) if on else (is_wanted and run.pays_to_start(i))
                states[i] = Running(runs, None, 1)  # The dearer units reckon with this decision.
                if not runs:
                    continue
                low_mw, total_mw = low_mw + span.low_mw, total_mw + span.low_mw
            chosen.append(i)
            total_mw += span.high_mw - span.low_mw
        return tuple(chosen)

    def _rank(self, t: int, now: Step, choice: Choice, spans: list[Span], needed_mw: float) -> tuple[float, float]:
        """The load that a set leaves unmet, and then its cost with its starts."""
        outputs_mw = self._outputs(t, choice, spans, [needed_mw] * len(spans), needed_mw, 1.0)
        costs, worth = self.outlook.cost_per_mwh[t], self.outlook.worth_per_mwh[t]
        cost = self.outlook.step_h * sum([(costs[i] - worth * bool(self.stores)) * mw for i, mw in outputs_mw.items()])
        cost += sum([self.boilers[i].start_cost for i in choice if not now.boilers[i].on])
        return round(max(needed_mw - sum(outputs_mw.values()), 0.0), 7), cost

    def _outputs(
        self, t: int, choice: Choice, spans: list[Span], aims_mw: list[float], needed_mw: float, reach: float
    ) -> dict[int, float]:
        """From their least outputs the units rise, cheapest first, as far as they are wanted and the grid allows."""
        outputs_mw = {i: spans[i].low_mw for i in choice}
        ratios, (least_mw, most_mw) = self.outlook.power_per_heat[t], self.outlook.power_range_mw[t]
        total_mw, power_mw = sum(outputs_mw.values()), sum([ratios[i] * mw for i, mw in outputs_mw.items()])

        def rise(i: int, by_mw: float, share: float = 1.0) -> None:
            nonlocal total_mw, power_mw
            by_mw = min(by_mw, share * (spans[i].high_mw - outputs_mw[i]))
            if ratios[i]:
                by_mw = min(by_mw, ((most_mw if ratios[i] > 0 else least_mw) - power_mw) / ratios[i])
            if by_mw > 0:
                outputs_mw[i] += by_mw
                total_mw, power_mw = total_mw + by_mw, power_mw + ratios[i] * by_mw

        for i in choice:  # The grid's limits may call for a unit, whatever its heat costs.
            if ratios[i] and not least_mw <= power_mw <= most_mw:
                rise(i, (min(max(power_mw, least_mw), most_mw) - power_mw) / ratios[i])
        for i in choice:
            rise(i, aims_mw[i] - total_mw, reach if self.boilers[i].fall_mw < self.boilers[i].max_mw else 1.0)
        if total_mw < needed_mw - NOISE_MW:
            for i in choice:
                rise(i, needed_mw - total_mw)
            # At a limit of the grid, a unit that makes power and one that uses it can still rise together.
            for i, j in [(i, j) for i in choice for j in choice if ratios[i] > 0 > ratios[j]]:
                per_mw = -ratios[i] / ratios[j]
                rooms_mw = spans[i].high_mw - outputs_mw[i], (spans[j].high_mw - outputs_mw[j]) / per_mw
                by_mw = max(min(*rooms_mw, (needed_mw - total_mw) / (1 + per_mw)), 0.0)
                outputs_mw[i], outputs_mw[j] = outputs_mw[i] + by_mw, outputs_mw[j] + by_mw * per_mw
                total_mw += by_mw * (1 + per_mw)
        return outputs_mw

    def _grid_takes(self, t: int, held_mw: dict[int, float]) -> bool:
        ratios, (least_mw, most_mw) = self.outlook.power_per_heat[t], self.outlook.power_range_mw[t]
        power_mw = sum([ratios[i] * mw for i, mw in held_mw.items()])
        return min(least_mw, 0.0) - NOISE_MW <= power_mw <= most_mw + NOISE_MW

    def _grid_allows(self, t: int, outputs_mw: dict[int, float]) -> bool:
        ratios, (least_mw, most_mw) = self.outlook.power_per_heat[t], self.outlook.power_range_mw[t]
        return least_mw - NOISE_MW <= sum([ratios[i] * mw for i, mw in outputs_mw.items()]) <= most_mw + NOISE_MW
