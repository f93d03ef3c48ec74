"""The keys of a plant's instance file."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.section import Header, KeyFault, suggestion
from optmodel.inputs.series import SeriesSpec, TimeSpec
from optmodel.plant.components.boiler import Boiler
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.components.demand import Demand
from optmodel.plant.components.fuel import Fuel
from optmodel.plant.components.store import GenericStore, HotWaterTank
from optmodel.plant.varying import series_uses


class PlantSpec(Header):
    """The least-cost schedule of a plant."""

    kind: Literal["dispatch"] = Field(description="The kind of study.")
    time: TimeSpec = Field(default_factory=TimeSpec, description="The horizon. By default that of the demand.")
    series: dict[str, SeriesSpec] = Field({}, description="Time series, by name.")
    demands: dict[str, Demand] = Field(min_length=1, description="Heat loads, by name.")
    fuels: dict[str, Fuel] = Field({}, description="Fuels, by name.")
    units: dict[str, Annotated[Boiler | Cooler, Field(discriminator="type")]] = Field(
        min_length=1, description="Boilers and coolers, by name."
    )
    stores: dict[str, Annotated[GenericStore | HotWaterTank, Field(discriminator="type")]] = Field(
        {}, description="Heat stores, by name."
    )

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        owners: dict[str, str] = {}
        for group in ("demands", "units", "stores"):
            for name in getattr(self, group):
                if owners.setdefault(name, group) != group:
                    raise KeyFault(f"{group}.{name}", f"has the name of {owners[name]}.{name}. Rename one.")
        for name, unit in self.units.items():
            if isinstance(unit, Boiler) and unit.fuel not in self.fuels:
                fault = f'names "{unit.fuel}", which is not under [fuels].'
                raise KeyFault(f"units.{name}.fuel", f"{fault} {suggestion(unit.fuel, self.fuels)}")
        for key, name, _ in series_uses(self):
            if name not in self.series:
                is_number = name.strip(" -").replace(".", "").replace(",", "").isdigit()
                cure = "Write a number without quotes." if is_number else suggestion(name, self.series)
                raise KeyFault(key, f'names "{name}", which is not under [series]. {cure}')
        return self
