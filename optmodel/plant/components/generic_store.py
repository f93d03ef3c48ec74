"""Stores that are given by their capacity: the general one, and a battery."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.purchase import SIZE
from optmodel.plant.components.store import Store


class GenericStore(Store):
    """The general store, of whatever its bus carries, given by its capacity and its loss."""

    part = "generic"
    size_key = "capacity_mwh"
    size_unit = "MWh"

    type: Literal["generic"]
    capacity_mwh: Annotated[float, Field(ge=0, le=1e9), SIZE] = Field(description="What the full store holds.")
    loss_per_hour: float = Field(0.0, ge=0, lt=1, description="Share of the level that is lost in an hour.")

    @property
    def holds(self) -> str | None:
        return None

    @property
    def full_mwh(self) -> float:
        return self.capacity_mwh

    @property
    def hourly_loss(self) -> float:
        return self.loss_per_hour

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self._check_initial_level()


class Battery(GenericStore):
    """A battery, by default on the bus "electricity"."""

    type: Literal["battery"]  # type: ignore[assignment]
    charge_efficiency: float = Field(0.95, ge=0.01, le=1, description="The share of what it draws that is stored.")
    discharge_efficiency: float = Field(0.95, ge=0.01, le=1, description="The share of what leaves it that arrives.")

    @property
    def holds(self) -> str:
        return "power"

    @property
    def default_bus(self) -> str:
        return ELECTRICITY
