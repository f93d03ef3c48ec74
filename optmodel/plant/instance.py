"""A plant with its time series read and aligned."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optmodel.inputs.instance import Instance
from optmodel.inputs.timeline import Timeline
from optmodel.plant.components.bus import ELECTRICITY, kind_of
from optmodel.plant.components.component import Component
from optmodel.plant.components.context import Member
from optmodel.plant.components.cooler import Cooler
from optmodel.plant.components.grid import GRID, Grid
from optmodel.plant.components.own import Unit
from optmodel.plant.components.producer import Producer
from optmodel.plant.components.purchase import Purchase
from optmodel.plant.components.store import Store
from optmodel.plant.limits import Limits
from optmodel.plant.schema import PlantSpec
from optmodel.solvers.outcome import Vector

POWER = ".power"


@dataclass(frozen=True, kw_only=True, eq=False)
class Plant(Instance):
    spec: PlantSpec = field(repr=False)
    timeline: Timeline = field(repr=False)
    series: Mapping[str, Vector] = field(repr=False)

    def values(self, value: float | str) -> Vector:
        """A number or a named series, in every step."""
        return self.series[value] if isinstance(value, str) else np.full(len(self.timeline), float(value))

    def bus_of(self, component: Member) -> str:
        return self.spec.bus_of(component)

    def kind_on(self, bus: str) -> str:
        """What it takes: "heat", "cooling" or "power"."""
        return kind_of(self.spec.carrier_of(bus))

    def place_of(self, name: str) -> str:
        """The dotted key of a component or a purchase."""
        groups = (group for group in ("demands", "units", "stores", "meters") if name in getattr(self.spec, group))
        return next((f"{group}.{name}" for group in groups), name if name == GRID else f"stores.{name}")

    def load_on_mw(self, bus: str) -> Vector:
        demands = (demand for demand in self.spec.demands.values() if self.bus_of(demand) == bus)
        return sum((self.values(demand.load_mw) for demand in demands), self.values(0))

    @cached_property
    def load_mw(self) -> Vector:
        """All heat that is demanded."""
        return self.load_of_mw("heat")

    def load_of_mw(self, kind: str) -> Vector:
        return sum((self.load_on_mw(bus) for bus in self.spec.all_buses if self.kind_on(bus) == kind), self.values(0))

    def needs_standby(self, bus: str) -> NDArray[np.bool_]:
        """The steps in which a regular unit on the bus is out or derated, or the load exceeds them all."""
        regular = [unit for unit in self.producers.values() if not unit.standby and self.bus_of(unit) == bus]
        rated_mw, full_mw = sum(unit.rated_mw(self) for unit in regular), sum(unit.max_mw for unit in regular)
        return (self.load_on_mw(bus) > full_mw + 1e-9) | (rated_mw < full_mw - 1e-9) | (not regular)

    @property
    def components(self) -> dict[str, Component]:
        """The grid and the meters come last."""
        return {**self.spec.demands, **self.spec.units, **self.spec.stores, **self.meters}

    @property
    def meters(self) -> dict[str, Grid]:
        """With the grid's own."""
        return {**({GRID: self.spec.grid} if self.spec.grid else {}), **self.spec.meters}

    @property
    def producers(self) -> dict[str, Producer]:
        return {name: unit for name, unit in self.spec.units.items() if isinstance(unit, Producer)}

    @property
    def heat_sources(self) -> dict[str, Component]:
        """The producers, and any other component whose heat counts as produced."""
        units = self.spec.units.items()
        return {name: unit for name, unit in units if unit.makes_heat and self.kind_on(self.bus_of(unit)) == "heat"}

    @property
    def has_own_units(self) -> bool:
        return any(isinstance(unit, Unit) for unit in self.spec.units.values())

    @property
    def is_simple(self) -> bool:
        """Whether the rules can run it: one bus with coolers, plain stores and producers that decide only heat."""
        spec = self.spec
        return (
            len(spec.buses) == 1
            and len(spec.units) == len(self.producers) + len(self.coolers)
            and all(unit.is_settled_by_heat for unit in self.producers.values())
            and not any(unit.constant or isinstance(unit.min_share, str) for unit in self.producers.values())
            and all(self.kind_on(self.bus_of(each)) == "heat" for each in (*spec.units.values(), *spec.stores.values()))
            and all(store.is_plain for store in spec.stores.values())
            and not (spec.meters or any(fuel.supply_limits for fuel in spec.fuels.values()))
            and all(d.unmet_price_per_mwh is None for d in spec.demands.values() if d.bus == ELECTRICITY)
        )

    @property
    def coolers(self) -> dict[str, Cooler]:
        return {name: unit for name, unit in self.spec.units.items() if isinstance(unit, Cooler)}

    @property
    def stores(self) -> dict[str, Store]:
        """Those that can hold anything."""
        return {name: store for name, store in self.spec.stores.items() if store.full_mwh}

    @property
    def purchases(self) -> dict[str, Purchase]:
        """The power of a store is one of its own, named NAME.power."""
        powers = {f"{name}{POWER}": store.power for name, store in self.spec.stores.items() if store.power}
        members: dict[str, object] = {**self.components, **powers}
        return {name: each for name, each in members.items() if isinstance(each, Purchase)}

    def moment(self, when: datetime | date) -> pd.Timestamp:
        """A time from the instance file, on the clock of the steps."""
        stamp, zone = pd.Timestamp(when), self.timeline.starts.tz
        if stamp.tz is None or zone is None:
            return stamp.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
        return stamp.tz_convert(zone)

    def steps_within(self, start: datetime | date, end: datetime | date) -> NDArray[np.bool_]:
        """The steps that overlap a span of time."""
        starts, step = self.timeline.starts, pd.Timedelta(minutes=self.timeline.step_minutes)
        return (starts < self.moment(end)) & (starts + step > self.moment(start))

    def with_sections(self, **sections: Any) -> Self:
        """A variant of the plant, such as `with_sections(stores={})`."""
        return replace(self, spec=self.spec.model_copy(update=sections))

    def with_keys(self, group: str, name: str, **keys: Any) -> Self:
        """A variant with other keys in one component."""
        members = getattr(self.spec, group)
        return self.with_sections(**{group: members | {name: members[name].model_copy(update=keys)}})

    def scaled(self, group: str, name: str, key: str, factor: float | Vector) -> Self:
        """A variant in which one key, a number or a series, is larger by a factor."""
        values, label = self.values(getattr(getattr(self.spec, group)[name], key)), f"{group}.{name}.{key}"
        return replace(self, series={**self.series, label: values * factor}).with_keys(group, name, **{key: label})

    def resized(self, sizes: Mapping[str, float]) -> Self:
        purchases = self.purchases
        return self.with_purchases({name: purchases[name].resized(size) for name, size in sizes.items()})

    def with_purchases(self, purchases: Mapping[str, Purchase]) -> Self:
        units, stores = (
            {name: purchases.get(name, each) for name, each in own.items()}
            for own in (self.spec.units, self.spec.stores)
        )
        for name, store in stores.items():
            if power := purchases.get(f"{name}{POWER}"):
                stores[name] = store.model_copy(update={"power": power})
        return self.with_sections(units=units, stores=stores)

    def with_stores_refilled(self) -> Self:
        """Each store ends no emptier than it began, so that its initial heat saves nothing."""
        spending = {name: store for name, store in self.spec.stores.items() if store.final == "free"}
        return self.with_purchases(
            {name: each.model_copy(update={"final": "initial"}) for name, each in spending.items()}
        )

    def without_limits(self) -> Self:
        return self.with_sections(limits=Limits())
