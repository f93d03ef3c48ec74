"""What follows from a tank's dimensions. One set of equations serves the model, the bound and the charts."""

from __future__ import annotations

from dataclasses import dataclass

from optmodel.economics import HOURS_PER_YEAR
from optmodel.equipment.tank.instance import Insulation
from optmodel.equipment.tank.schema import TankSpec
from optmodel.physics import tank
from optmodel.physics.quantity import Quantity

FIGURES = (
    *("height_m", "diameter_m", "height_to_diameter", "insulation_mm", "outer_height_m", "outer_diameter_m"),
    *("cooling_k_per_day", "loss_kw", "annual_loss_mwh"),
    *("shell_cost", "insulation_cost", "foundation_cost", "investment", "lost_heat_cost", "lifetime_cost"),
)
"""What a result says of a design."""


@dataclass(frozen=True)
class Design:
    """An upright cylinder, with wall, roof and floor insulated alike. Height and diameter are the water's."""

    spec: TankSpec
    material: Insulation
    diameter_m: Quantity
    height_m: Quantity
    insulation_mm: Quantity

    @classmethod
    def of_diameter(cls, spec: TankSpec, material: Insulation, diameter_m: Quantity, insulation_mm: Quantity) -> Design:
        """As high as the volume needs."""
        return cls(spec, material, diameter_m, spec.tank.volume_m3 / tank.footprint_m2(diameter_m), insulation_mm)

    @property
    def height_to_diameter(self) -> Quantity:
        return self.height_m / self.diameter_m

    @property
    def outer_height_m(self) -> Quantity:
        return self.height_m + 2 * self.insulation_mm / 1000

    @property
    def outer_diameter_m(self) -> Quantity:
        return self.diameter_m + 2 * self.insulation_mm / 1000

    @property
    def surface_m2(self) -> Quantity:
        return tank.surface_m2(self.diameter_m, self.height_m)

    @property
    def conductance_w_per_k(self) -> Quantity:
        return self.surface_m2 * tank.wall_w_per_m2k(self.insulation_mm, self.material.conductivity_w_per_mk)

    @property
    def cooling_k_per_day(self) -> Quantity:
        spec = self.spec
        temperatures_c = spec.test_water_c, spec.cooling_test.air_c
        return tank.daily_cooling_k(self.conductance_w_per_k, spec.tank.volume_m3, *temperatures_c)

    @property
    def loss_kw(self) -> Quantity:
        """Of the full tank."""
        return self.conductance_w_per_k * (self.spec.tank.hot_c - self.spec.tank.ambient_c) / 1000

    @property
    def annual_loss_mwh(self) -> Quantity:
        return self.loss_kw * self.spec.lost_heat.mean_fill_share * HOURS_PER_YEAR / 1000

    @property
    def shell_cost(self) -> Quantity:
        return self.spec.prices.shell_per_m2 * self.surface_m2

    @property
    def insulation_cost(self) -> Quantity:
        outer_m3 = tank.volume_m3(self.outer_diameter_m, self.outer_height_m)
        return self.material.price_per_m3 * (outer_m3 - tank.volume_m3(self.diameter_m, self.height_m))

    @property
    def foundation_cost(self) -> Quantity:
        return self.spec.prices.foundation_per_m2 * tank.footprint_m2(self.outer_diameter_m)

    @property
    def investment(self) -> Quantity:
        return self.shell_cost + self.insulation_cost + self.foundation_cost

    @property
    def lost_heat_cost(self) -> Quantity:
        """Over the tank's life, discounted to today."""
        heat = self.spec.lost_heat
        return self.annual_loss_mwh * heat.price_per_mwh * self.spec.economics.present_value_factor(heat.escalation)

    @property
    def lifetime_cost(self) -> Quantity:
        return self.investment + self.lost_heat_cost
