"""The keys of a plant's instance file."""

from __future__ import annotations

from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, SerializeAsAny, WrapValidator, field_validator, model_validator

from optmodel.inputs.money import Economics
from optmodel.inputs.section import Header, KeyFault, Section, suggestion
from optmodel.inputs.series import SeriesSpec, TimeSpec
from optmodel.plant.components.bus import ELECTRICITY, Bus, kind_of
from optmodel.plant.components.catalogue import AnyStore, AnyUnit
from optmodel.plant.components.component import Connected
from optmodel.plant.components.context import Member
from optmodel.plant.components.demand import Demand
from optmodel.plant.components.fuel import Fuel
from optmodel.plant.components.grid import GRID, Grid, Meter
from optmodel.plant.components.own import own_or_built_in
from optmodel.plant.components.producer import Producer
from optmodel.plant.components.steam import Letdown
from optmodel.plant.foresight.keys import Foresight
from optmodel.plant.limits import Limits
from optmodel.plant.rules.keys import Rules
from optmodel.plant.varying import Load, series_uses

_POWER_BUS = Bus.model_construct(carrier="electricity")
_own_unit, _own_store = partial(own_or_built_in, is_store=False), partial(own_or_built_in, is_store=True)


def copies_of(name: str, count: int) -> list[str]:
    """The names of identical units."""
    return [f"{name}_{number}" for number in range(1, count + 1)] if count > 1 else [name]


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
        description="Networks and steam headers, by name. By default one of hot water.",
    )
    grid: Grid | None = Field(None, description="The connection to the electricity grid.")
    meters: dict[str, Meter] = Field({}, description="Further connections with prices of their own, by name.")
    demands: dict[str, Demand] = Field(min_length=1, description="Loads, by name.")
    fuels: dict[str, Fuel] = Field({}, description="Fuels, by name.")
    units: dict[str, Annotated[AnyUnit, WrapValidator(_own_unit), SerializeAsAny()]] = Field(
        min_length=1, description="What makes, converts, carries or dumps energy, by name."
    )
    stores: dict[str, Annotated[AnyStore, WrapValidator(_own_store), SerializeAsAny()]] = Field(
        {}, description="Stores, by name."
    )
    limits: Limits = Field(default_factory=Limits, description="Limits over the whole horizon.")
    rules: Rules = Field(default_factory=Rules, description="How the plant is controlled today.")
    baseline: dict[str, Measured] = Field(
        {}, description="For dispatch: a measured schedule, by boiler, as the baseline in place of the rule."
    )
    economics: Economics | None = Field(None, description="The terms for the NPV.")

    @property
    def all_buses(self) -> dict[str, Bus]:
        """With those that the grid and the meters bring."""
        metered = [*[ELECTRICITY] * bool(self.grid), *(meter.electricity_bus for meter in self.meters.values())]
        return self.buses | {bus: _POWER_BUS for bus in metered if bus not in self.buses}

    def carrier_of(self, bus: str) -> str:
        return self.buses[bus].carrier if bus in self.buses else ELECTRICITY

    def bus_of(self, component: Member) -> str:
        suited = (name for name, bus in self.buses.items() if kind_of(bus.carrier) == component.output)
        return component.bus or component.default_bus or next(suited, next(iter(self.buses)))

    def is_uphill(self, source: str, sink: str) -> bool:
        high, low = self.all_buses[source], self.all_buses[sink]
        return (high.carrier, low.carrier) == ("hot_water", "steam") or (high.pressure_bar or 1e9) < (
            low.pressure_bar or 0
        )

    @field_validator("meters", mode="after")
    @classmethod
    def _name_buses_after_meters(cls, meters: dict[str, Meter]) -> dict[str, Meter]:
        return {name: meter.model_copy(update={"bus": meter.bus or name}) for name, meter in meters.items()}

    def check_connections(self) -> None:
        if ELECTRICITY in self.buses:
            raise KeyFault(f"buses.{ELECTRICITY}", "is there in every plant. Remove this table.")
        owners, metered = ({GRID: "the grid"}, {ELECTRICITY: "[grid]"}) if self.grid else ({}, {})
        for name, meter in self.meters.items():
            place, bus = f"meters.{name}", meter.electricity_bus
            if self.carrier_of(bus) != ELECTRICITY or metered.setdefault(bus, place) != place:
                fault = f"has {metered[bus]} already" if bus in metered else "carries no electricity"
                raise KeyFault(place, f'is on the bus "{bus}", which {fault}. Give it another name or bus.')
        for group in ("meters", "demands", "units", "stores"):
            for name, component in getattr(self, group).items():
                for copy in copies_of(name, getattr(component, "count", 1)):
                    if owners.setdefault(copy, f"{group}.{name}") != f"{group}.{name}":
                        raise KeyFault(f"{group}.{name}", f"has the name of {owners[copy]}. Rename one.")
                if group != "meters":
                    self._check_connections(f"{group}.{name}", component)

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        self.check_connections()
        for name in (name for name in self.baseline if getattr(self.units.get(name), "count", 1) > 1):
            raise KeyFault(f"baseline.{name}", "cannot tell how its identical units shared the heat. Write them out.")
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
        buses, bus = list(self.all_buses), self.bus_of(component)
        ends = {bus, getattr(component, "from_bus", None), component.electricity_bus if component.electric else None}
        if ELECTRICITY in ends and self.grid is None:
            raise KeyFault(
                place, "makes or uses electricity. Add [grid] with its prices; for an island, limit it to 0 MW."
            )
        for key in ("bus", "from_bus"):
            if (named := getattr(component, key, None)) is not None and named not in buses:
                raise KeyFault(
                    f"{place}.{key}", f'names "{named}", which is not under [buses]. {suggestion(named, buses)}'
                )
        electric = [name for name in buses if self.carrier_of(name) == ELECTRICITY]
        if (meter := getattr(component, "meter", None)) is not None and meter not in electric:
            cure = (
                f'Write "{self.meters[meter].bus}", its bus.' if meter in self.meters else suggestion(meter, electric)
            )
            raise KeyFault(f"{place}.meter", f'names "{meter}", which is no electricity bus. {cure}')
        if misfit := component.misfit(self):
            key, fault = misfit.split(" ", 1)
            raise KeyFault(f"{place}.{key}", fault)
        if isinstance(component, Letdown) and not getattr(component, "condensing", False):
            self._check_downhill(place, component.from_bus, bus)

    def _check_downhill(self, place: str, source: str, sink: str) -> None:
        if source == sink:
            raise KeyFault(place, f'draws on "{source}" and feeds it too. Name the bus that it feeds as its bus.')
        if self.is_uphill(source, sink):
            raise KeyFault(place, f'cannot lift heat from "{source}" to "{sink}". Swap its from_bus and bus.')


class DispatchSpec(PlantSpec):
    """The least-cost schedule of a plant, and what it saves against how the plant runs today."""

    kind: Literal["dispatch"] = Field(description="The kind of study.")
    foresight: Foresight = Field(
        default_factory=Foresight, description="What the operator knows, for `--method rolling`."
    )
    marginal_prices: bool = Field(False, description="Add to the schedule what one more MWh would cost on each bus.")
