"""Price the stores that take days to fill, so that the recursion need only follow the quick ones.

Merged with a tank, a slow store would seem as quick as the tank. Instead it trades with the plant, as fast as its
pipes allow, at a worth of its heat in each step (Lagrangian relaxation of its energy balance). Any worth gives a
bound: the plant's least cost, less the most that the store could earn. The LP with the path's switching gives a
schedule, and its duals a better worth.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from optmodel.plant.components.store import Store
from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.plant.schedule import Operation
from optmodel.plant.search.amendments import Quota
from optmodel.plant.search.offers import attempts, most_moved_mwh
from optmodel.plant.search.prices import Pieces, line
from optmodel.plant.search.proposals import METHOD, proposals
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.outcome import Outcome, Vector
from optmodel.solvers.windows.relaxation import relax

Worths = dict[str, Vector]
"""By store, what a MWh in it is worth in each step."""

_SLOW_H = 72
_QUICK_ATTEMPTS = 2  # A third is the recursion with its minimum times in full.
_MOST_ROUNDS, _HURRIED_ROUNDS = 30, 3


def slow_stores(plant: Plant) -> dict[str, Store]:
    """Those that take days to fill and empty. A plant's only store is never priced: the recursion is exact for it."""

    def is_slow(store: Store) -> bool:
        slowest_mw = min(mw for mw in (store.max_charge_mw, store.max_discharge_mw, math.inf) if mw is not None)
        return store.full_mwh >= _SLOW_H * slowest_mw

    return {name: store for name, store in plant.stores.items() if len(plant.stores) > 1 and is_slow(store)}


def solve_by_pricing(problem: Problem, added: Sequence[Quota], control: Control, thorough: bool) -> Outcome:
    """It finds nothing where the plant cannot run with its slow stores idle."""
    search = _Search(problem, added, problem.reporting(control))
    with suppress(OutOfTime):
        search.run(_MOST_ROUNDS if thorough else _HURRIED_ROUNDS)
    return search.best


class _Search:
    def __init__(self, problem: Problem, added: Sequence[Quota], control: Control) -> None:
        self.best = Outcome(METHOD)
        self._problem, self._added, self._control = problem, added, control
        plant, self._slow = problem.plant, slow_stores(problem.plant)
        self._rest = plant.with_sections(stores={name: s for name, s in plant.stores.items() if name not in self._slow})
        self._is_bounded = problem.is_bounded_by_instance
        self._balances = {name: problem.rows_of(problem.blocks[name], "energy_balance") for name in self._slow}

    def run(self, rounds: int) -> None:
        """The duals of one schedule overshoot, so the worth is the mean of all so far."""
        worths = self._try({})
        for done in range(rounds):
            if worths is None or self.best.is_settled(self._control.gap):
                return
            duals = self._try(worths)
            worths = duals and {name: worth + (duals[name] - worth) / (done + 3) for name, worth in worths.items()}

    def _try(self, worths: Worths) -> Worths | None:
        """Without `worths` the slow stores stand idle, which proves nothing. Returns the duals of the schedule."""
        plant, control = self._rest, self._control
        offers = [_offer(plant, self._slow[name], worth) for name, worth in worths.items()]
        earned = sum(_most_earned(plant, self._slow[name], worth) for name, worth in worths.items())
        chains = attempts(plant, control.gap, self._added, offers)[:_QUICK_ATTEMPTS]
        with proposals(plant, chains, control.quiet()) as proposed:
            for proposal in proposed:
                if worths and self._is_bounded:
                    self._note(Outcome(METHOD, bound=proposal.bound - earned))
                if proposal.operation and (duals := self._complete(proposal.operation)):
                    return duals
        return None

    def _complete(self, operation: Operation) -> Worths | None:
        matrix, values = self._problem.matrix, self._problem.values_of(operation)
        switches = np.flatnonzero(matrix.integer & ~np.isnan(values))
        solved = relax(matrix.with_fixed(switches, values[switches]), self._control)
        if solved is None:
            return None
        if matrix.admits(solved.values):
            self._note(Outcome(METHOD, solved.values, solved.objective))
        return {name: np.where(rows < 0, 0.0, -solved.prices[rows]) for name, rows in self._balances.items()}

    def _note(self, news: Outcome) -> None:
        self.best = self.best.merged(news)
        self._control.report("Pricing the slow stores", self.best.objective, self.best.bound)


def _offer(plant: Plant, store: Store, worth: Vector) -> Pieces:
    taken_mwh, given_mwh = most_moved_mwh([store], plant.timeline.step_h)
    return line(plant.values(-taken_mwh), plant.values(given_mwh), worth)


def _most_earned(plant: Plant, store: Store, worth: Vector) -> float:
    """At any rate: it is full whenever its heat gains more worth than it leaks."""
    retention = store.retention(plant.timeline.step_h)
    gain = retention * np.append(worth[1:], 0) - worth
    least_mwh = np.append(np.zeros(len(worth) - 1), store.least_final_mwh)
    return float(retention * worth[0] * store.initial_mwh + gain @ np.where(gain > 0, store.full_mwh, least_mwh))
