"""What the model asks of every part of a plant."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, ClassVar, TypeAlias

from pydantic import Field

from optmodel.inputs.section import Section
from optmodel.plant.components.bus import Balance
from optmodel.plant.components.context import Context
from optmodel.solvers.algebra import Block
from optmodel.solvers.outcome import Vector

Decisions: TypeAlias = dict[str, Vector]
"""The values of one component's variables in every step, by the variable's name."""

MOST_MW = 1e6
"""Far above any plant, and well within what solvers handle."""
Megawatts = Annotated[float, Field(ge=0, le=MOST_MW)]


class Component(Section):
    """The accounts, the audit and the report know a component by its columns:

    heat_mw, discharge_mw, unmet_mw   feed its `bus`            load_mw, dumped_mw   draw on it
    input_mw, charge_mw               draw on its `from_bus`    fuel_mw              is burnt of what it `burns`
    power_mw, electricity_mw          are made and used         extra_cost           is any further cost of a step

    Heat counts as produced unless the component has an `input_mw`.
    """

    electric: ClassVar[bool] = False
    """Whether it makes or uses electricity."""
    makes_heat: ClassVar[bool] = False
    """Whether its block has a `heat` that counts as produced."""

    @property
    def burns(self) -> str | None:
        """The name of its fuel. If it has one, its block has a `fuel`."""
        return None

    def is_renewable(self, plant: Context) -> bool:
        return self.burns is not None and plant.spec.fuels[self.burns].renewable

    def fuel_cost_per_mwh(self, plant: Context) -> Vector:
        return plant.spec.fuels[self.burns].cost_per_mwh(plant) if self.burns else plant.values(0)

    @abstractmethod
    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        """Give the block its variables, its constraints and its `cost`, and enter it in the balance."""

    @abstractmethod
    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        """The component's columns of the schedule, each named `<quantity>_<unit>`."""

    def read(self, block: Block, values: Vector) -> Decisions:
        """Its part of a solution, which has a value for each column of the block's model."""
        return {name: values[variable.columns] for name, variable in block.variables().items()}

    def completed(self, decisions: Decisions) -> Decisions:
        """With the values of the further variables that follow from them."""
        return decisions


class Connected(Component):
    """A component on a bus."""

    bus: str | None = Field(None, description="The bus that it is on. By default the first.")
