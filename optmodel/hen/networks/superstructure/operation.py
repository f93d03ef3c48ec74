"""How an existing network runs: at its given duties, or else at the least utility cost.

Its figures are rounded and may contradict each other, so every rule gets a slack. One solve after another takes
out the gravest slack that is left, and holds it for the next.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from optmodel.hen.networks.network import END, Network, Place, Unit
from optmodel.hen.networks.rating import TOLERANCE
from optmodel.hen.networks.schema import ExchangerRow
from optmodel.hen.networks.site import LEAST_APPROACH_K, Site
from optmodel.hen.networks.superstructure.descent import Descent, hold_flows, start_differences
from optmodel.hen.networks.superstructure.edits import Conflict, Edits
from optmodel.hen.networks.superstructure.flows import add_flows
from optmodel.hen.networks.superstructure.layout import Branch, Layout, Slot
from optmodel.hen.networks.superstructure.transfer import add_transfer
from optmodel.hen.networks.superstructure.values import assign, flow_values, unit_at
from optmodel.physics.quantity import Quantity
from optmodel.solvers.control import Control

AREA_ROUNDING = 0.05
DUTY_ROUNDING = 0.0105
"""As a share of a stream's duty."""
SHARE_ROUNDING = 0.01

_NOISE = TOLERANCE / 10
_WEIGHT = 1e3  # Ipopt's tolerance is absolute, so an objective near 1 would leave too much in the slacks.


@dataclass(frozen=True)
class Existing:
    row: ExchangerRow
    place: Place
    duty_kw: dict[str, float | None]
    """By period. None where it is left to follow."""

    def share(self, side: str) -> float | None:
        return self.row.hot_share if side == "hot" else self.row.cold_share


def operate(site: Site, existing: list[Existing], control: Control) -> Network:
    """The network as it runs, or the nearest that it comes to that. The units are in the order given."""
    plant = _Plant(site, existing, control)
    plant.fit_given_figures()
    plant.add_temperatures()
    if plant.remove_faults():
        plant.give_way_least()
        plant.save_utilities()
    return tuple(unit_at(plant.model, site, each.place, each.row.name) for each in existing)


