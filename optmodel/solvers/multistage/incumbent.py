"""The solution that is being improved, and the prices of the coupling rows that it is improved at.

It meets the local rows. It may miss a coupling row, whose price then rises.
"""

from __future__ import annotations

import numpy as np

from optmodel.solvers.multistage.passes import with_columns_fixed
from optmodel.solvers.multistage.pool import Pool
from optmodel.solvers.multistage.prices import is_one_lp
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.repair import polished, polished_whole, with_globals_fitted
from optmodel.solvers.multistage.shared import Shared
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.outcome import Vector

_BALANCING_ROUNDS = 8
_GOLDEN = 0.618  # Shifts by this share of a window never put a seam where one has just been.


class Incumbent:
    def __init__(self, shared: Shared, structure: Structure | None) -> None:
        self._shared, self._pool, self._shift = shared, Pool(shared.problem), 0
        self._values: Vector | None = None
        is_continuous = ~shared.problem.matrix.integer & ~shared.problem.is_global
        is_continuous[structure.logic_columns if structure else []] = False
        self._can_balance = shared.problem.coupling.rows_with(is_continuous).any()

    @property
    def values(self) -> Vector | None:
        """The other side of the search may have found a better one."""
        known = [each for each in (self._values, self._shared.best.values) if each is not None]
        return min(known, key=self.priced(None).matrix.objective, default=None)

    @property
    def coupling_prices(self) -> Vector:
        return self._pool.prices

    def start_from(self, prices: Vector) -> None:
        """Of all rows."""
        self._pool = Pool(self._shared.problem, prices[self._shared.problem.coupling_rows])

    def priced(self, globals_as_in: Vector | None) -> Multistage:
        problem = self._shared.problem.at_coupling_prices(self._pool.prices)
        return problem if globals_as_in is None else with_columns_fixed(problem, problem.free_globals, globals_as_in)

    def submit(self, values: Vector, method: str) -> None:
        """Polish the values, and splice them with what is known."""
        shared, problem, control = self._shared, self._shared.problem, self._shared.control
        shared.offer(values := with_globals_fitted(problem, values, control), method)
        self._shift += round(_GOLDEN * 2 * problem.window_steps)
        found = polished(self.priced(values), values, control, shared.cores, self._shift)
        if is_one_lp(problem) or (found is None and len(problem.free_globals)):
            whole = polished_whole(problem.matrix, values if found is None else found, control)
            found = found if whole is None else whole
        if found is None:
            return
        is_unconcerned = shared.offer(found, method) and not self._pool.prices.any()
        if is_unconcerned or not self._can_balance or not self._is_balanced(found, method):
            if shared.best.values is not None:
                self._pool.keep(shared.best.values)
            spliced = self._pool.add(found, control)
            shared.offer(spliced, method)
            self._values = found if spliced is None else spliced

    def _is_balanced(self, values: Vector, method: str) -> bool:
        """Whether the flows alone, polished at other prices and mixed, can be brought to the coupling rows' limits."""
        shared, pool = self._shared, Pool(self._shared.problem, self._pool.prices)
        problem, found, balanced = with_columns_fixed(shared.problem, shared.problem.free_globals, values), values, None
        for _ in range(_BALANCING_ROUNDS):
            least, mixed = (
                problem.at_coupling_prices(pool.prices).matrix.objective(found),
                pool.add(found, shared.control),
            )
            balanced = mixed if shared.offer(mixed, method) else balanced
            if pool.hope - least <= shared.allowance(0.2):
                break
            priced = problem.at_coupling_prices(pool.prices)
            again = polished(priced, values, shared.control, shared.cores, self._shift)
            found = found if again is None else again
        if balanced is None or np.any((pool.prices == 0) & (self._pool.prices != 0)):
            return False
        self._pool, self._values = Pool(shared.problem, (pool.prices + self._pool.prices) / 2), balanced
        return True
