"""What a search found, kept apart from why it stopped."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optmodel.errors import SolverError
from optmodel.result import Status, relative_gap

Vector = NDArray[np.float64]

# Solvers accept a row that is off by about 1e-7, so no smaller gap can be told from zero.
_ROUNDING = 1e-7
# A solution may miss each row by 1e-5, and so be cheaper than the optimum by about that share.
_BOUND_ROUNDING = 1e-5


@dataclass(frozen=True)
class Outcome:
    """The state of a minimisation. An infinite bound proves that there is no solution."""

    method: str
    values: Vector | None = None
    objective: float = math.inf
    bound: float = -math.inf

    @property
    def infeasible(self) -> bool:
        return self.values is None and self.bound == math.inf

    def status(self, gap: float) -> Status:
        if self.values is None:
            return "infeasible" if self.infeasible else "no_solution"
        proven = relative_gap(self.objective, self.bound)
        return "optimal" if proven is not None and proven <= gap + _ROUNDING else "feasible"

    def is_settled(self, gap: float) -> bool:
        return self.status(gap) in ("optimal", "infeasible")

    def merged(self, other: Outcome) -> Outcome:
        """The better solution and the better bound of two searches of one problem.

        A bound above a solution, beyond rounding, is a fault in a search. It is never passed off as a proof.
        """
        best = other if other.objective < self.objective else self
        bound = max(self.bound, other.bound)
        methods = " + ".join(dict.fromkeys([*self.method.split(" + "), *other.method.split(" + ")]))
        if bound > best.objective + _BOUND_ROUNDING * max(abs(best.objective), 100):
            raise SolverError(
                f"The search ({methods}) claims a bound of {bound:.10g}, but has a checked solution of "
                f"{best.objective:.10g}. Look for sizes or prices that differ by many orders of magnitude, "
                "or try --method milp."
            )
        return Outcome(methods, best.values, best.objective, min(bound, best.objective))
