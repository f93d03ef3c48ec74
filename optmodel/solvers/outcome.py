"""What a search found, kept apart from why it stopped."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optmodel.result import Status, relative_gap

Vector = NDArray[np.float64]

# Solvers accept a row that is off by about 1e-7, so no smaller gap can be told from zero.
_ROUNDING = 1e-7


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
        """The better solution and the better bound of two searches of one problem."""
        best = other if other.objective < self.objective else self
        bound = max(self.bound, other.bound)
        if best.values is not None and bound == math.inf:  # A checked solution outweighs a claim of none.
            bound = min(self.bound, other.bound)
        methods = dict.fromkeys([*self.method.split(" + "), *other.method.split(" + ")])
        return Outcome(" + ".join(methods), best.values, best.objective, min(bound, best.objective))
