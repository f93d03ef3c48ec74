"""The charging and discharging equipment of a store."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field

from optmodel.plant.components.component import MOST_MW
from optmodel.plant.components.context import Context
from optmodel.plant.components.purchase import SIZE, Purchase, SizeTerms
from optmodel.solvers.algebra import Block


class StorePower(Purchase):
    """The equipment that charges and discharges a store, where it is bought or sized apart from the capacity."""

    size_key = "max_mw"
    size_unit = "MW"

    max_mw: Annotated[float, Field(ge=0, le=MOST_MW), SIZE] = Field(description="Fastest charging and discharging.")

    @property
    def smallest_size(self) -> float:
        return 0.0

    def resized(self, size: float) -> Self:
        return self.model_copy(update={"max_mw": size})

    def follow_size(self, block: Block, plant: Context, terms: SizeTerms) -> None:
        """Its block lies within that of its store."""
        store = Block(block.model, block.path[:-1])
        charge, discharge = (
            (store["charge"], store["discharge"]) if "charge" in store else (store["net_charge"], -store["net_charge"])
        )
        block.constraints("within_size", {"charge": charge <= terms.size, "discharge": discharge <= terms.size})
