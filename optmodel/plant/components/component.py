"""What the model asks of every part of a plant."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, NamedTuple, TypeAlias

import pandas as pd
from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.plant.components.bus import ELECTRICITY, Balance
from optmodel.plant.components.context import Context, Surroundings
from optmodel.solvers.algebra import Block
from optmodel.solvers.outcome import Vector

Decisions: TypeAlias = dict[str, Vector]
"""The values of one component's variables in every step, by the variable's name."""

MOST_MW = 1e6
"""Far above any plant, and well within what solvers handle."""
Megawatts = Annotated[float, Field(ge=0, le=MOST_MW)]


class Port(NamedTuple):
    """A column of the schedule that enters the balance of a bus."""

    column: str
    bus: str
    sign: int
    """1 where it feeds the bus, and -1 where it draws on it."""


@dataclass(frozen=True)
class Horizon:
    steps: range
    step_h: float
    times: pd.DatetimeIndex
    """When each step begins."""
    values: Callable[[float | str], Vector]
    """From a key that may vary to its value in every step."""

    @classmethod
    def of(cls, plant: Context) -> Horizon:
        timeline = plant.timeline
        return cls(timeline.steps, timeline.step_h, timeline.starts, lambda value: plant.values(value).copy())


class Component(Section):
    """The accounts and the report know a component by its `columns`, its `ports` and its `costs`."""

    part: ClassVar[str | None] = None
    """For a general part and the types that a user derives from it: its own type."""

    @property
    def electric(self) -> bool:
        """Whether it makes or uses electricity at a meter, beside what it does on its bus."""
        return False

    @property
    def makes_heat(self) -> bool:
        """Whether its block has a `heat` that counts as produced."""
        return False

    @property
    def burns(self) -> str | None:
        """The name of its fuel. If it has one, its block has a `fuel`, and its columns a `fuel_mw`."""
        return None

    @property
    def electricity_bus(self) -> str:
        return getattr(self, "meter", None) or ELECTRICITY

    def is_renewable(self, plant: Context) -> bool:
        return plant.spec.fuels[self.burns].renewable if self.burns else getattr(self, "renewable", False)

    def fuel_cost_per_mwh(self, plant: Context) -> Vector:
        return plant.spec.fuels[self.burns].cost_per_mwh(plant) if self.burns else plant.values(0)

    def derived_keys(self, horizon: Horizon) -> Mapping[str, float | Vector]:
        """Values for keys that it works out from its other keys: a number, or one for each step."""
        return {}

    def misfit(self, spec: Surroundings) -> str | None:
        """Why it cannot work in this plant, as a sentence that begins with one of its keys."""
        return None

    @abstractmethod
    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        """Give the block its variables, its constraints and its `cost`, and enter it in the balance."""

    @abstractmethod
    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        """The component's columns of the schedule, each named `<quantity>_<unit>`."""

    @abstractmethod
    def ports(self, plant: Context) -> list[Port]: ...

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        """By cause and step, for its columns. Its fuel is paid for apart."""
        return {}

    @property
    def opposed(self) -> tuple[str, str] | None:
        """Two flows that a solution may hold at once to no purpose."""
        return None

    def read(self, block: Block, values: Vector) -> Decisions:
        """Its part of a solution, which has a value for each column of the block's model."""
        return {name: values[variable.columns] for name, variable in block.variables().items()}

    def completed(self, decisions: Decisions, plant: Context) -> Decisions:
        """With the values of the further variables that follow from them."""
        return decisions


class Connected(Component):
    """A component on a bus."""

    bus: str | None = Field(None, description="The bus that it is on. By default the first that suits it.")

    @property
    def default_bus(self) -> str | None:
        """None for the first bus of its kind."""
        return None

    @property
    def output(self) -> str:
        """What its bus carries, unless its `bus` says otherwise: "heat", "cooling" or "power"."""
        return "heat"
