"""Solve for one structure, prune what Ipopt drives to zero, and solve again."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import pyomo.core as pyo

from optmodel.hen.networks.network import END, Network, Place, Unit
from optmodel.hen.networks.rating import TOLERANCE, Rating
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.superstructure.descent import Descent, hold_flows, presolve, start_differences
from optmodel.hen.networks.superstructure.edits import Conflict, Edits, range_of
from optmodel.hen.networks.superstructure.layout import Layout, Slot
from optmodel.hen.networks.superstructure.values import flow_values, hardware_values, network_of
from optmodel.solvers.control import Control

_VANISHING = 1e-4
"""A duty below this share of the most that its place could take is one that Ipopt wants to be rid of."""
_ROUNDS = 6


@dataclass(frozen=True)
class Trial:
    network: Network
    objective: float = math.inf
    added_values: tuple[tuple[Any, float], ...] = ()
    """Of the variables that a user added."""

    @property
    def is_valid(self) -> bool:
        return self.objective < math.inf


class Polisher:
    """The rating judges each trial."""

    def __init__(self, model: pyo.Block, site: Site, control: Control) -> None:
        self.model, self.site, self.control = model, site, control
        self.layout: Layout = model.layout
        self.descent = Descent(model, control)

    def best_from(self, start: Network) -> Trial:
        if not all(self._has_room_for(unit) for unit in start):
            return Trial(start)
        best, network = self.judged(start), self._within_flows(self._within_streams(start))
        enlarged = self._enlargements(network)
        if not best.is_valid:
            enlarged = self._permitted(network, enlarged)
        for _ in range(_ROUNDS):
            latest = self.solved(network, enlarged)
            best = min(latest, best, key=lambda trial: trial.objective)
            network = self._pruned(latest.network)
            needed = [place for place in self._enlargements(network, _VANISHING) if place in enlarged]
            if network == latest.network and (len(needed) == len(enlarged) or not latest.is_valid):
                break
            enlarged = needed
        return self._with_fewer_enlargements(best) if best.is_valid else best

    def judged(self, network: Network) -> Trial:
        rating = Rating(self.site, network)
        return Trial(network, rating.annual_cost if rating.is_sound else math.inf)

    def solved(self, network: Network, enlarged: list[Place]) -> Trial:
        """Where Ipopt ends, valid or not."""
        with Edits() as edits, suppress(Conflict):
            self.hold(edits, network, enlarged)
            self.descent.run(edits)
            network = network_of(self.model, self.site)
        return self.judged(network)

    def hold(self, edits: Edits, network: Network, enlarged: list[Place]) -> None:
        """Start from the network, with its structure fixed."""
        model, rating = self.model, Rating(self.site, network)
        for variable, value in chain(flow_values(model, self.site, network), hardware_values(model, rating, enlarged)):
            if variable.is_integer():
                edits.fix(variable, value)
            elif not variable.fixed:
                variable.set_value(value, skip_validation=True)
        hold_flows(edits, model)
        start_differences(model)

    def _has_room_for(self, unit: Unit) -> bool:
        if unit.place not in self.layout.slots_at:
            return False
        periods = {slot.period for slot in self.layout.slots_at[unit.place]}
        flows = all(period.name in periods for period, kw in zip(self.site.periods, unit.duty_kw, strict=True) if kw)
        return flows and (unit.shell not in self.site.shells or (unit.shell, *unit.place) in self.model.moves)

    def _enlargements(self, network: Network, least_share: float = 0.0) -> list[Place]:
        """The slightest first."""
        shares = {
            rated.unit.place: rated.bought_m2 / rated.area_m2
            for rated in Rating(self.site, network).units
            if rated.bought_m2 and rated.change != "new" and not self.site.shells[rated.unit.shell or ""].fixed
        }
        return sorted((place for place in shares if shares[place] > least_share), key=shares.__getitem__)

    def _permitted(self, network: Network, enlarged: list[Place]) -> list[Place]:
        """Without the slightest enlargements, if a limit on their number or their fixed cost rules them all out."""
        moved = {rated.unit.place for rated in Rating(self.site, network).units if rated.change == "moved"}
        enlarged = sorted(enlarged, key=lambda place: place in moved)  # Those are a change anyway.
        while enlarged:
            with Edits() as edits, suppress(Conflict):
                self.hold(edits, network, enlarged)
                presolve(edits, self.model)
                break
            enlarged = enlarged[1:]
        return enlarged

    def _with_fewer_enlargements(self, best: Trial) -> Trial:
        """Ipopt does not see the fixed cost. Where that is most of an enlargement, doing without may pay."""
        law = self.site.added_area_cost
        while enlarged := self._enlargements(best.network):
            slightest = next(r for r in Rating(self.site, best.network).units if r.unit.place == enlarged[0])
            if law.cost(slightest.bought_m2) > 2 * law.fixed:
                break
            trial = self.solved(best.network, enlarged[1:])
            if trial.objective >= best.objective or len(self._enlargements(trial.network)) >= len(enlarged):
                break
            best = trial
        return best

    def _within_streams(self, network: Network) -> Network:
        """Scaled down where it takes more heat than a stream has, which would put the start off the curves."""

        def scale(name: str, p: int) -> float:
            stream = self.site.periods[p].streams.get(name)
            taken_kw = sum(unit.duty_kw[p] for unit in network if name in unit.place[:2])
            return stream.duty_kw / taken_kw if stream and taken_kw > stream.duty_kw else 1.0

        def scaled(unit: Unit) -> tuple[float, ...]:
            return tuple(kw * min(scale(name, p) for name in unit.place[:2]) for p, kw in enumerate(unit.duty_kw))

        return tuple(replace(unit, duty_kw=scaled(unit)) for unit in network)

    def _within_flows(self, network: Network) -> Network:
        """Where parallel branches claim more than the whole flow, they share it as they do the duty."""

        def shares(unit: Unit, side: int) -> Iterator[float]:
            parallel = [u for u in network if (u.place[side], u.place.stage) == (unit.place[side], unit.place.stage)]
            for p, kw in enumerate(unit.duty_kw):
                claimed = sum((u.hot_share, u.cold_share)[side][p] for u in parallel if u.duty_kw[p])
                fair = not kw or unit.place.stage == END or claimed <= 1 + TOLERANCE
                yield (unit.hot_share, unit.cold_share)[side][p] if fair else kw / sum(u.duty_kw[p] for u in parallel)

        return tuple(replace(u, hot_share=tuple(shares(u, 0)), cold_share=tuple(shares(u, 1))) for u in network)

    def _pruned(self, network: Network) -> Network:
        """Without its vanishing duties. A new unit that has none left goes; a shell stays at home, bypassed."""
        units, taken = [], {unit.place for unit in network}
        for unit in network:
            unit = replace(unit, duty_kw=tuple(self._lasting_duties_kw(unit)))
            shell = self.site.shells.get(unit.shell or "")
            if any(unit.duty_kw) or range_of(self.model.exists[unit.place])[0] > 0:
                units.append(unit)
            elif shell:
                may_return = shell.place not in taken and shell.place in self.layout.slots_at
                units.append(replace(unit, place=shell.place) if may_return else unit)
        return tuple(units)

    def _lasting_duties_kw(self, unit: Unit) -> Iterator[float]:
        for period, kw in zip(self.site.periods, unit.duty_kw, strict=True):
            yield kw if kw and kw > _VANISHING * self.layout.most_kw(Slot(*unit.place, period.name)) else 0.0
