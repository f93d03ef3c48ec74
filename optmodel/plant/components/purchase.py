"""Equipment that is bought: its size, which a sizing study may leave open, and its price."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from optmodel.inputs.money import CostCurve
from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.components.component import Connected

Amount = Annotated[float, Field(ge=0, le=1e12)]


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


class Purchase(Connected):
    size_key: ClassVar[str]
    size_unit: ClassVar[str]

    investment: Amount | CostCurve | None = Field(
        None, description="What it costs to buy: a sum, or a curve over its size. Leave it out for what exists."
    )

    @property
    def size(self) -> float:
        return float(getattr(self, self.size_key))

    @property
    def price(self) -> float:
        if self.size == 0:
            return 0.0
        return float(
            self.investment.cost(self.size) if isinstance(self.investment, CostCurve) else self.investment or 0
        )

    @property
    @abstractmethod
    def smallest_size(self) -> float:
        """The smallest size above zero that its other keys allow."""

    @abstractmethod
    def resized(self, size: float) -> Self:
        """The same equipment in another size. At 0 it does nothing."""
