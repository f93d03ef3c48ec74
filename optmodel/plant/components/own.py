"""The bases of the types that a researcher writes in a file of their own."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, get_args

import numpy as np
import pandas as pd
from pydantic import ValidatorFunctionWrapHandler

from optmodel.errors import InputError
from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.components import converter, source
from optmodel.plant.components.bus import Balance
from optmodel.plant.components.component import Connected, Decisions, Horizon, Port
from optmodel.plant.components.context import Context
from optmodel.plant.components.generic_store import GenericStore
from optmodel.plant.components.pipe import Pipe
from optmodel.plant.varying import Varies
from optmodel.solvers.algebra import Block, total
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    import pyomo.core as pyo

Varying = Annotated[float | str, Varies("number")]
"""The type of a key that takes a number or the name of a series."""

_FLOWS = ("heat", "input", "fuel", "power", "electricity")
_TYPES: dict[str, type[Own]] = {}


class Own(Section):
    """Instances that are loaded after a subclass is defined may name its `type`."""

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        if cls.__module__ != __name__:
            _TYPES.update(dict.fromkeys(get_args(cls.model_fields["type"].annotation), cls))


class Source(Own, source.Source):
    """Subclass a general part, give it `type: Literal["name"]` and its own keys, and write `derived_keys`.

    That works out keys of the part from them. The rest is the part's: the model, the audit, sizing and the report.
    """

    type: str  # type: ignore[assignment]


class Converter(Own, converter.Converter):
    """A general part to subclass, as `Source` is."""

    type: str  # type: ignore[assignment]


class Store(Own, GenericStore):
    """A general part to subclass, as `Source` is."""

    type: str  # type: ignore[assignment]


class Link(Own, Pipe):
    """A general part to subclass, as `Source` is."""

    type: str  # type: ignore[assignment]


class Unit(Own, Connected):
    """Subclass this, give it `type: Literal["name"]` and its keys as pydantic fields, and write `build`.

    Instances loaded after that may name the type under [units]. The keys `fuel`, `from_bus` and `renewable` mean
    what they mean elsewhere.
    """

    type: str

    @abstractmethod
    def build(self, block: pyo.Block, horizon: Horizon) -> None:
        """Add linear Pyomo variables and constraints to the block. Any of these, by step, joins the plant:

        heat (MW to its bus), input (MW from its from_bus), fuel (MW of its fuel), power and electricity (MW made
        and used), extra_cost (of a step). Any other variable by step becomes a column of the schedule.
        """

    def check(self, columns: pd.DataFrame, horizon: Horizon) -> Iterable[str]:
        """For the audit: a sentence for each of its own rules that its columns of the schedule break."""
        return ()

    @property
    def makes_heat(self) -> bool:
        return "from_bus" not in type(self).model_fields

    @property
    def burns(self) -> str | None:
        return getattr(self, "fuel", None)

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        from optmodel.solvers.algebra.native import state_in_pyomo

        def write(native: pyo.Block) -> None:
            self.build(native, Horizon.of(plant))
            self._check_block(native, plant)

        state_in_pyomo(block, write, shared=(*_FLOWS, "extra_cost"))
        for name in self._implied_flows:
            if name not in block:
                block.expression(name, plant.values(0))
        for column, bus, sign in self.ports(plant):
            if (name := column.removesuffix("_mw")) in block:
                balance.supply(bus, sign * block[name])
        prices = {"fuel": self.fuel_cost_per_mwh(plant) * plant.timeline.step_h, "extra_cost": plant.values(1)}
        block.expression("cost", total(block[name] * price for name, price in prices.items() if name in block).sum())

    def ports(self, plant: Context) -> list[Port]:
        """Those that it may have. Only its `build` knows whether it makes or uses electricity."""
        ports = [Port("heat_mw", plant.bus_of(self), 1)]
        ports += (
            [] if self.makes_heat else [Port("input_mw", getattr(self, "from_bus", None) or plant.bus_of(self), -1)]
        )
        return [*ports, Port("power_mw", self.electricity_bus, 1), Port("electricity_mw", self.electricity_bus, -1)]

    def costs(self, columns: Mapping[str, Vector], plant: Context) -> dict[str, Vector]:
        return {"operation": columns.get("extra_cost", plant.values(0))}

    def read(self, block: Block, values: Vector) -> Decisions:
        """From Pyomo, which must hold the solution: only it can evaluate whatever else the unit has named."""
        from optmodel.solvers.algebra.native import values_in_pyomo

        found = values_in_pyomo(block)
        return found | {name: np.zeros(block.model.step_count) for name in self._implied_flows if name not in found}

    @property
    def _implied_flows(self) -> list[str]:
        """Those that are 0 unless it states them."""
        return ["heat", *["input"] * (not self.makes_heat), *["fuel"] * bool(self.burns)]

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Vector]:
        by_step = {name: own for name, own in decisions.items() if len(own) == len(plant.timeline) and "." not in name}
        return {f"{name}_mw" if name in _FLOWS else name: values for name, values in by_step.items()}

    def own_rules(self, columns: pd.DataFrame, plant: Context) -> list[str]:
        return list(self.check(columns, Horizon.of(plant)))

    def _check_block(self, block: pyo.Block, plant: Context) -> None:
        needs = {
            "fuel": (self.burns, "a key fuel: str"),
            "input": (not self.makes_heat, "a key from_bus: str"),
            "power": (plant.spec.grid or getattr(self, "meter", None), "a [grid] in the instance"),
            "electricity": (plant.spec.grid or getattr(self, "meter", None), "a [grid] in the instance"),
        }
        place = f"{plant.origin}: {block.name}, of the type {type(self).__name__},"
        for name in (*_FLOWS, "extra_cost"):
            if (flow := block.component(name)) is None:
                continue
            if list(flow) != list(plant.timeline.steps):
                raise InputError(f"{place} has a {name} that is not indexed by horizon.steps. Index it so.")
            if name in needs and not needs[name][0]:
                raise InputError(f"{place} has a {name}, which needs {needs[name][1]}. Add that.")
        if block.component("cost") is not None:
            raise InputError(f"{place} sets its own cost. Give it extra_cost, by step, in its place.")


def own_or_built_in(keys: Any, built_in: ValidatorFunctionWrapHandler, is_store: bool) -> Any:
    own = _TYPES.get(keys["type"]) if isinstance(keys, dict) and isinstance(keys.get("type"), str) else None
    if own and issubclass(own, Store) != is_store:
        raise KeyFault("type", f'"{keys["type"]}" belongs under [{"units" if is_store else "stores"}]. Move it there.')
    component = own.model_validate(keys) if own else built_in(keys)
    type(component).model_rebuild()  # Its build was deferred, and an older pydantic cannot dump it without one.
    return component
