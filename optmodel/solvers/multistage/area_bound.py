"""A bound from areas that are solved apart, each by its own dynamic programme (Lagrangian decomposition).

An area has its own rows, and trades with the others at their prices. The objectives of all areas add up to the
problem's, and so do their bounds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optmodel.solvers.multistage.passes import Kept, run_pass
from optmodel.solvers.multistage.price_and_fix import precision_of
from optmodel.solvers.multistage.prices import lagrangian_bound
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, Shared
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.multistage.structure import Structure, automata_within
from optmodel.solvers.outcome import Vector

_SHARE_OF_TIME = 0.2


def bound_by_areas(shared: Shared, structure: Structure, priced: Sequence[Store], prices: Vector) -> None:
    """The smallest areas go first: a unit that is large for its area is where the LP errs most."""
    matrix, pace = shared.problem.matrix, shared.within(_SHARE_OF_TIME)
    reduced_cost, bound = matrix.priced(prices).cost, lagrangian_bound(matrix, prices)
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
        if path and -np.inf < base < path.bound:
            shared.prove(bound := bound + path.bound - base, DYNAMIC_PROGRAMMING)
