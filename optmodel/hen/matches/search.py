"""Annealing finds few matches on one core, while HiGHS proves a bound on another.

Both are limited by work and not by time, and the annealing's answer stands unless HiGHS has a better one in the
end. So the answer does not depend on which of them is faster.
"""

from __future__ import annotations

import math
import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Self

import numpy as np

from optmodel.hen.matches.groups import finest_grouping
from optmodel.hen.matches.loads import Loads
from optmodel.hen.matches.problem import Problem
from optmodel.hen.matches.proposals import News, Request
from optmodel.hen.schema import Search
from optmodel.solvers import highs
from optmodel.solvers.control import Control, Progress
from optmodel.solvers.jobs import Job
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.outcome import Outcome

METHOD = "annealing"
MEASURE = "matches"

_SMALL_COLUMNS, _SMALL_NODES = 700, 300
"""HiGHS settles most such models sooner than the annealing is loaded."""
_LARGE_COLUMNS = 2000
"""Beyond this, HiGHS's first node alone can take a minute, and the LP gives the bound."""
_NODE_WORK = 2e9
"""A node's time grows about with the square of the columns."""
_MOST_NODES = 5000
_INTERIOR_POINT: highs.Options = {"solver": "ipx", "run_crossover": "off"}
_BOUND_ONLY: highs.Options = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


def search(problem: Problem, loads: Loads, settings: Search, control: Control) -> Outcome:
    matrix, grouping = problem.compiled.matrix, finest_grouping(problem.intervals)
    best = Outcome(highs.METHOD, bound=float(grouping.fewest_matches if problem.is_bounded_by_instance else 0))
    if len(matrix.cost) <= _SMALL_COLUMNS:
        found = highs.solve_matrix(matrix, control.quiet(), best, {"mip_max_nodes": _SMALL_NODES})
        best = problem.with_whole_bound(found)
    if not best.is_settled(control.gap) and not control.expired:
        matches, kept = problem.open_and_kept()
        request = Request(
            problem.intervals, matches, kept, loads.reserved_kw, grouping.groups, settings.seed, settings.effort
        )
        best = _anneal_and_prove(problem, request, best, control)
    if best.values is None and not best.infeasible:  # Only a changed model refuses every proposal.
        best = highs.solve_matrix(matrix, control, best)
    return problem.with_whole_bound(best)


def _anneal_and_prove(problem: Problem, request: Request, best: Outcome, control: Control) -> Outcome:
    best = Outcome(METHOD).merged(best)
    control.report("Swapping matches", best.objective, best.bound, measure=MEASURE)
    with _Proof(problem.compiled.matrix, request.effort, control) as proof:
        with Job[News]("optmodel.hen.matches.annealing:anneal", request) as job:
            for news in job.messages(control):
                if news.transfers is not None and len(news.transfers) < best.objective:
                    best = best.merged(problem.outcome_of(news.transfers, METHOD, control))
                best = problem.with_whole_bound(best.merged(Outcome(METHOD, bound=proof.bound)))
                control.report("Swapping matches", best.objective, best.bound, news.done, MEASURE)
                if best.is_settled(control.gap):
                    return best
                if news.is_quenched or proof.is_relaxed:
                    proof.start(best)
        proof.start(best)
        while not (proof.wait() or control.expired or best.is_settled(control.gap)):
            best = problem.with_whole_bound(best.merged(Outcome(METHOD, bound=proof.bound)))
            control.report("Proving the bound", best.objective, best.bound, measure=MEASURE)
        return best.merged(proof.finish())


class _Proof:
    """HiGHS in the background, for a set number of nodes."""

    def __init__(self, matrix: Matrix, effort: float, control: Control) -> None:
        self.bound = -math.inf
        self.is_relaxed = len(matrix.cost) > _LARGE_COLUMNS
        self._matrix, self._effort = matrix, effort
        self._control = replace(control, listener=self._hear, interrupted=threading.Event())
        self._thread = ThreadPoolExecutor(1)
        self._outcome: Future[Outcome] | None = None

    def start(self, known: Outcome) -> None:
        """Only the first call counts."""
        self._outcome = self._outcome or self._thread.submit(self._run, known)

    def wait(self) -> bool:
        """Whether it ends within a moment."""
        return self._outcome is None or bool(wait([self._outcome], timeout=0.1).done)

    def finish(self) -> Outcome:
        """Stop, and give what it has."""
        self._control.interrupted.set()
        return Outcome(highs.METHOD) if self._outcome is None else self._outcome.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._control.interrupted.set()
        self._thread.shutdown()

    def _run(self, known: Outcome) -> Outcome:
        matrix = self._matrix
        if self.is_relaxed:
            relaxed = replace(matrix, integer=np.zeros_like(matrix.integer))
            outcome = Outcome(
                highs.METHOD, bound=highs.solve_matrix(relaxed, self._control.quiet(), options=_INTERIOR_POINT).bound
            )
        else:
            nodes = math.ceil(self._effort * min(_NODE_WORK / len(matrix.cost) ** 2, _MOST_NODES))
            outcome = highs.solve_matrix(matrix, self._control, known, {"mip_max_nodes": nodes, **_BOUND_ONLY})
        self.bound = outcome.bound
        return outcome

    def _hear(self, progress: Progress) -> None:
        if progress.bound is not None:
            self.bound = progress.bound
