"""The keys that a sizing study has beyond those of its plant."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.money import Economics
from optmodel.inputs.section import KeyFault, Section
from optmodel.plant.schema import PlantSpec

Change = Annotated[float, Field(gt=-1, le=10)]


class Scenario(Section):
    """One future that the sizes must serve: the instance with some keys changed. An empty table is the instance."""

    weight: float = Field(1.0, gt=0, le=1e9, description="How likely it is. The weights are scaled to sum to 1.")
    demand_change: Change = Field(0.0, description="Growth of every demand: 0.1 for 10 % more.")
    set: dict[str, Any] = Field({}, description='Other values, by their dotted keys: `set.series.load.file = "b.csv"`.')


class Risk(Section):
    """How much the worst scenarios count. The sizes maximise (1 - aversion) * expected NPV + aversion * CVaR."""

    aversion: float = Field(0.0, ge=0, le=1, description="0 for the expected NPV alone, and 1 for the CVaR alone.")
    worst_share: float = Field(
        0.1, gt=0, le=1, description="The CVaR is the mean NPV of the worst scenarios, up to this share of the weight."
    )


class SizingSpec(PlantSpec):
    """The sizes with the greatest NPV, against the same plant without the investment, or with the least annual cost
    where there is no such plant. The tables are those of `dispatch`, and a size may be left open."""

    kind: Literal["sizing"] = Field(description="The kind of study.")
    economics: Economics = Field(description="The terms for the NPV.")
    smallest: list[str] = Field(
        [], description="Equipment to make just large enough to meet `[limits]`, in this order, whatever its NPV."
    )
    demand_changes: list[Change] = Field([-0.1, 0.1, 0.2, 0.4], description="For the sensitivity: 0.1 for 10 % more.")
    price_changes: list[Change] = Field([-0.2, 0.2], description="The same for the price of each fuel.")
    scenarios: dict[str, Scenario] = Field({}, description="The futures that one set of sizes must serve, by name.")
    risk: Risk = Field(default_factory=Risk, description="How much the worst scenarios count.")

    @model_validator(mode="after")
    def _check_study(self) -> Self:
        if self.baseline:
            raise KeyFault("baseline", "is for dispatch. Sizing compares with the plant without the investment.")
        if self.smallest and not self.limits:
            raise KeyFault("smallest", "needs something to meet. Add [limits], or remove it.")
        if self.risk != Risk() and not self.scenarios:
            raise KeyFault("risk", "needs scenarios to weigh. Add tables under [scenarios], or remove it.")
        return self
