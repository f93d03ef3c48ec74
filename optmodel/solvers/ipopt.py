"""Ipopt for a Pyomo model: a local optimum, again and again as the model changes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Outcome, Vector

if TYPE_CHECKING:
    from optmodel.solvers.graph import Term
    from optmodel.solvers.ipopt_backends import Backend
    from optmodel.solvers.nonlinear import Snapshot

METHOD = "ipopt"
Stop = Literal[
    "converged",
    "out_of_time",
    "iteration_limit",
    "contradiction",
    "locally_infeasible",
    "diverged",
    "undefined",
    "failed",
]

_PROBLEMS_KEPT = 32
_STOPS: dict[str, tuple[Stop, str]] = {
    "Solve_Succeeded": ("converged", "Ipopt converged."),
    "Solved_To_Acceptable_Level": ("converged", "Ipopt converged, to its looser tolerance."),
    "Feasible_Point_Found": ("converged", "Ipopt solved the equations."),
    "User_Requested_Stop": ("out_of_time", "Ipopt ran out of time, or was interrupted."),
    "Maximum_Iterations_Exceeded": ("iteration_limit", "Ipopt reached its limit of iterations."),
    "Infeasible_Problem_Detected": ("locally_infeasible", "Ipopt found no solution from this start; one may exist."),
    "Diverging_Iterates": ("diverged", "The variables grow without end. Give them bounds."),
    "Invalid_Number_Detected": ("undefined", "Ipopt met a value or a derivative that is not a finite number."),
    "Not_Enough_Degrees_Of_Freedom": (
        "failed",
        "There are more equations than free variables. Drop those that repeat.",
    ),
}


@dataclass(frozen=True, kw_only=True)
class LocalOutcome(Outcome):
    """An outcome that also says why Ipopt stopped. It has `values` if the last point meets every constraint.

    As in every outcome, `objective` is minimised: it is the negative of one that the model maximises.
    """

    stop: Stop
    message: str
    iterations: int = 0


class Ipopt:
    """Solves one model as it stands at each call, starting from the values of its variables.

    Each expression is translated once. Ipopt sees only the free variables and the constraints that hold one, so
    the parts of a model that are fixed or deactivated cost little, and need not be differentiable. The derivatives
    are kept for the latest choices of what is free and active.
    """

    def __init__(
        self,
        model: Any,
        *,
        backend: str | None = None,
        tolerance: float = 1e-6,
        options: Mapping[str, float | str] | None = None,
    ) -> None:
        """`backend` is "cyipopt" or "casadi", `tolerance` how far a constraint may be off, `options` Ipopt's own."""
        from optmodel.solvers.ipopt_backends import choose_backend
        from optmodel.solvers.nonlinear import Reader

        self._backend = choose_backend(backend)
        self._reader = Reader(model)
        self._graph = self._reader.graph
        self._tolerance = tolerance
        self._options = {
            "print_level": 0,
            "sb": "yes",  # No banner.
            "option_file_name": "",  # A stray ipopt.opt must not change the answer.
            "bound_relax_factor": 0.0,  # Just beyond a bound, a root or a logarithm may be undefined.
            "check_derivatives_for_naninf": "yes",  # The linear solver can crash on them.
            "constr_viol_tol": tolerance / 10,
            "acceptable_constr_viol_tol": tolerance,
            **(options or {}),
        }
        self._prepared = lru_cache(maxsize=_PROBLEMS_KEPT)(self._prepare)

    @property
    def variables(self) -> list[Any]:
        """The variable of each entry of an outcome's `values`. An entry is NaN if that solve did not use it."""
        return [leaf for leaf in self._graph.leaves if leaf.is_variable_type()]

    def solve(self, control: Control, *, keep_last_point: bool = False) -> LocalOutcome:
        """Load a solution into the model, if one is found.

        A failed solve is an outcome. It changes nothing, unless the caller wants to go on from the last point.
        """
        if control.expired:
            return LocalOutcome(METHOD, stop="out_of_time", message=_STOPS["User_Requested_Stop"][1])
        now = self._reader.snapshot()
        free = frozenset(now.free)
        movable = np.array([not free.isdisjoint(row.term.leaves) for row in now.rows], dtype=bool)
        if fault := self._contradiction(now, movable):
            return LocalOutcome(METHOD, bound=math.inf, stop="contradiction", message=fault)
        if not free:
            return self._judged(now, now.start, "converged", "Every variable is fixed.", 0)

        terms = tuple(row.term for row, moves in zip(now.rows, movable, strict=True) if moves)
        backend, held = self._prepared(now.objective.term, now.sign, terms, now.free)
        columns, point = list(now.free), now.start.copy()
        bounds, limits = (now.lower[columns], now.upper[columns]), (now.row_lower[movable], now.row_upper[movable])
        with control.stopping_on_interrupt():  # CasADi would swallow a KeyboardInterrupt.
            run = backend.run(point[columns], point[held], bounds, limits, lambda: control.expired)
        point[columns] = np.clip(run.point, *bounds)
        if keep_last_point and np.isfinite(point[columns]).all():
            for leaf in columns:
                self._graph.leaves[leaf].set_value(float(point[leaf]), skip_validation=True)
        failure: tuple[Stop, str] = ("failed", f"Ipopt stopped with the status {run.status}.")
        return self._judged(now, point, *_STOPS.get(run.status, failure), run.iterations)

    def load(self, outcome: Outcome) -> None:
        """Put an earlier solution back into the model, with the values that were fixed at the time."""
        assert outcome.values is not None
        for variable, value in zip(self.variables, outcome.values.tolist(), strict=False):
            if not math.isnan(value):
                variable.set_value(value, skip_validation=True)

    def _prepare(
        self, objective: Term, sign: int, rows: tuple[Term, ...], free: tuple[int, ...]
    ) -> tuple[Backend, list[int]]:
        """Ipopt with the derivatives of one problem, and the leaves that it holds constant."""
        from optmodel.solvers.graph import stacked
        from optmodel.solvers.ipopt_backends import Problem

        held = sorted(objective.leaves.union(*(row.leaves for row in rows)).difference(free))
        problem = Problem(self._graph.symbols(free), self._graph.symbols(held), sign * objective.symbol, stacked(rows))
        return self._backend(problem, self._options), held

    def _contradiction(self, now: Snapshot, movable: Any) -> str | None:
        """What rules out a solution before any search."""
        for leaf in np.flatnonzero(now.lower > now.upper):
            return f"The lower bound of {self._graph.leaves[leaf].name} is above its upper bound."
        for row in np.flatnonzero(now.row_lower > now.row_upper):
            return f"The lower limit of {now.rows[row].component.name} is above its upper limit."
        for row in np.flatnonzero((now.violations(now.start) > self._tolerance) & ~movable):
            return f"{now.rows[row].component.name} does not hold, and all its variables are fixed."
        return None

    def _judged(self, now: Snapshot, point: Vector, stop: Stop, message: str, iterations: int) -> LocalOutcome:
        """What the point is worth, whatever Ipopt says of it."""
        objective, violations = now.sign * float(now.evaluate(point)[0]), now.violations(point)
        holds = violations.max(initial=0) <= self._tolerance
        if stop == "undefined" or not math.isfinite(objective):
            stop, message = "undefined", self._undefined_part(now, point) or message
        elif not holds:
            worst = now.rows[int(violations.argmax())].component.name
            message += f" The constraint furthest from holding is {worst}."
            stop = "failed" if stop == "converged" else stop
        if not (holds and math.isfinite(objective)):
            return LocalOutcome(METHOD, stop=stop, message=message, iterations=iterations)
        values = point[[place for place, leaf in enumerate(self._graph.leaves) if leaf.is_variable_type()]]
        outcome = LocalOutcome(METHOD, values, objective, stop=stop, message=message, iterations=iterations)
        self.load(outcome)
        return outcome

    def _undefined_part(self, now: Snapshot, point: Vector) -> str | None:
        for row in (now.objective, *now.rows):
            if not self._graph.is_smooth(row.term, now.free, point):
                return (
                    f"{row.component.name} or its derivative is undefined at the point that Ipopt reached. "
                    "Bound its variables, or start them, away from a zero divisor, root or logarithm."
                )
        return None
