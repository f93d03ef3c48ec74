"""The rolling horizon: solve a window with the past fixed, keep its first part, and move on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from optmodel.solvers.highs import Options, new_highs, outcome_of, set_start
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.outcome import Vector

Failure = TypeVar("Failure", covariant=True)

_NONE: Indices = np.empty(0, dtype=int)
# On a problem of a few days, plain branching is several times as fast as HiGHS's defaults.
_OPTIONS: Options = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_effort": 0.0,
    "mip_lp_age_limit": 0,
    "mip_pool_age_limit": 0,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


class RollingWindow(NamedTuple):
    """A plan covers the steps from `start` to `end`, and is kept until `replan`. Both are exclusive."""

    start: int
    replan: int
    end: int
    frees_globals: bool = True

    def columns(self, problem: Multistage) -> Indices:
        in_steps = problem.columns_in(range(self.start, self.end))
        return np.sort(np.append(in_steps, np.flatnonzero(problem.is_global))) if self.frees_globals else in_steps


class Attempt(NamedTuple):
    """One run of HiGHS. The columns of `warm_start` begin from their values so far."""

    limits: Options
    warm_start: Indices = _NONE


class Outlook(NamedTuple):
    """The rows of a window over all the columns of the horizon, with costs and bounds as they are known then."""

    matrix: Matrix
    columns: Indices
    """Those that the plan decides. The others stay at their values so far."""
    attempts: Iterable[Attempt]
    """They are made in turn, until one finds a plan or proves that there is none."""
    soft_rows: Indices = _NONE
    penalties: Vector = np.empty(0)


@dataclass
class Plans:
    """The plans so far, each laid over those before it."""

    values: Vector
    count: int = 0
    kept_until: int = 0
    planned_until: int = 0


class Planner(Protocol[Failure]):
    """What is known of the future, and what to do at a dead end."""

    def window_from(self, start: int) -> RollingWindow: ...

    def outlook(self, window: RollingWindow, plans: Plans) -> Outlook: ...

    def retreat(self, window: RollingWindow, plans: Plans) -> RollingWindow | Failure:
        """The window to try in place of one that has no plan, or else the reason to give up."""


def roll(problem: Multistage, planner: Planner[Failure], values: Vector) -> Plans | Failure:
    """`values` stand for whatever no plan has covered yet."""
    plans = Plans(values.copy())
    while plans.kept_until < problem.step_count:
        window = planner.window_from(plans.kept_until)
        while (plan := best_plan(outlook := planner.outlook(window, plans), plans.values)) is None:
            if not isinstance(retreat := planner.retreat(window, plans), RollingWindow):
                return retreat
            window = retreat
        plans.values[outlook.columns] = plan
        plans.count, plans.kept_until, plans.planned_until = plans.count + 1, window.replan, window.end
    return plans


def best_plan(outlook: Outlook, values: Vector) -> Vector | None:
    """A value for each of the outlook's columns."""
    if not len(columns := outlook.columns):
        return np.empty(0)
    matrix = _softened(outlook.matrix.with_columns(columns, values), outlook.soft_rows, outlook.penalties)
    for limits, warm_start in outlook.attempts:
        highs = new_highs(matrix, 0, np.inf, _OPTIONS | limits)
        if len(warm_start):
            set_start(highs, values[warm_start], np.searchsorted(columns, warm_start))
        highs.run()
        found = outcome_of(highs, matrix)
        if found.values is not None:
            return _polished(matrix, matrix.rounded(found.values), limits)[: len(columns)]
        if found.infeasible:
            break
    return None


def _softened(matrix: Matrix, rows: Indices, penalties: Vector) -> Matrix:
    """With a slack column for each limit that these rows have."""
    if not len(rows):
        return matrix
    has_limit = np.isfinite([matrix.row_lower[rows], matrix.row_upper[rows]]).ravel(order="F")
    is_needed = np.append(np.ones(len(matrix.cost), dtype=bool), has_limit)
    return matrix.with_soft_rows(rows, penalties).with_columns(np.flatnonzero(is_needed), np.zeros(len(is_needed)))


def _polished(matrix: Matrix, values: Vector, limits: Options) -> Vector:
    """The next plan inherits any error that rounding has left, so solve again with the integers fixed."""
    integers = np.flatnonzero(matrix.integer)
    if not len(integers) or matrix.admits(values, 1e-8):
        return values
    rest = matrix.with_fixed(integers, values[integers])
    exact = best_plan(Outlook(rest, np.arange(len(values)), [Attempt(limits)]), values)
    return values if exact is None else exact
