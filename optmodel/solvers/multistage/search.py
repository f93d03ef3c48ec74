"""The search, as one job: dynamic programming through the whole, then solutions and bounds side by side."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import highspy  # noqa: F401 (so that a process which warms up has loaded it)
import numpy as np

from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.jobs import CORES
from optmodel.solvers.multistage.dual import Dual
from optmodel.solvers.multistage.merit_order import merit_order
from optmodel.solvers.multistage.presolve import presolved
from optmodel.solvers.multistage.prices import is_one_lp
from optmodel.solvers.multistage.primal import Primal
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.rounding import round_relaxation
from optmodel.solvers.multistage.shared import News, Shared
from optmodel.solvers.multistage.solve import Request
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.multistage.whole import solve_whole
from optmodel.solvers.multistage.windows import Linear

_LARGE_LP_ROWS = 100_000


def search(request: Request, gap: float, seconds: float, send: Callable[[News], None]) -> None:
    """It may end with time left and the gap open, or without a solution. HiGHS can go on from there."""
    problem = Multistage.of(presolved(request.matrix), request.steps, request.families, request.window_steps)
    shared = Shared(problem, Control(gap).within(seconds), request.known, send)
    structure = Structure(problem) if request.by_programming else None
    if _is_easy_lp(problem, structure):
        return
    if structure and _is_nearly_lp(problem, structure):
        _run(shared, lambda: round_relaxation(shared))
    if structure and not shared.control.expired:
        _run(shared, lambda: solve_whole(shared, structure, request.thorough, request.wants_solution))
    is_wanted = request.thorough or (shared.best.values is None if request.wants_solution else not shared.has_bound)
    if is_wanted and problem.step_count >= problem.window_steps and not shared.control.expired:
        _run(shared, _Sides(shared, structure, request.thorough).run)


def _is_easy_lp(problem: Multistage, structure: Structure | None) -> bool:
    """One for HiGHS, whose answer is exact: it is not large, or global columns leave nothing to split in time."""
    if problem.matrix.integer.any():
        return False
    if structure is None or len(problem.free_globals):
        return True
    links = np.count_nonzero(problem.first < problem.last)
    is_one_pass = len(structure.stores) <= 1 and links == len(structure.stores) * (problem.step_count - 1)
    is_large = len(problem.first) > _LARGE_LP_ROWS or (len(structure.stores) > 1 and structure.seasonal)
    return not is_one_pass and (is_one_lp(problem) or not is_large)


def _is_nearly_lp(problem: Multistage, structure: Structure) -> bool:
    """Its integers cost nothing and join no steps, and no one pass of dynamic programming can settle it."""
    matrix = problem.matrix
    has_only_directions = not (structure.logic or structure.idle_logic or matrix.cost[matrix.integer].any())
    is_beyond_a_pass = len(structure.stores) > 1 or bool(len(problem.free_globals))
    return bool(matrix.integer.any()) and has_only_directions and is_beyond_a_pass and not structure.seasonal


class _Sides:
    """One side finds solutions, and the other prices and bounds."""

    def __init__(self, shared: Shared, structure: Structure | None, thorough: bool) -> None:
        self._shared, self._structure, self._thorough = shared, structure, thorough
        self._primal, self._dual = Primal(shared, structure), Dual(shared, structure)
        self._rough: Linear | None = None
        self._guide: Future[Linear | None] = Future()

    def run(self) -> None:
        shared = self._shared
        self._rough = merit_order(self._structure, shared.control) if self._structure else None
        if CORES == 1:
            self._build_first(lambda: True)
            self._price()
            with shared.for_share_of_time(0.5 if self._thorough else 1):
                self._find_solutions()
            self._prove_bounds()
            return
        solutions, bounds = (
            (lambda: self._build_first(self._guide.done), self._find_solutions),
            (self._price, self._prove_bounds),
        )
        with ThreadPoolExecutor(2) as pool:
            for side in [pool.submit(_run, shared, *parts) for parts in (solutions, bounds)]:
                side.result()

    def _build_first(self, has_better_guide: Callable[[], bool]) -> None:
        if self._rough:
            with self._shared.working():
                self._primal.build_first(self._rough, has_better_guide)

    def _price(self) -> None:
        found = None
        try:
            with self._shared.working():
                found = self._dual.guide(self._rough)
        finally:
            self._guide.set_result(found)

    def _find_solutions(self) -> None:
        if guide := self._guide.result():
            with self._shared.working():
                self._primal.build_from(guide)
                if self._thorough:
                    self._primal.improve(guide)

    def _prove_bounds(self) -> None:
        if self._guide.result() and self._thorough:
            with self._shared.working():
                self._dual.tighten(lambda: self._primal.incumbent.coupling_prices)


def _run(shared: Shared, *parts: Callable[[], None]) -> None:
    """Until the time is up. An error stops the other side too."""
    try:
        with suppress(OutOfTime):
            for part in parts:
                part()
    except BaseException:
        shared.control.interrupted.set()
        raise
