"""Ipopt sets the duties and splits of a given structure."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import pyomo.core as pyo

from optmodel.hen.networks.network import Network, Place
from optmodel.hen.networks.rating import Rating
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.superstructure import build_superstructure, load_network_into, network_of
from optmodel.hen.networks.superstructure.amendments import added_variables, admits, has_all_rules
from optmodel.hen.networks.superstructure.edits import Conflict, Edits, range_of
from optmodel.hen.networks.superstructure.polisher import Polisher, Trial
from optmodel.hen.networks.superstructure.values import assign
from optmodel.solvers.compiler import building, only_objective
from optmodel.solvers.control import Control


def polish(site: Site, network: Network, control: Control) -> Network | None:
    """The best sound network near this one, with no more units or enlargements. Never worse than a sound start."""
    homes = [site.shells[unit.shell].place for unit in network if unit.shell and unit.shell in site.shells]
    model = build_superstructure(site, [*(unit.place for unit in network), *homes])
    best = Polisher(model, site, control).best_from(network)
    return best.network if best.is_valid else None


def polish_in(model: pyo.Block, site: Site, network: Network, control: Control) -> tuple[Network, float] | None:
    """The same under a user's constraints and objective, whose value is returned in the minimising sense.

    The solution is left in the variables. Nothing else of the model changes.
    """
    with building():
        best = _UsersPolisher(model, site, control).best_from(network)
    if not best.is_valid:
        return None
    load_network_into(model, site, best.network)
    assign(best.added_values)
    return best.network, best.objective


class _UsersPolisher(Polisher):
    """The model judges each trial."""

    def __init__(self, model: pyo.Block, site: Site, control: Control) -> None:
        super().__init__(model, site, control)
        self.must_be_sound = has_all_rules(model)
        self.objective = only_objective(model)
        self.added = added_variables(model)

    def judged(self, network: Network) -> Trial:
        if self.must_be_sound and not Rating(self.site, network).is_sound:
            return Trial(network)
        value = pyo.value(self.objective, exception=False) if admits(self.model, self.site, network) else None
        if value is None:
            return Trial(network)
        return Trial(network, self.objective.sense * value, tuple((added, added.value) for added in self.added))

    def solved(self, network: Network, enlarged: list[Place]) -> Trial:
        """The model may meet a constraint with area that no duty needs. A network cannot, so that is then barred."""
        trial, governing = self._solved(network, enlarged, [])
        return self._solved(trial.network, enlarged, governing)[0] if governing and not trial.is_valid else trial

    def _solved(self, network: Network, enlarged: list[Place], tight: list[Any]) -> tuple[Trial, list[Any]]:
        """With the `tight` rows as equations. Also returns the rows that set the bought areas, if Ipopt succeeds."""
        governing = []
        with Edits() as edits, suppress(Conflict):
            for row in tight:
                edits.restate(row, row.expr.args[0] == row.expr.args[1])
            self.hold(edits, network, enlarged)
            switches = self._relaxed_switches(edits)
            if self.descent.run(edits) and all(self._round(edits, switch) for switch in switches):
                governing = self._governing_area_rows()
            network = network_of(self.model, self.site)
        return self.judged(network), governing

    def _relaxed_switches(self, edits: Edits) -> list[Any]:
        switches = [variable for variable in self.added if not variable.fixed and not variable.is_continuous()]
        for switch in switches:
            bounds = range_of(switch)
            edits.set(switch, "domain", pyo.Reals)
            edits.narrow(switch, *bounds)
        return switches

    def _round(self, edits: Edits, switch: Any) -> bool:
        """Fix a user's integer at the nearer whole number, or where that fails, at the other."""
        relaxed = switch.value or 0
        for whole in sorted({math.floor(relaxed), math.ceil(relaxed)}, key=lambda whole: abs(whole - relaxed)):
            with Edits() as attempt, suppress(Conflict):
                attempt.fix(switch, whole)
                if abs(whole - relaxed) < 1e-9 or self.descent.run(attempt):
                    edits.push(attempt.pop_all())
                    return True
        return False

    def _governing_area_rows(self) -> list[Any]:
        """For each place with bought area, the row of the period that needs the most."""
        model, rows = self.model, []
        for place, slots in self.layout.slots_at.items():
            if model.new[place].value or (place in model.enlarged and model.enlarged[place].value):
                own = (model.enough_area[slot] for slot in slots if slot in getattr(model, "enough_area", ()))
                rows += sorted((row for row in own if row.active), key=lambda row: row.uslack())[:1]
        return rows
