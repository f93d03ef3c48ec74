"""The networks that components feed and draw on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.solvers.outcome import Vector

ELECTRICITY = "electricity"
"""The bus that every plant has besides those for heat."""


class Bus(Section):
    """A hot-water network or a steam header. Its flows are heat, in MW."""

    carrier: Literal["hot_water", "steam"] = Field("hot_water", description="What it carries.")
    pressure_bar: float | None = Field(None, gt=0, lt=220, description="Of a steam header, absolute.")


class Term(NamedTuple):
    """factors[t] * flow[t]. A flow is a Pyomo variable or expression by step, or a list of numbers."""

    factors: Sequence[float]
    flow: Any


class Balance:
    """Collects, for each bus, what is supplied and drawn. The two are equal in every step."""

    def __init__(self, steps: int) -> None:
        self._steps = steps
        self.terms: defaultdict[str, list[Term]] = defaultdict(list)

    def supply(self, bus: str, flow: Any, factor: float | Vector = 1.0) -> None:
        self.terms[bus].append(Term(np.broadcast_to(factor, self._steps).tolist(), flow))

    def draw(self, bus: str, flow: Any, factor: float | Vector = 1.0) -> None:
        self.supply(bus, flow, -factor)

    def surplus_mw(self, bus: str, t: int) -> Any:
        return sum(factors[t] * flow[t] for factors, flow in self.terms[bus])
