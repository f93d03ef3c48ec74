"""The rules with a fixed order of boilers: they decide each step from the present load and level alone.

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

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from optmodel.plant.rules.controller import Choice, Controller, Step, sets_of
from optmodel.plant.rules.equipment import NOISE_MW, Span


class _Caution(NamedTuple):
    reach: float
    """The share of the room for charging and ramping up that is used."""
    slow: str
    """The slow boilers that may run: "any", the "backup" and those running, those "running", or those "held" on."""


_CAUTIONS = [  # Tried in this order until one works.
    *(_Caution(reach, slow) for slow in ("any", "backup", "running") for reach in (1.0, 0.5, 0.25, 0.0)),
    _Caution(0.0, "held"),
]


@dataclass
class FixedOrderController(Controller):
    base_count: int
    """The first so many boilers are the base boilers."""
    thresholds_mw: tuple[float, float] | None
    """None for the priority rule."""

    def steps(self) -> Iterator[Step]:
        now = self._initial()
        lower_mw, upper_mw = self.thresholds_mw or (0, 0)
        any_slow, filling = any(boiler.is_slow for boiler in self.boilers), False
        for t, load_mw in enumerate(self.load_mw):
            filling = load_mw >= upper_mw or (filling and load_mw >= lower_mw)
            spans = self._spans(t, now)
            for caution in _CAUTIONS if any_slow else _CAUTIONS[:1]:
                careful = self._careful(spans, now, caution) if any_slow else spans
                step = self._decide(t, now, careful, caution.reach if filling else 0.0, load_mw >= lower_mw)
                if step and self._keeps_stores(t, step) and (not any_slow or self._can_wind_down(t + 1, step)):
                    break
            else:
                return
            yield (now := step)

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
        needed_mw, taken_mw = self._needed_and_taken_mw(t, flows_mw)
        wanted_mw = needed_mw + filling * (taken_mw - needed_mw)
        called_mw = max(wanted_mw, 10 * NOISE_MW) if busy and self.load_mw[t] else wanted_mw
        for most_mw, least_mw in self._allowances_mw(t, needed_mw, taken_mw):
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

        yield from sorted(sets_of(base, were_on, spans), key=shortfall_starts_stops_size)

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
