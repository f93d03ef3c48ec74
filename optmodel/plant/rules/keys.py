"""The `[rules]` table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault, Section

Thresholds = Annotated[list[Annotated[float, Field(ge=0)]], Field(min_length=2, max_length=2)]


class Rules(Section):
    """The control rule: what `--method rules` runs, and what savings are measured against."""

    type: Literal["sequential", "priority", "merit_order"] | None = Field(
        None,
        description="The three modes of Labidi et al., a plain priority order, or the cheapest heat of each step "
        "first. By default `merit_order` where prices change the order of the units and no other key is given here, "
        "and otherwise `sequential`.",
    )
    order: list[str] = Field(
        [], description="Boilers by priority. Those not listed follow: renewable first, then the cheapest."
    )
    thresholds_mw: Thresholds | Literal["tuned"] | None = Field(
        None,
        description="The loads below which the sequential rule stops filling the tank, and above which it "
        "starts to. By default 50 % and 75 % of the base boilers' output.",
    )

    @model_validator(mode="after")
    def _check_thresholds(self) -> Self:
        if self.thresholds_mw is not None and self.type not in (None, "sequential"):
            raise KeyFault("thresholds_mw", 'belongs to type = "sequential". Remove one of the two.')
        if self.order and self.type == "merit_order":
            raise KeyFault("order", 'is fixed, but type = "merit_order" follows the prices. Remove one of the two.')
        if isinstance(self.thresholds_mw, list) and self.thresholds_mw[0] > self.thresholds_mw[1]:
            raise KeyFault("thresholds_mw", f"({self.thresholds_mw}) should list the lower one first.")
        return self
