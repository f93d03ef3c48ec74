"""Limits over the whole horizon."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pyomo.core as pyo
from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.plant.components.component import weighted_sum

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant


class Limits(Section):
    """Limits over the whole horizon.

    sum(renewable heat) >= min_renewable_share * sum(all heat)    (Labidi et al., 2014, Eqs. 16 and 22)
    """

    min_renewable_share: float = Field(
        0.0, ge=0, le=1, description="The contractual wood share: 0.92 for 92 % of the heat produced."
    )

    def shortfall_per_mwh(self, plant: Plant) -> dict[str, float]:
        """How much each boiler's heat adds to the renewable heat that is missing."""
        fuels = plant.spec.fuels
        return {name: self.min_renewable_share - fuels[unit.fuel].renewable for name, unit in plant.boilers.items()}

    def allows(self, renewable_share: float | None) -> bool:
        return renewable_share is None or renewable_share >= self.min_renewable_share - 1e-9

    def add_to(self, model: pyo.ConcreteModel, plant: Plant) -> None:
        weights = {name: weight for name, weight in self.shortfall_per_mwh(plant).items() if weight}
        if self.min_renewable_share and weights:
            shortfall = sum(weighted_sum(plant.values(w), model.units[name].heat) for name, w in weights.items())
            model.renewable_share = pyo.Constraint(expr=shortfall <= 0)
