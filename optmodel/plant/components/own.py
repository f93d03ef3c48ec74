"""The base of a unit type that a researcher writes in a file of their own."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, get_args

import numpy as np
import pandas as pd
from pydantic import ValidatorFunctionWrapHandler

from optmodel.errors import InputError
from optmodel.plant.components.bus import ELECTRICITY, Balance
from optmodel.plant.components.component import Connected, Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.varying import Varies
from optmodel.solvers.algebra import Block, total
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    import pyomo.core as pyo

Varying = Annotated[float | str, Varies("number")]
"""The type of a key that takes a number or the name of a series."""

_FLOWS = ("heat", "input", "fuel", "power", "electricity")
_TYPES: dict[str, type[Unit]] = {}


@dataclass(frozen=True)
class Horizon:
    steps: range
    step_h: float
    times: pd.DatetimeIndex
    """When each step begins."""
    values: Callable[[float | str], Vector]
    """From a key that may vary to its value in every step."""


class Unit(Connected):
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

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        cls.makes_heat = "from_bus" not in cls.model_fields
        _TYPES.update(dict.fromkeys(get_args(cls.model_fields["type"].annotation), cls))

    @property
    def burns(self) -> str | None:
        return getattr(self, "fuel", None)

    def is_renewable(self, plant: Context) -> bool:
        return super().is_renewable(plant) if self.burns else getattr(self, "renewable", False)

    def add_to(self, block: Block, plant: Context, balance: Balance) -> None:
        from optmodel.solvers.algebra.native import state_in_pyomo

        def write(native: pyo.Block) -> None:
            self.build(native, _horizon(plant))
            self._check_block(native, plant)

        state_in_pyomo(block, write, shared=(*_FLOWS, "extra_cost"))
        for name in self._implied_flows:
            if name not in block:
                block.expression(name, plant.values(0))
        balance.supply(plant.bus_of(self), block["heat"])
        source = getattr(self, "from_bus", None) or plant.bus_of(self)
        for name, bus, sign in (("input", source, -1), ("power", ELECTRICITY, 1), ("electricity", ELECTRICITY, -1)):
            if name in block:
                balance.supply(bus, sign * block[name])
        prices = {"fuel": self.fuel_cost_per_mwh(plant) * plant.timeline.step_h, "extra_cost": plant.values(1)}
        block.expression("cost", total(block[name] * price for name, price in prices.items() if name in block).sum())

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
        return list(self.check(columns, _horizon(plant)))

    def _check_block(self, block: pyo.Block, plant: Context) -> None:
        needs = {
            "fuel": (self.burns, "a key fuel: str"),
            "input": (not self.makes_heat, "a key from_bus: str"),
            "power": (plant.spec.grid, "a [grid] in the instance"),
            "electricity": (plant.spec.grid, "a [grid] in the instance"),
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


def own_or_built_in(keys: Any, built_in: ValidatorFunctionWrapHandler) -> Any:
    own = _TYPES.get(keys["type"]) if isinstance(keys, dict) and isinstance(keys.get("type"), str) else None
    unit = own.model_validate(keys) if own else built_in(keys)
    type(unit).model_rebuild()  # Its build was deferred, and an older pydantic cannot dump it without one.
    return unit


def _horizon(plant: Context) -> Horizon:
    timeline = plant.timeline
    return Horizon(timeline.steps, timeline.step_h, timeline.starts, lambda value: plant.values(value).copy())
