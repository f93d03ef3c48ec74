"""Capacity that a unit holds for a reserve market."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.plant.components.component import MOST_MW, Megawatts
from optmodel.plant.components.context import Context
from optmodel.plant.varying import Varies
from optmodel.solvers.algebra import Block, Expression
from optmodel.solvers.outcome import Vector

CapacityPrice = Annotated[float | str, Varies("capacity_price", 0)]


class Reserve(Section):
    """Electric capacity that is paid for being held. It is taken never to be called.

    Upward reserve is more power or less consumption. With either, the unit must stay within its load range:
    least[t] * on[t] <= lowest[t],    highest[t] <= available[t] * on[t]
    """

    up_price_per_mw_h: CapacityPrice = Field(0.0, description="Paid for each MW of upward reserve, for an hour.")
    down_price_per_mw_h: CapacityPrice = Field(0.0, description="The same for downward reserve.")
    max_mw: Megawatts = Field(MOST_MW, description="The most that it may offer each way.")
    symmetric: bool = Field(False, description="Whether it must offer as much down as up.")

    def add_to(
        self, block: Block, output: Expression, made_per_output: Vector, most_mw: Vector, plant: Context
    ) -> Expression:
        """Add `highest` and `lowest`, the outputs that a call could ask for. Returns the revenue per hour."""
        ratio, prices = np.abs(made_per_output), self._prices(plant)
        wanted = {way: (sum(prices.values()) if self.symmetric else price) > 0 for way, price in prices.items()}
        up, down = (
            block.variable(f"reserve_{way}", upper=np.minimum(self.max_mw, ratio * most_mw) * wanted[way])
            for way in prices
        )
        if self.symmetric:
            block.constraint("symmetric_reserve", up == down)
        above, below = (up, down) if made_per_output.max() > 0 else (down, up)
        per_mw = 1 / np.maximum(ratio, 1e-6)
        block.expression("highest", output + above * per_mw)
        block.expression("lowest", output - below * per_mw)
        return up * prices["up"] + down * prices["down"]

    def revenue(self, columns: Mapping[str, Vector], plant: Context) -> Vector:
        """By step."""
        per_h = (columns[f"reserve_{way}_mw"] * price for way, price in self._prices(plant).items())
        return sum(per_h, plant.values(0)) * plant.timeline.step_h

    def _prices(self, plant: Context) -> dict[str, Vector]:
        return {"up": plant.values(self.up_price_per_mw_h), "down": plant.values(self.down_price_per_mw_h)}
