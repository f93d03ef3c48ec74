"""What the model asks of every part of a plant."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias

import numpy as np
import pyomo.core as pyo
from pydantic import Field
from pyomo.core.base.block import BlockData, declare_custom_block
from pyomo.core.expr import LinearExpression

from optmodel.inputs.section import Section
from optmodel.plant.components.bus import Balance
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant

Relation: TypeAlias = Any
"""An equation or inequality of Pyomo expressions."""
Decisions: TypeAlias = dict[str, Vector]
"""The values of one component's variables in every step, by the variable's name."""

MOST_MW = 1e6
"""Far above any plant, and well within what solvers handle."""
Megawatts = Annotated[float, Field(ge=0, le=MOST_MW)]


@declare_custom_block("ComponentBlock")
class ComponentBlockData(BlockData):
    """A Pyomo block that can put off variables which most models never use, until someone asks for one."""

    def add_on_first_use(self, names: Iterable[str], add: Callable[[Any], None]) -> None:
        self.__dict__.setdefault("_put_off", {}).update(dict.fromkeys(names, add))

    def __getattr__(self, name: str) -> Any:
        put_off = self.__dict__.get("_put_off", {})
        if name not in put_off:
            return super().__getattr__(name)
        add = put_off[name]
        self.__dict__["_put_off"] = {other: step for other, step in put_off.items() if step is not add}
        add(self)
        return getattr(self, name)


if TYPE_CHECKING:
    ComponentBlock = pyo.Block  # The decorator above defines it.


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

    def is_renewable(self, plant: Plant) -> bool:
        return self.burns is not None and plant.spec.fuels[self.burns].renewable

    @abstractmethod
    def add_to(self, block: pyo.Block, plant: Plant, balance: Balance) -> None:
        """Give the block its variables, its constraints and its `cost`, and enter it in the balance."""

    @abstractmethod
    def columns(self, decisions: Decisions, plant: Plant) -> dict[str, Vector]:
        """The component's columns of the schedule, each named `<quantity>_<unit>`."""

    def read(self, block: pyo.Block) -> Decisions:
        """The values of a solved block's variables. One that nothing constrains counts as 0."""
        return {
            variable.getname(fully_qualified=True, relative_to=block): np.array(
                [v.value or 0.0 for v in variable.values()]
            )
            for variable in block.component_objects(pyo.Var)
        }

    def assignments(self, block: pyo.Block, decisions: Decisions, plant: Plant) -> Iterator[tuple[pyo.Var, Vector]]:
        """The block's variables, with the values that these decisions give them."""
        for name, values in decisions.items():
            yield block.find_component(name), values


class Connected(Component):
    """A component on a bus."""

    bus: str | None = Field(None, description="The bus that it is on. By default the first.")


def weighted_sum(weights: Vector, flow: pyo.Var | pyo.Expression) -> Any:
    """sum(weights[t] * flow[t] for t in steps)"""
    terms = [weight * entry for weight, entry in zip(weights.tolist(), flow.values(), strict=True) if weight]
    return LinearExpression(terms) if flow.ctype is pyo.Var else sum(terms)


def variable_up_to(upper: Vector) -> pyo.Var:
    """A variable between 0 and upper[t] in each step t."""
    limits = upper.tolist()
    return pyo.Var(range(len(limits)), bounds=lambda _, t: (0.0, limits[t]))
