"""The keys of a plant's instance file."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.money import Economics
from optmodel.inputs.section import Header, KeyFault, Section, suggestion
from optmodel.inputs.series import SeriesSpec, TimeSpec
from optmodel.plant.components.boiler import Boiler
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.components.demand import Demand
from optmodel.plant.components.fuel import Fuel
from optmodel.plant.components.store import GenericStore, HotWaterTank
from optmodel.plant.limits import Limits
from optmodel.plant.rules.keys import Rules
from optmodel.plant.varying import Load, series_uses


class Measured(Section):
    """What one boiler gave. A boiler without such a table did not run."""

    heat_mw: Load = Field(description="Its measured heat output.")


class PlantSpec(Header):
    """The keys that all studies of a plant share."""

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
    limits: Limits = Field(default_factory=Limits, description="Limits over the whole horizon.")
    rules: Rules = Field(default_factory=Rules, description="How the plant is controlled today.")
    baseline: dict[str, Measured] = Field(
        {}, description="For dispatch: a measured schedule, by boiler, as the baseline in place of the rule."
    )
    economics: Economics | None = Field(None, description="The terms for the NPV.")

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
        boilers = [name for name, unit in self.units.items() if isinstance(unit, Boiler)]
        for key, names in (("rules.order", self.rules.order), ("baseline", list(self.baseline))):
            for name in set(names) - set(boilers):
                raise KeyFault(key, f'names "{name}", which is not a boiler. {suggestion(name, boilers)}')
        for key, name, _ in series_uses(self):
            if name not in self.series:
                is_number = name.strip(" -").replace(".", "").replace(",", "").isdigit()
                cure = "Write a number without quotes." if is_number else suggestion(name, self.series)
                raise KeyFault(key, f'names "{name}", which is not under [series]. {cure}')
        return self


class DispatchSpec(PlantSpec):
    """The least-cost schedule of a plant, and what it saves against how the plant runs today."""

    kind: Literal["dispatch"] = Field(description="The kind of study.")
