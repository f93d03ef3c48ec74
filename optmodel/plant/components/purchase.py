"""Equipment that is bought: its size, which a sizing study may leave open, and its price."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from optmodel.economics import Asset
from optmodel.inputs.money import CostCurve
from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.components.context import Context
from optmodel.solvers.algebra import Block, Expression

Amount = Annotated[float, Field(ge=0, le=1e12)]


class Price(CostCurve):
    """A cost of `fixed_cost + reference_cost * (size / reference_size)^exponent`. Building nothing costs nothing."""

    fixed_cost: Amount = Field(0.0, description="The part that any size costs, such as a building or a connection.")

    def cost(self, size: Any) -> Any:
        return self.fixed_cost + super().cost(size)


class OpenSize(Section):
    """A size that a sizing study chooses, from a range or a catalogue."""

    min: Amount = Field(0.0, description="The smallest size of the range.")
    max: Amount | None = Field(None, description="The largest size of the range.")
    choices: list[Amount] | None = Field(None, min_length=1, description="In place of a range: the sizes on offer.")
    costs: list[Amount] | None = Field(None, description="The price of each choice, in place of `investment`.")
    required: bool = Field(False, description="Whether to rule out building nothing.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.max is None) == (self.choices is None) or (self.choices and self.min):
            raise ValueError("should be a range, { min = 0, max = 50 }, or a catalogue, { choices = [10, 20] }.")
        if self.max is not None and self.min > self.max:
            raise KeyFault("min", f"({self.min}) is above max ({self.max}).")
        if self.costs is not None and len(self.costs) != len(self.choices or ()):
            raise KeyFault("costs", "should have one price for each of the choices.")
        if self.choices and len(set(self.choices)) < len(self.choices):
            raise KeyFault("choices", "has a size twice. Keep the cheaper one.")
        return self


def _refuse_open_size(value: Any) -> Any:
    if isinstance(value, dict):  # A sizing study has put a number in its place by now.
        raise ValueError('is left open, which needs kind = "sizing". Change the kind, or give a number.')
    return value


SIZE = BeforeValidator(_refuse_open_size, json_schema_input_type=float | OpenSize)
"""Marks the key that holds a component's size."""


class SizeTerms(NamedTuple):
    """What stands for an open size in a model."""

    size: Expression
    surface: Expression
    """size^(2/3), for equipment that `has_surface`."""
    built: Expression
    smallest: float
    """Of the sizes above zero."""


class Purchase(Section):
    size_key: ClassVar[str]
    size_unit: ClassVar[str]
    has_surface: ClassVar[bool] = False
    """Whether its equations hold its surface, and so are not linear in its size."""

    investment: Amount | Price | None = Field(
        None, description="What it costs to buy: a sum, or a curve over its size. Leave it out for what exists."
    )
    upkeep_per_year: Amount | Price = Field(0.0, description="Fixed yearly upkeep: a sum, or a curve over its size.")
    upkeep_share: float = Field(0.0, ge=0, le=1, description="Further yearly upkeep, as a share of the investment.")
    life_years: int | None = Field(
        None, ge=1, le=200, description="After this long it is bought again. By default `economics.years`."
    )
    grant: Amount = Field(0.0, description="A sum that others pay toward the first purchase, up to its price.")
    grant_share: float = Field(0.0, ge=0, le=1, description="A further grant, as a share of the investment.")

    @property
    def size(self) -> float:
        return float(getattr(self, self.size_key))

    @property
    def price(self) -> float:
        return _cost_at(self.investment, self.size)

    def asset_at(self, size: float, price: float | None = None) -> Asset:
        """`price` is a catalogue's, in place of `investment`."""
        price = _cost_at(self.investment, size) if price is None else price
        upkeep = _cost_at(self.upkeep_per_year, size) + self.upkeep_share * price
        return Asset(price, min(self.grant + self.grant_share * price, price), upkeep, self.life_years)

    @property
    @abstractmethod
    def smallest_size(self) -> float:
        """The smallest size above zero that its other keys allow."""

    @abstractmethod
    def resized(self, size: float) -> Self:
        """The same equipment in another size. At 0 it does nothing."""

    @abstractmethod
    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        """Let variables take the place of its size in the block, which was stated at the largest size."""

    @property
    def is_better_when_larger(self) -> bool:
        """Whether any size can do all that a smaller one can."""
        return not self.has_surface

    def loosened(self, smallest: float, optional: bool) -> Self:
        """With the keys eased that would keep it, at this size, from doing what any size from `smallest` up can."""
        return self

    def beyond_one_model(self, is_fixed: bool, optional: bool) -> str | None:
        """What `loosened` and `follow_size` cannot state exactly."""
        return None


def _cost_at(cost: float | Price | None, size: float) -> float:
    if size == 0:
        return 0.0
    return float(cost.cost(size) if isinstance(cost, Price) else cost or 0)
