"""Solve a problem that unfolds in time: by the search, in a process of its own, and by HiGHS if a gap is left."""

from __future__ import annotations

from dataclasses import dataclass

from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.jobs import Job
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.shared import WINDOWS, News
from optmodel.solvers.outcome import Outcome

SEARCH_MODULE = "optmodel.solvers.multistage.search"
"""By name, so that only the job loads Numba."""

_SMALL_LP_ROWS = 5000  # HiGHS is done with these before the search has been loaded.


@dataclass(frozen=True)
class Request:
    matrix: Matrix
    steps: Indices
    families: Indices
    window_steps: int
    """About three days: as far as a tank and a unit look ahead."""
    known: Outcome | None = None
    thorough: bool = True
    """If not, any solution will do once the quick methods are used up."""
    by_programming: bool = True
    """If not, it leaves out dynamic programming."""
    wants_solution: bool = True
    """If not, the first bound will do, as long as no coupling row is left to price."""


def solve_multistage(request: Request, control: Control) -> Outcome:
    """The method that it names is that of the solution, and that of the bound."""
    try:
        return control.delegated(_solve, request)
    except OutOfTime:
        return request.known or Outcome(WINDOWS)


def _solve(request: Request, control: Control) -> Outcome:
    best = solution = proof = request.known
    matrix = request.matrix
    if not control.expired and (matrix.integer.any() or len(matrix.row_lower) > _SMALL_LP_ROWS):
        with Job[News](f"{SEARCH_MODULE}:search", request, control.gap, control.seconds_left) as job:
            for stage, found in job.messages(control):
                if found:  # It is better than what came before.
                    solution, proof = (solution, found) if found.values is None else (found, proof)
                    best = solution.merged(proof) if solution and proof else found
                control.report(stage, *((best.objective, best.bound) if best else ()))
                if best and best.is_settled(control.gap):
                    return best
    if best and not request.thorough and (best.values is not None or not request.wants_solution):
        return best
    return solve_matrix(matrix, control, best)
