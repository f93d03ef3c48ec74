"""The keys of a tank design's instance file."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.money import Economics, Rate
from optmodel.inputs.section import Header, KeyFault, Section

BUILT_IN_MATERIALS: dict[str, dict[str, float]] = {
    "rock_wool": {"conductivity_w_per_mk": 0.04, "price_per_m3": 250},
    "polyurethane": {"conductivity_w_per_mk": 0.025, "price_per_m3": 450, "max_c": 120},
    "foam_glass": {"conductivity_w_per_mk": 0.075, "price_per_m3": 160},
}
"""The materials of Labidi et al. (2014), who print no properties: 100, 50 and 150 mm of them do about the same.

Prices, in EUR, and the temperature limit are assumptions.
"""


class Water(Section):
    """What the tank holds. These keys mean what they do in a `hot_water` store."""

    volume_m3: float = Field(ge=0.01, le=1e6, description="Volume of water.")
    hot_c: float = Field(gt=0, le=200, description="Temperature at the top.")
    cold_c: float = Field(ge=0, le=200, description="Temperature at the bottom: the network's return.")
    ambient_c: float = Field(10.0, ge=-60, le=60, description="Mean temperature around the tank.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, colder_c in (("cold_c", self.cold_c), ("ambient_c", self.ambient_c)):
            if colder_c >= self.hot_c:
                raise KeyFault(key, f"({colder_c}) should be below hot_c ({self.hot_c}).")
        return self


class LostHeat(Section):
    """What the heat that leaks from the tank is worth."""

    price_per_mwh: float = Field(ge=0, le=1e9, description="The cost of making it again.")
    escalation: Rate = Field(0.0, description="Yearly rise of that price: 0.02 for 2 %.")
    mean_fill_share: float = Field(
        0.5, ge=0, le=1, description="How full of hot water the tank is, on average. The loss is in proportion."
    )


class BuildingPrices(Section):
    """What the tank costs apart from its insulation. The defaults are assumptions, in EUR."""

    shell_per_m2: float = Field(
        300.0, ge=0, le=1e12, description="Steel and cladding, per m² of wall, roof and floor. The default is assumed."
    )
    foundation_per_m2: float = Field(
        250.0,
        ge=0,
        le=1e12,
        description="Foundation and land, per m² under the insulated tank. The default is assumed.",
    )


class Material(Section):
    """An insulation to compare. `rock_wool`, `polyurethane` and `foam_glass` have defaults, with assumed prices."""

    conductivity_w_per_mk: float | None = Field(None, ge=0.001, le=10, description="Thermal conductivity.")
    price_per_m3: float | None = Field(None, ge=0, le=1e12, description="Price of the insulation, fitted.")
    max_c: float | None = Field(None, description="The hottest water that it stands.")


class DesignLimits(Section):
    """What a design must keep to."""

    cooling_k_per_day: float | None = Field(None, gt=0, description="Most cooling in the test. By default no limit.")
    outer_height_m: float | None = Field(None, gt=0, description="Greatest height, with the insulation.")
    outer_diameter_m: float | None = Field(None, gt=0, description="Greatest diameter, with the insulation.")
    min_height_to_diameter: float = Field(0.25, ge=0.02, le=50, description="The flattest shape.")
    max_height_to_diameter: float = Field(5.0, ge=0.02, le=50, description="The slimmest shape.")
    max_insulation_mm: float = Field(1000.0, ge=0, le=5000, description="The thickest insulation.")
    insulation_step_mm: float | None = Field(
        None, ge=1, description="Insulation comes in layers of this thickness. By default in any thickness."
    )

    @property
    def most_layers(self) -> int:
        return int(self.max_insulation_mm / self.insulation_step_mm + 1e-9) if self.insulation_step_mm else 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        for low, high in (
            ("min_height_to_diameter", "max_height_to_diameter"),
            ("insulation_step_mm", "max_insulation_mm"),
        ):
            if (getattr(self, low) or 0) > getattr(self, high):
                raise KeyFault(low, f"({getattr(self, low)}) is above {high} ({getattr(self, high)}).")
        return self


class CoolingTest(Section):
    """The cooling per day is that of a full tank, left alone for 24 hours."""

    water_c: float | None = Field(None, gt=0, le=200, description="The water at the start. By default tank.hot_c.")
    air_c: float = Field(0.0, ge=-60, le=60, description="The air around the tank.")


class TankSpec(Header):
    """The shape and the insulation that give a hot-water tank its least lifetime cost."""

    kind: Literal["tank-design"] = Field(description="The kind of study.")
    tank: Water = Field(description="Volume and temperatures.")
    lost_heat: LostHeat = Field(description="The worth of the heat that is lost.")
    economics: Economics = Field(description="The tank's life, and the interest.")
    prices: BuildingPrices = Field(default_factory=BuildingPrices, description="Shell and foundation.")
    materials: dict[str, Material] = Field(
        default_factory=lambda: {name: Material() for name in BUILT_IN_MATERIALS},
        min_length=1,
        description="The insulations to compare, by name. By default the three that are built in.",
    )
    limits: DesignLimits = Field(default_factory=DesignLimits, description="Cooling, site, shape and thickness.")
    cooling_test: CoolingTest = Field(default_factory=CoolingTest, description="The temperatures of the cooling test.")

    @property
    def test_water_c(self) -> float:
        return self.cooling_test.water_c or self.tank.hot_c

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (air_c := self.cooling_test.air_c) >= self.test_water_c:
            raise KeyFault("cooling_test.air_c", f"({air_c}) should be below the water's {self.test_water_c} °C.")
        for name, material in self.materials.items():
            for key in ("conductivity_w_per_mk", "price_per_m3"):
                if name not in BUILT_IN_MATERIALS and getattr(material, key) is None:
                    cure = f"Add it; only {', '.join(BUILT_IN_MATERIALS)} have defaults."
                    raise KeyFault(f"materials.{name}.{key}", f"is missing. {cure}")
        return self
