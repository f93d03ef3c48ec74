"""By how much an LP plant must miss its limits at a given size, and how fast that falls as the size grows.

With the size as a free variable this would be one LP, but one whose dense column takes HiGHS minutes for a year.
With the size fixed it takes seconds, and less from the basis of the size before.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from optmodel.plant.instance import Plant
from optmodel.plant.model import component_blocks, state_plant
from optmodel.plant.sizing.dimension import Dimension
from optmodel.plant.sizing.model import limit_boiler
from optmodel.solvers.algebra import Block
from optmodel.solvers.control import Control
from optmodel.solvers.highs import Options, new_highs
from optmodel.solvers.jobs import Job
from optmodel.solvers.matrix import Matrix

Basis = tuple[list[int], list[int]]
"""The status of each column and row."""

_FROM_A_BASIS: Options = {
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more than the solve.
}


@dataclass(frozen=True)
class Excess:
    amount: float
    """Over the worst limit, in its unit. Negative where all are met with room to spare."""
    slope: float = 0.0
    basis: Basis | None = None


class ExcessModel:
    """Minimise the excess, where each limit may be passed by that much."""

    def __init__(self, plant: Plant, dimension: Dimension, control: Control) -> None:
        self._plant, self._dimension, self._control = plant, dimension, control
        self._basis: Basis | None = None
        store = plant.spec.stores.get(dimension.name)
        self._is_linear = store is None or store.is_linear_in_size
        self._state_at(dimension.largest if self._is_linear else dimension.middle)

    @property
    def is_lp(self) -> bool:
        return not self._matrix.integer.any()

    def at(self, size: float) -> Excess:
        if not self._is_linear and size != self._stated_size:
            self._state_at(size)
        lower, upper = self._matrix.lower.copy(), self._matrix.upper.copy()
        lower[self._column] = upper[self._column] = size
        matrix = replace(self._matrix, lower=lower, upper=upper)
        with Job[Excess](_solve, matrix, self._column, self._basis, self._control.seconds_left) as job:
            excess = job.result(self._control)
        self._basis = excess.basis or self._basis
        return excess

    def _state_at(self, size: float) -> None:
        name, self._stated_size = self._dimension.name, size
        plant = self._plant.resized({name: size})
        model = state_plant(plant, self._control)
        top, block = Block(model), component_blocks(model)[name]
        open_size = block.scalar("size", lower=None)
        if name in plant.producers:
            limit_boiler(block, plant, self._dimension)
        else:
            plant.spec.stores[name].follow_size(block, open_size, plant.timeline.step_h)
        limits = top.get_constraint("limits")
        excess = top.scalar("excess", lower=None if len(limits.rows) else 0)
        limits.add_to_body(-excess)
        model.minimise(excess)
        self._matrix, self._column = model.matrix(), int(open_size.columns[0])


def _solve(matrix: Matrix, column: int, start: Basis | None, seconds: float, send: Callable[[Excess], None]) -> None:
    from highspy import HighsBasis, HighsBasisStatus, HighsModelStatus

    highs = new_highs(matrix, 0, seconds, _FROM_A_BASIS if start else None)
    if start:
        basis, statuses = HighsBasis(), {int(status): status for status in HighsBasisStatus.__members__.values()}
        basis.col_status, basis.row_status = ([statuses[status] for status in part] for part in start)
        highs.setBasis(basis)
    highs.run()
    if highs.getModelStatus() == HighsModelStatus.kOptimal:
        basis = highs.getBasis()
        found = [int(status) for status in basis.col_status], [int(status) for status in basis.row_status]
        send(Excess(highs.getInfo().objective_function_value, highs.getSolution().col_dual[column], found))
    elif highs.getModelStatus() != HighsModelStatus.kTimeLimit:
        send(Excess(math.inf))
