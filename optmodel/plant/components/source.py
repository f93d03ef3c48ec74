"""Energy that is there for the taking: waste heat, free cooling, sun and wind."""

from __future__ import annotations

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.component import Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.components.producer import Producer
from optmodel.plant.varying import Share, Varies
from optmodel.solvers.outcome import Vector


class WasteHeat(Producer):
    """A source of waste heat. What is not taken is lost at no cost.

    heat[t] <= min(source_mw[t], availability[t] * max_mw)
    """

    type: Literal["waste_heat"]
    source_mw: Annotated[float | str | None, Varies("load", 0)] = Field(
        None, description="The heat on offer. By default all that `max_mw` and `availability` allow."
    )
    renewable: bool = Field(False, description="Whether its heat counts toward the renewable share.")

    def fit_mw(self, plant: Context) -> Vector:
        offered_mw = plant.values(self.max_mw if self.source_mw is None else self.source_mw)
        return np.minimum(super().fit_mw(plant), offered_mw)


class ProfileUnit(Producer):
    """output[t] <= profile[t] * availability[t] * max_mw. The rest is curtailed at no cost."""

    profile: Share = Field(1.0, description="What the weather offers, as a share of `max_mw`.")
    renewable: bool = Field(True, description="Whether its heat counts toward the renewable share.")

    def fit_share(self, plant: Context) -> Vector:
        return super().fit_share(plant) * plant.values(self.profile)

    def columns(self, decisions: Decisions, plant: Context) -> dict[str, Any]:
        columns = super().columns(decisions, plant)
        return columns | {"curtailed_mw": np.maximum(self.rated_mw(plant) - columns[f"{self.output}_mw"], 0)}


class Source(ProfileUnit):
    """The general source: heat, cooling or power from a profile.

    output[t] <= profile[t] * availability[t] * max_mw. The rest is curtailed at no cost.
    """

    part = "source"

    type: Literal["source"]
    gives: Literal["heat", "cooling", "power"] = Field("heat", description="What it gives to its bus.")

    @property
    def output(self) -> str:
        return self.gives

    @property
    def default_bus(self) -> str | None:
        return ELECTRICITY if self.gives == "power" else None


class SunOrWind(ProfileUnit):
    """A PV plant or a wind farm, by default on the bus "electricity".

    power[t] <= profile[t] * availability[t] * max_mw. The rest is curtailed at no cost.
    """

    type: Literal["pv", "wind"]
    profile: Share = Field(description="What the weather offers, as a share of `max_mw`.")

    @property
    def output(self) -> str:
        return "power"

    @property
    def default_bus(self) -> str | None:
        return ELECTRICITY
