"""The keys of a plant's instance file."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, SerializeAsAny, WrapValidator, model_validator

from optmodel.inputs.money import Economics
from optmodel.inputs.section import Header, KeyFault, Section, suggestion
from optmodel.inputs.series import SeriesSpec, TimeSpec
from optmodel.plant.components.bus import ELECTRICITY, Bus
from optmodel.plant.components.catalogue import AnyStore, AnyUnit
from optmodel.plant.components.component import Connected
from optmodel.plant.components.converter import Converter
from optmodel.plant.components.demand import Demand
from optmodel.plant.components.fuel import Fuel
from optmodel.plant.components.grid import GRID, Grid
from optmodel.plant.components.own import own_or_built_in
from optmodel.plant.components.producer import Producer
from optmodel.plant.foresight.keys import Foresight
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
    buses: dict[str, Bus] = Field(
        default_factory=lambda: {"heat": Bus()},
        min_length=1,
        description="Hot-water networks and steam headers, by name. By default one.",
    )
    grid: Grid | None = Field(None, description="The connection to the electricity grid.")
    demands: dict[str, Demand] = Field(min_length=1, description="Heat loads, by name.")
    fuels: dict[str, Fuel] = Field({}, description="Fuels, by name.")
    units: dict[str, Annotated[AnyUnit, WrapValidator(own_or_built_in), SerializeAsAny()]] = Field(
        min_length=1, description="What makes, converts or dumps heat, by name."
    )
    stores: dict[str, AnyStore] = Field({}, description="Heat stores, by name.")
    limits: Limits = Field(default_factory=Limits, description="Limits over the whole horizon.")
    rules: Rules = Field(default_factory=Rules, description="How the plant is controlled today.")
    baseline: dict[str, Measured] = Field(
        {}, description="For dispatch: a measured schedule, by boiler, as the baseline in place of the rule."
    )
    economics: Economics | None = Field(None, description="The terms for the NPV.")

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        owners = {GRID: "the grid"} if self.grid else {}
        for group in ("demands", "units", "stores"):
            for name, component in getattr(self, group).items():
                if owners.setdefault(name, f"{group}.{name}") != f"{group}.{name}":
                    raise KeyFault(f"{group}.{name}", f"has the name of {owners[name]}. Rename one.")
                self._check_connections(f"{group}.{name}", component)
        for name, store in self.stores.items():
            if misfit := store.misfit(self):
                key, fault = misfit.split(" ", 1)
                raise KeyFault(f"stores.{name}.{key}", fault)
        if ELECTRICITY in self.buses:
            raise KeyFault(f"buses.{ELECTRICITY}", "is there in every plant. Remove this table.")
        producers = [name for name, unit in self.units.items() if isinstance(unit, Producer)]
        for key, names, known, noun in (
            ("rules.order", self.rules.order, producers, "a boiler or other producer"),
            ("baseline", self.baseline, producers, "a boiler or other producer"),
            ("limits.max_starts", self.limits.max_starts, producers, "a boiler or other producer"),
            ("limits.max_fuel_mwh", self.limits.max_fuel_mwh, self.fuels, "under [fuels]"),
            ("limits.fuel_cut", self.limits.fuel_cut, self.fuels, "under [fuels]"),
        ):
            for name in set(names) - set(known):
                raise KeyFault(key, f'names "{name}", which is not {noun}. {suggestion(name, known)}')
        for key, name, _ in series_uses(self):
            if name not in self.series:
                is_number = name.strip(" -").replace(".", "").replace(",", "").isdigit()
                cure = "Write a number without quotes." if is_number else suggestion(name, self.series)
                raise KeyFault(key, f'names "{name}", which is not under [series]. {cure}')
        return self

    def _check_connections(self, place: str, component: Connected) -> None:
        if component.burns is not None and component.burns not in self.fuels:
            fault = f'names "{component.burns}", which is not under [fuels].'
            raise KeyFault(f"{place}.fuel", f"{fault} {suggestion(component.burns, self.fuels)}")
        buses = [*self.buses, *[ELECTRICITY] * isinstance(component, Demand)]
        for key in ("bus", "from_bus"):
            if (bus := getattr(component, key, None)) is not None and bus not in buses:
                raise KeyFault(f"{place}.{key}", f'names "{bus}", which is not under [buses]. {suggestion(bus, buses)}')
        if isinstance(component, Converter) and not getattr(component, "condensing", False):
            self._check_downhill(place, component.from_bus, component.bus or buses[0])
        if (component.electric or component.bus == ELECTRICITY) and self.grid is None:
            raise KeyFault(
                place, "makes or uses electricity. Add [grid] with its prices; for an island, limit it to 0 MW."
            )

    def _check_downhill(self, place: str, source: str, sink: str) -> None:
        high, low = self.buses[source], self.buses[sink]
        if source == sink:
            raise KeyFault(place, f'draws on "{source}" and feeds it too. Name the bus that it feeds as its bus.')
        if (high.carrier, low.carrier) == ("hot_water", "steam") or (high.pressure_bar or 1e9) < (
            low.pressure_bar or 0
        ):
            raise KeyFault(place, f'cannot lift heat from "{source}" to "{sink}". Swap its from_bus and bus.')


class DispatchSpec(PlantSpec):
    """The least-cost schedule of a plant, and what it saves against how the plant runs today."""

    kind: Literal["dispatch"] = Field(description="The kind of study.")
    foresight: Foresight = Field(
        default_factory=Foresight, description="What the operator knows, for `--method rolling`."
    )
    marginal_prices: bool = Field(False, description="Add to the schedule what one more MWh would cost on each bus.")
