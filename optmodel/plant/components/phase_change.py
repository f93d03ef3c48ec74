"""A store of a material that melts."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault, suggestion
from optmodel.physics.phase_change import MATERIALS
from optmodel.plant.components.context import Context
from optmodel.plant.components.purchase import SIZE, SizeTerms
from optmodel.plant.components.store import Store
from optmodel.solvers.algebra import Block


class PhaseChangeStore(Store):
    """A vessel of phase-change material (PCM). The material conducts poorly, which limits the discharge.

    capacity = material_share * volume * density * (latent heat + sensible heat from cold_c to hot_c)
    max_discharge_mw = discharge_kw_per_m3 * volume
    """

    size_key = "volume_m3"
    size_unit = "m³"

    type: Literal["phase_change"]
    volume_m3: Annotated[float, Field(ge=0, le=1e9), SIZE] = Field(description="Volume of the vessel.")
    material: str = Field(description=f"One of {', '.join(f'`{name}`' for name in MATERIALS)}.")
    hot_c: float = Field(gt=0, le=400, description="Temperature when full.")
    cold_c: float = Field(ge=0, le=400, description="Temperature when empty.")
    material_share: float = Field(0.95, gt=0, le=1, description="Share of the vessel that the material fills.")
    discharge_kw_per_m3: float | None = Field(
        None,
        gt=0,
        le=1e4,
        description="In place of `max_discharge_mw`. By default 10 for `kno3_nano2` and 3.5 for `paraffin_p116`.",
    )
    loss_per_hour: float = Field(0.0, ge=0, lt=1, description="Share of the level that is lost in an hour.")

    @property
    def full_mwh(self) -> float:
        kwh_per_m3 = MATERIALS[self.material].kwh_per_m3(self.cold_c, self.hot_c)
        return self.material_share * self.volume_m3 * kwh_per_m3 / 1000

    @property
    def hourly_loss(self) -> float:
        return self.loss_per_hour

    @property
    def discharge_mw_per_m3(self) -> float:
        return (self.discharge_kw_per_m3 or MATERIALS[self.material].discharge_kw_per_m3 or 0) / 1000

    def resized(self, size: float) -> Self:
        return super().resized(size).model_copy(update={"max_discharge_mw": self.discharge_mw_per_m3 * size})

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        super().follow_size(block, plant, terms)
        block.constraint(
            "conduction", -block["net_charge"] * self.discharge_efficiency <= self.discharge_mw_per_m3 * terms.size
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.material not in MATERIALS:
            raise KeyFault("material", f'"{self.material}" is not known. {suggestion(self.material, MATERIALS)}')
        melting_c = MATERIALS[self.material].melting_c
        if not self.cold_c <= melting_c <= self.hot_c:
            raise KeyFault("material", f"melts at {melting_c:g} °C, which should lie between cold_c and hot_c.")
        if not self.discharge_mw_per_m3:
            raise KeyFault("discharge_kw_per_m3", f"is missing, and {self.material} has no default. Add it.")
        limit_mw = self.discharge_mw_per_m3 * self.volume_m3
        if self.max_discharge_mw not in (None, limit_mw):
            raise KeyFault("max_discharge_mw", "follows from the volume here. Give discharge_kw_per_m3 instead.")
        object.__setattr__(self, "max_discharge_mw", limit_mw)  # Not yet frozen for anyone else.
        return self._check_initial_level()
