"""Heat that a process has to spare."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from optmodel.plant.components.context import Context
from optmodel.plant.components.producer import Producer
from optmodel.plant.varying import Varies
from optmodel.solvers.outcome import Vector


class WasteHeat(Producer):
    """A source of waste heat. What is not taken is lost at no cost.

    heat[t] <= min(source_mw[t], availability[t] * max_mw)
    """

    type: Literal["waste_heat"]
    source_mw: Annotated[float | str | None, Varies("load", 0)] = Field(
        None, description="The heat on offer. By default all that `max_mw` and `availability` allow."
    )
    renewable: bool = Field(False, description="Whether its heat counts toward the renewable share.")

    def is_renewable(self, plant: Context) -> bool:
        return self.renewable

    def _fit_mw(self, plant: Context) -> Vector:
        return np.minimum(
            super()._fit_mw(plant), plant.values(self.max_mw if self.source_mw is None else self.source_mw)
        )
