"""A bound from areas that are solved apart, each by its own dynamic programme (Lagrangian decomposition).

An area has its own rows, and trades with the others at their prices. The objectives of all areas add up to the
problem's, and so do their bounds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optmodel.solvers.matrix import Matrix
from optmodel.solvers.multistage.passes import Kept, run_pass
from optmodel.solvers.multistage.price_and_fix import precision_of
from optmodel.solvers.multistage.prices import lagrangian_bound
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, Shared
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.multistage.structure import Structure, automata_within
from optmodel.solvers.outcome import Vector

_WORTHWHILE = 0.25  # Of an area's excess, what its own programme must prove, or windows do better there.
_SHARE_OF_TIME = 0.2


class Remainder(NamedTuple):
    """The part of the objective that is still to be bounded, its prices, and the bound of the other part."""

    matrix: Matrix
    prices: Vector
    proven: float


def bound_by_areas(shared: Shared, structure: Structure, priced: Sequence[Store], prices: Vector) -> Remainder:
    """The smallest areas go first: a unit that is large for its area is where the LP errs most."""
    matrix, pace = shared.problem.matrix, shared.within(_SHARE_OF_TIME)
    reduced_cost, bound = matrix.priced(prices).cost, lagrangian_bound(matrix, prices)
    rest = Remainder(matrix, prices, 0.0)
    for number, area in sorted(enumerate(structure.areas), key=lambda pair: len(pair[1].logic)):
        if pace.expired:
            break
        is_own = structure.area_of_rows == number
        part = replace(
            matrix,
            cost=matrix.worth(prices * is_own) + reduced_cost * (structure.area_of_columns == number),
            offset=0.0,
            row_lower=np.where(is_own, matrix.row_lower, -np.inf),
            row_upper=np.where(is_own, matrix.row_upper, np.inf),
        )
        stores = [store for store in area.stores if store not in priced]
        kept = Kept(stores, automata_within(area.logic, structure.quick_states))
        path = run_pass(shared.problem.with_matrix(part), kept, precision_of(shared), pace, prices * is_own)
        base = lagrangian_bound(part, prices * is_own)
        if path is None or not np.isfinite(base) or path.bound <= base:
            continue
        shared.prove(bound := bound + path.bound - base, DYNAMIC_PROGRAMMING)
        best = shared.best.values
        if best is not None and path.bound - base > _WORTHWHILE * (part.objective(best) - base):
            cost = rest.matrix.cost - part.cost
            rest = Remainder(replace(matrix, cost=cost), rest.prices * ~is_own, rest.proven + path.bound)
    return rest
