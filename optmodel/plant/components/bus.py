"""The networks that components feed and draw on."""

from __future__ import annotations

from typing import Literal

import numpy as np
from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.solvers.algebra import Expression, total
from optmodel.solvers.outcome import Vector

ELECTRICITY = "electricity"
"""The bus that every plant has besides those for heat, and the carrier of any bus like it."""
COLD = "cold_water"


def kind_of(carrier: str) -> str:
    """What a unit gives to such a bus."""
    return {COLD: "cooling", ELECTRICITY: "power"}.get(carrier, "heat")


class Bus(Section):
    """A network or a steam header. Its flows are in MW, and on a cold one cooling counts as positive."""

    carrier: Literal["hot_water", "steam", "cold_water", "electricity"] = Field(
        "hot_water", description="What it carries."
    )
    pressure_bar: float | None = Field(None, gt=0, lt=220, description="Of a steam header, absolute.")


class Balance:
    """Collects, for each bus, what is supplied and drawn. The two are equal in every step."""

    def __init__(self, steps: int) -> None:
        self._steps = steps
        self.flows_mw: dict[str, list[Expression | Vector]] = {}

    def supply(self, bus: str, flow_mw: Expression | Vector) -> None:
        self.flows_mw.setdefault(bus, []).append(flow_mw)

    def draw(self, bus: str, flow_mw: Expression | Vector) -> None:
        self.supply(bus, -flow_mw)

    def surplus_mw(self, bus: str) -> Expression:
        return total([np.zeros(self._steps), *self.flows_mw.get(bus, ())])