class _Plant:
    def __init__(self, site: Site, existing: list[Existing], control: Control) -> None:
        self.control, self.at = control, {each.place: each for each in existing}
        self.layout = layout = Layout(site, self.at)
        self.given_kw = {s: kw for s in layout.slots if (kw := self.at[s.place].duty_kw[s.period]) is not None}
        self.model = model = pyo.ConcreteModel()
        model.layout = layout
        model.objective = pyo.Objective(expr=0)
        add_flows(model, layout)
        assign(flow_values(model, site, tuple(map(self._first_guess, existing))))
        model.short = pyo.Var(list(model.reaches_target), bounds=(0, 1), initialize=0.1)
        for key, row in model.reaches_target.items():
            row.set_value(row.body + row.ub * model.short[key] == row.ub)
        shared = [branch for branch in layout.mixer if self._shares_a_given_split(branch)]
        model.beyond = pyo.Var(shared, bounds=(0, None), initialize=0)
        for branch in shared:
            row = model.within_target[branch]
            row.set_value(row.body - row.ub * model.beyond[branch] <= row.ub)
        self.descent = Descent(model, control)

    def fit_given_figures(self) -> None:
        """Close the balances with the least change to the given duties and shares, and fix those."""
        model, layout = self.model, self.layout
        figures = []
        for slot, given_kw in self.given_kw.items():
            if given_kw:
                leeway_kw = DUTY_ROUNDING * max(map(layout.total_kw, layout.branches_of(slot)))
                # A heater or cooler is what takes up a difference in a plant, too.
                weight = 1 if slot.stage == END else 3
                figures.append((model.duty[slot], given_kw, leeway_kw, weight / max(self.given_kw.values())))
        for branch in layout.mixer:
            if (share := self.at[branch.slot.place].share(branch.side)) and model.works[branch.slot].value:
                figures.append((model.share[branch], share, SHARE_ROUNDING, 0.1))
        if not figures:
            return
        with Edits() as edits:
            misses = edits.add(model, "miss", pyo.Var(range(len(figures)), bounds=(0, None), initialize=0))
            measures = edits.add(model, "measures", pyo.ConstraintList())
            for miss, (variable, given, leeway, _) in zip(misses.values(), figures, strict=True):
                edits.narrow(variable, given - leeway, given + leeway)
                measures.add(variable - given <= miss)
                measures.add(given - variable <= miss)
            change = sum(figure[-1] * miss for figure, miss in zip(figures, misses.values(), strict=True))
            self._minimise(change + 100 * (sum(model.short.values()) + sum(model.beyond.values())))
        for variable, given, *_ in figures:
            variable.fix(given if math.isclose(variable.value, given, rel_tol=_NOISE) else variable.value)

    def add_temperatures(self) -> None:
        """With slacks: `waiver` for a cross, `closer` for the approach, `wider` and `lacking` for the area."""
        model, layout = self.model, self.layout
        add_transfer(model, layout)
        model.waived_when_idle.deactivate()
        model.closer = pyo.Var(
            model.places, bounds=lambda _, *at: (0, layout.closest_k(Place._make(at)) - LEAST_APPROACH_K), initialize=0
        )
        for point, row in model.min_approach.items():
            row.set_value(row.body + model.closer[point[:3]] >= row.lb)
        areas_m2 = {place: each.row.area_m2 for place, each in self.at.items() if each.row.area_m2}
        loaded = list(dict.fromkeys(slot.place for slot, kw in self.given_kw.items() if kw and slot.place in areas_m2))
        model.wider = pyo.Var(list(areas_m2), bounds=(0, AREA_ROUNDING), initialize=0)
        model.lacking = pyo.Var(loaded, bounds=(0, None), initialize=0)
        model.given_area = pyo.ConstraintList()
        for place, area_m2 in areas_m2.items():
            lacking = model.lacking[place] if place in loaded else 0
            model.area[place].value = area_m2
            model.given_area.add(model.area[place] == area_m2 * (1 + model.wider[place] + lacking))
        for slot in layout.slots:
            if slot.place not in areas_m2:
                model.enough_area[slot].deactivate()
        start_differences(model)

    def remove_faults(self) -> bool:
        """Whether the network can work at all."""
        model = self.model
        faults = ((model.short, 1), (model.beyond, 1), (model.waiver, 10), (model.lacking, 0.01))
        self._minimise_with_bypasses(sum(weight * sum(slacks.values()) for slacks, weight in faults))
        if any(slack.value > TOLERANCE for slacks, _ in faults for slack in slacks.values()):
            return False
        for slacks, _ in faults:
            _hold(slacks.values())
        return True

    def give_way_least(self) -> None:
        """Rather a few per cent of area than a closer approach."""
        model = self.model
        self._minimise_with_bypasses(10 * sum(model.closer.values()) + sum(model.wider.values()))
        _hold([*model.closer.values(), *model.wider.values()])

    def save_utilities(self) -> None:
        """Of equally cheap ways, take the one with the least utility, and with branches that end alike."""
        model, layout, site = self.model, self.layout, self.layout.site
        dearest = max((abs(utility.price_per_kw_year) for utility in site.utilities.values()), default=0) or 1
        largest_kw = max(stream.duty_kw for stream in layout.streams.values())
        weights = {period.name: period.weight for period in site.periods}
        cost = sum(
            (utility.price_per_kw_year / dearest + 1e-4) * weights[slot.period] * model.duty[slot] / largest_kw
            for slot in layout.slots
            if (utility := site.utility_of(slot.hot, slot.cold))
        )
        unlike = sum(
            ((model.outlet_heat[branch] - model.heat[node]) / layout.total_kw(node)) ** 2
            for branch, node in layout.mixer.items()
            if len(layout.branches_into[node]) > 1
        )
        least = self._minimise(cost + 1e-4 * unlike)
        while spent := [slot for slot in self._following() if self._has_vanished(slot)]:
            if (found := self._minimise(cost + 1e-4 * unlike, bypassed=spent, to_beat=least + TOLERANCE)) == math.inf:
                break
            least = found

    def _minimise_with_bypasses(self, slack: Quantity) -> None:
        """A unit must keep its approach however small its duty, so try without those that are in the way."""
        model, least = self.model, self._minimise(slack)
        tried: set[Slot] = set()
        while least > _NOISE:
            suspects = (
                slot
                for slot in self._following()
                if self._has_vanished(slot) or max(model.waiver[slot].value, model.closer[slot.place].value) > TOLERANCE
            )
            slot = min((s for s in suspects if s not in tried), key=lambda s: model.duty[s].value, default=None)
            if slot is None:
                break
            tried.add(slot)
            least = min(least, self._minimise(slack, bypassed=[slot], to_beat=least - _NOISE))

    def _minimise(self, objective: Quantity, bypassed: Iterable[Slot] = (), to_beat: float = math.inf) -> float:
        """The least value. If that is infinite, no better point was found and the model is as before."""
        model = self.model
        before = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
        model.objective.set_value(_WEIGHT * objective)
        for slot in bypassed:
            model.works[slot].value = 0
        with Edits() as edits, suppress(Conflict):
            for branch in self.layout.mixer:
                if model.share[branch].fixed and not model.works[branch.slot].value:
                    edits.set(model.share[branch], "value", 0)
            hold_flows(edits, model)
            if self.descent.run(edits) and (value := pyo.value(objective)) < to_beat:
                return float(value)
        self.control.check()
        assign(before)
        return math.inf

    def _following(self) -> list[Slot]:
        """The working slots whose duty is not given."""
        return [slot for slot in self.layout.slots if slot not in self.given_kw and self.model.works[slot].value]

    def _has_vanished(self, slot: Slot) -> bool:
        return bool(self.model.duty[slot].value < 10 * TOLERANCE * self.layout.most_kw(slot))

    def _shares_a_given_split(self, branch: Branch) -> bool:
        parallel = self.layout.branches_into[self.layout.mixer[branch]]
        return any(self.at[other.slot.place].share(other.side) for other in parallel)

    def _first_guess(self, each: Existing) -> Unit:
        """Small duties, at which no temperatures cross that need not."""
        layout, duties_kw = self.layout, []
        shares: dict[str, list[float]] = {"hot": [], "cold": []}
        for period, given_kw in each.duty_kw.items():
            slot = Slot(*each.place, period)
            duties_kw.append(0.05 * layout.most_kw(slot) if given_kw is None else given_kw)
            for side, own in shares.items():
                node = layout.mixer.get(Branch(*slot, side))
                own.append(each.share(side) or 1 / len(layout.branches_into[node]) if node else 1.0)
        return Unit(each.place, tuple(duties_kw), tuple(shares["hot"]), tuple(shares["cold"]))


def _hold(slacks: Iterable[Any]) -> None:
    for slack in slacks:
        slack.fix(slack.value + _NOISE if slack.value > _NOISE else 0, skip_validation=True)
