"""Dynamic programming through the whole problem at once. With one store and few units, that settles it.

Each effort keeps more than the one before. Coupling rows are priced, and a few global columns are branched on.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.multistage.branching import MOST_GLOBALS, branch_on_globals
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.merit_order import THRIFT, merit_order
from optmodel.solvers.multistage.passes import Kept, pace_s, run_pass, with_logic_met
from optmodel.solvers.multistage.peaks import search_peaks, successive_peaks
from optmodel.solvers.multistage.pool import Pool
from optmodel.solvers.multistage.prices import is_one_lp
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.repair import missed_local_rows, polished, polished_whole, with_globals_fitted
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, Shared
from optmodel.solvers.multistage.structure import Structure, states_of
from optmodel.solvers.outcome import Vector

_SLIGHT_WORK = 5e4  # States times steps.
_FINE_SHARE, _COARSE_SHARE = 0.002, 0.2  # Of the gap, what simplifying may use up at worst.
_FEW_NODES, _MANY_NODES = 32, 1000
_MOST_ROUNDS = 30
_PEAK_SHARES, _LEAST_PEAK_SHARE = (4.0, 0.5), 1e-6  # Of the gap, and of the objective.
_SHARE_OF_TIME = 0.6
_LATER_PACE = 5  # A later effort may take this many times as long: there is a solution by then.


def solve_whole(shared: Shared, structure: Structure, thorough: bool = True, wants_solution: bool = True) -> None:
    problem, control = shared.problem, shared.within(_SHARE_OF_TIME)
    for number, (kept, nodes, share) in enumerate(_efforts(structure, thorough)):
        shared.announce("Searching by dynamic programming")
        allowance = shared.allowance(share) / problem.step_count
        precision = Precision(allowance, 0.0 if allowance else share * control.gap, nodes)
        if not (wants_solution or len(problem.coupling_rows) or len(problem.free_globals)):
            path = run_pass(problem, kept, precision, control.within(pace_s(problem)))
            shared.prove(path.bound if path else -math.inf, DYNAMIC_PROGRAMMING)
            return
        effort = _Effort(shared, structure, kept, precision, control)
        if (bound := effort.bound_of(problem)) == -math.inf:
            return
        control.check()
        if not number and len(problem.free_globals) > MOST_GLOBALS:
            effort.search_peaks()
            return
        if not number:
            branch_on_globals(shared, effort.bound_of, bound, control, problem.free_globals)
        if effort.is_beyond_programming:
            return


def _efforts(structure: Structure, thorough: bool) -> Iterator[tuple[Kept, int, float]]:
    """What to keep, how many nodes a stage may take, and the share of the gap for simplifying."""
    steps, stores, quick = structure.problem.step_count, structure.stores, structure.quick_automata
    if len(quick) < len(structure.logic) or (len(stores) > 1 and (structure.seasonal or structure.has_idle_area)):
        return
    is_slight = states_of(quick) * steps <= _SLIGHT_WORK
    if not thorough and not is_slight and 2 * states_of(structure.start_automata) <= states_of(quick):
        yield Kept(stores, structure.start_automata), _MANY_NODES, _COARSE_SHARE  # Minimum times seldom bind.
    integers_in_stage = structure.problem.matrix.integer.sum() / steps - len(quick)
    if integers_in_stage + 1 > math.log2(_FEW_NODES) and not is_one_lp(structure.problem):
        yield Kept(stores, quick), _FEW_NODES, _COARSE_SHARE
        is_slight = False
    yield Kept(stores, quick), _MANY_NODES, _FINE_SHARE if is_slight and thorough else _COARSE_SHARE
    if len(stores) <= 1 and (not is_slight or states_of(structure.most_automata) > states_of(quick)):
        yield Kept(stores, structure.most_automata), _MANY_NODES, _COARSE_SHARE / 4


class _Effort:
    def __init__(self, shared: Shared, structure: Structure, kept: Kept, precision: Precision, control: Control):
        self._shared, self._structure, self._control = shared, structure, control
        self._kept, self._precision = kept, precision
        self._prices: Vector | None = None
        if len(shared.problem.coupling_rows) and states_of(kept.automata) * shared.problem.step_count > _SLIGHT_WORK:
            rough = merit_order(structure, control)  # It is far quicker than the passes that it spares.
            self._prices = THRIFT * rough.prices[shared.problem.coupling_rows] if rough else None
        self.is_beyond_programming = False
        """Whether its gap comes from rows that no effort keeps, such as ramps."""

    def bound_of(self, problem: Multistage) -> float:
        """At the best prices for the coupling rows that it finds. Its solutions are offered on the way."""
        shared, pool, bound, matrix = self._shared, Pool(problem, self._prices), -math.inf, problem.matrix
        dearest = matrix.objective(replace(matrix, cost=-matrix.cost).cheapest_values())
        for _ in range(_MOST_ROUNDS):
            prices = pool.prices
            priced, seconds = problem.at_coupling_prices(prices), pace_s(problem)
            seconds *= 1 if shared.best.values is None else _LATER_PACE
            if (path := run_pass(priced, self._kept, self._precision, self._control.within(seconds))) is None:
                break
            bound = max(bound, math.inf if path.bound > dearest + abs(dearest) + 1 else path.bound)
            if problem is shared.problem:
                shared.prove(bound, DYNAMIC_PROGRAMMING)
            if path.values is None or not shared.is_worth_beating(bound):
                break
            values = self._repaired(priced, path.values)
            if values is None or (shared.offer(values, DYNAMIC_PROGRAMMING) and not prices.any()) or not len(prices):
                break
            spliced = pool.add(values, self._control)
            shared.offer(spliced, DYNAMIC_PROGRAMMING)
            if pool.hope - bound <= shared.allowance(0.01) + 1e-9 * abs(bound) or np.allclose(
                prices, pool.prices, 1e-4
            ):
                for each in (spliced, values):  # An LP can often use up what is left, or mend what misses for less.
                    if each is not None and shared.is_worth_beating(bound):
                        shared.offer(self._polished_whole(matrix, each), DYNAMIC_PROGRAMMING)
                break
        self._prices = pool.prices if pool.prices.any() else None
        return bound

    def search_peaks(self) -> None:
        """Roughly first, so that a short time limit still gains. Any other global column is branched on around them."""
        shared, peaks = self._shared, successive_peaks(self._shared.problem)
        if len(peaks) < 2 or not self._kept.automata or len(self._kept.stores) > 1:
            return
        others = np.setdiff1d(shared.problem.free_globals, [peak.column for peak in peaks])

        def bound_of(problem: Multistage, share_of_gap: float) -> float:
            priced = problem if self._prices is None else problem.at_coupling_prices(self._prices)
            tolerance = max(shared.allowance(share_of_gap), _LEAST_PEAK_SHARE * shared.magnitude)
            precision = self._precision._replace(absolute=tolerance / problem.step_count, relative=0.0)
            if (found := search_peaks(priced, peaks, self._kept, precision, tolerance, self._control)) is None:
                return -math.inf
            if problem is shared.problem:
                shared.prove(found[0], DYNAMIC_PROGRAMMING)
            if shared.is_worth_beating(found[0]):
                self.bound_of(
                    problem.with_matrix(
                        replace(problem.matrix, lower=found[1].matrix.lower, upper=found[1].matrix.upper)
                    )
                )
            return found[0]

        with suppress(OutOfTime):
            for share in _PEAK_SHARES[:1] if len(others) else _PEAK_SHARES:
                bound = bound_of(shared.problem, share)
            branch_on_globals(shared, partial(bound_of, share_of_gap=_PEAK_SHARES[0]), bound, self._control, others)

    def _repaired(self, problem: Multistage, values: Vector) -> Vector | None:
        """A path, made to meet the local rows."""
        structure, whole, control = self._structure, self._shared.problem, self._control
        values = with_logic_met(structure, problem, self._kept, values, self._precision, control)
        values = with_globals_fitted(whole, values, control)
        missed = missed_local_rows(problem, values)
        if not len(missed) and np.allclose(values, whole.matrix.rounded(values), 0, 1e-6):
            return values
        self.is_beyond_programming = bool(((problem.first < problem.last) & ~structure.is_logic_row)[missed].any())
        if len(structure.stores) > 1 or problem.has_global[missed].any() or is_one_lp(problem):
            local = replace(whole.matrix.with_rows(np.flatnonzero(~whole.is_coupling)), cost=problem.matrix.cost)
            found = self._polished_whole(local, values)
            if found is not None or is_one_lp(problem):
                return found
        return polished(problem, values, control, self._shared.cores, only_faults=True)

    def _polished_whole(self, matrix: Matrix, values: Vector) -> Vector | None:
        with suppress(OutOfTime):
            return polished_whole(matrix, values, self._control.within(pace_s(self._shared.problem)))
        return None
