"""Search on the whole superstructure, so that a user's changes to it hold."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from optmodel.hen.networks.network import Network
from optmodel.hen.networks.polish import polish_in
from optmodel.hen.networks.rating import Rating
from optmodel.hen.networks.screening import screen
from optmodel.hen.networks.search.pool import Pool
from optmodel.hen.networks.search.rounds import search_networks
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.superstructure import closed_places
from optmodel.solvers.compiler import only_objective
from optmodel.solvers.control import Control, OutOfTime

if TYPE_CHECKING:
    import pyomo.core as pyo

_FROM_ANNEALING = 8
_FROM_HIGHS = 10


def search_model(
    model: pyo.ConcreteModel, site: Site, control: Control, plain: bool
) -> tuple[list[Network], float | None]:
    """The ladder, whose last design is left in the model, and the value of a user's own objective if there is one.

    Annealing knows only which places the user has closed. HiGHS knows every linear constraint. Ipopt, which has the
    last word on the structures from both, knows them all.
    """
    judge, structures = _Judge(model, site, control), [site.baseline] if site.shells else []
    if not plain:
        half = control.within(control.seconds_left / 2)
        pool, _ = search_networks(site, half, half, closed_places(model))
        structures += [found.network for found in (*pool.best(_FROM_ANNEALING), *pool.ladder())]
    for network in dict.fromkeys(structures):
        judge.consider(network)
    if plain or not judge.confirms(structures[bool(site.shells) :][:1]):
        count = math.ceil(_FROM_HIGHS * site.spec.search.effort)
        try:
            for network in screen(model, site, control, count, judge.best):
                judge.consider(network)
        except OutOfTime:
            pass
    return judge.verdict()


class _Judge:
    """Puts structures to the model, and keeps those that satisfy it."""

    def __init__(self, model: pyo.ConcreteModel, site: Site, control: Control) -> None:
        self.model, self.site, self.control = model, site, control
        self.objectives: dict[Network, float] = {}

    @property
    def best(self) -> Network | None:
        return min(self.objectives, key=self.objectives.__getitem__, default=None)

    @property
    def has_own_objective(self) -> bool:
        costs = ((Rating(self.site, network).annual_cost, value) for network, value in self.objectives.items())
        return not all(math.isclose(cost, value, rel_tol=1e-4, abs_tol=1e-2) for cost, value in costs)

    def consider(self, network: Network) -> None:
        if self.objectives and self.control.expired:
            return
        if found := polish_in(self.model, self.site, network, self.control.with_grace(2)):
            self.objectives[found[0]] = found[1]
            self.control.report("Solving the model with Ipopt", min(self.objectives.values()), measure="objective")

    def confirms(self, annealed: list[Network]) -> bool:
        """Whether the changes cost the best of the annealing nothing, so that HiGHS has nothing to add."""
        if not (annealed and self.best) or self.has_own_objective:
            return False
        cost = Rating(self.site, annealed[0]).annual_cost
        return self.objectives[self.best] <= cost + 1e-6 * abs(cost)

    def verdict(self) -> tuple[list[Network], float | None]:
        if self.best is None:
            return [], None
        pool = Pool(self.site)
        pool.add(self.objectives)
        best = self.best if self.has_own_objective or self.best not in [f.network for f in pool.best()] else None
        ladder = [best] if best else [rung.network for rung in pool.ladder()]
        # Once more, to leave this solution in the variables, those that the user added included.
        ladder[-1], value = polish_in(self.model, self.site, ladder[-1], self.control.with_grace(2)) or (
            ladder[-1],
            self.objectives[ladder[-1]],
        )
        return ladder, only_objective(self.model).sense * value if self.has_own_objective else None
