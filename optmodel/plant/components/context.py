"""The little that a component may know of the plant around it."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, datetime
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from optmodel.inputs.timeline import Timeline
from optmodel.plant.components.bus import Bus
from optmodel.plant.components.fuel import Fuel
from optmodel.plant.varying import HasSeries


class Member(Protocol):
    """A component on a bus, as the others see it."""

    @property
    def bus(self) -> str | None: ...

    @property
    def burns(self) -> str | None: ...

    @property
    def makes_heat(self) -> bool: ...

    @property
    def default_bus(self) -> str | None: ...

    @property
    def output(self) -> str: ...


class Surroundings(Protocol):
    """The tables of the instance that a component may look into. They are known before any series is read."""

    @property
    def buses(self) -> Mapping[str, Bus]: ...

    @property
    def fuels(self) -> Mapping[str, Fuel]: ...

    @property
    def units(self) -> Mapping[str, Member]: ...

    @property
    def grid(self) -> object | None: ...

    def bus_of(self, component: Member) -> str: ...

    def carrier_of(self, bus: str) -> str: ...

    def is_uphill(self, source: str, sink: str) -> bool: ...


class Context(HasSeries, Protocol):
    @property
    def origin(self) -> str:
        """The name of the instance, for messages."""

    @property
    def spec(self) -> Surroundings: ...

    @property
    def timeline(self) -> Timeline: ...

    def bus_of(self, component: Member) -> str: ...

    def steps_within(self, start: datetime | date, end: datetime | date) -> NDArray[np.bool_]: ...

    def needs_standby(self, bus: str) -> NDArray[np.bool_]: ...
