"""By how much an LP plant must miss its limits at a given size, and how fast that falls as the size grows.

With the size as a free variable this would be one LP, but one whose dense column takes HiGHS minutes for a year.
With the size fixed it takes seconds, and less from the basis of the size before.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from optmodel.plant.components.purchase import SizeTerms
from optmodel.plant.instance import Plant
from optmodel.plant.model import purchase_blocks, state_plant
from optmodel.plant.sizing.dimension import Dimension
from optmodel.solvers.algebra import Block, constant
from optmodel.solvers.control import Control
from optmodel.solvers.parametric import Basis, Parametric


@dataclass(frozen=True)
class Excess:
    amount: float
    """Over the worst limit, in its unit. Negative where all are met with room to spare."""
    slope: float = 0.0


class ExcessModel:
    """Minimise the excess, where each limit may be passed by that much."""

    def __init__(self, plant: Plant, dimension: Dimension, control: Control) -> None:
        self._plant, self._dimension, self._control = plant, dimension, control
        self._basis: Basis | None = None
        self._lp = self._stated_at(dimension.largest)

    @property
    def is_lp(self) -> bool:
        return not self._lp.matrix.integer.any()

    def at(self, size: float) -> Excess:
        lp = self._stated_at(size) if self._dimension.purchase.has_surface else self._lp
        if (tangent := lp.tangent_at({"size": size}, self._basis, self._control)) is None:
            return Excess(math.inf)
        self._basis = tangent.basis or self._basis
        return Excess(tangent.objective, lp.cut_of(tangent).slopes["size"])

    def _stated_at(self, size: float) -> Parametric:
        name = self._dimension.name
        plant = self._plant.resized({name: size})
        model = state_plant(plant, self._control)
        top, block = Block(model), purchase_blocks(model)[name]
        open_size = block.scalar("size")
        surface = size ** (2 / 3) * (1 + 2 * open_size / size) / 3  # Its tangent.
        plant.purchases[name].follow_size(block, plant, SizeTerms(open_size, surface, constant(1.0), size))
        limits = top.get_constraint("limits")
        excess = top.scalar("excess", lower=None if len(limits.rows) else 0)
        limits.add_to_body(-excess)
        model.minimise(excess)
        return Parametric(model.matrix(), *model.steps_and_families(), ["size"], np.array(open_size.columns))
