"""The keys of `hen-synthesis` and `hen-retrofit`."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from optmodel.hen.schema import Approach, Pair, ProcessSpec, Required, Search
from optmodel.inputs.money import Economics
from optmodel.inputs.section import KeyFault, Section

Money = Annotated[float, Field(ge=0, le=1e15)]
Duty = Annotated[float, Field(ge=0)]
FlowShare = Annotated[float, Field(gt=0, le=1)]


class AreaCost(Section):
    """An investment of `fixed + per_area * area^exponent`, with the area in m²."""

    fixed: Money = Field(0.0, description="The part that does not depend on the area.")
    per_area: Money = Field(0.0, description="The factor of the area.")
    exponent: float = Field(1.0, gt=0, le=2, description="Below 1 for economies of scale.")

    def cost(self, area_m2: Any) -> Any:
        return self.fixed + self.per_area * area_m2**self.exponent


class Costs(Section):
    """What the work costs."""

    new_exchanger: AreaCost = Field(description="A new exchanger, heater or cooler.")
    added_area: AreaCost | None = Field(None, description="Area added to an existing one. By default as if new.")
    move: Money = Field(0.0, description="Each exchanger that is re-piped or re-sequenced.")
    split: Money = Field(0.0, description="Each new branch of a stream.")
    remove: Money = Field(0.0, description="Each exchanger that is taken out.")


class NetworkLimits(Section):
    """What a design must stay within."""

    new_exchangers: int | None = Field(None, ge=0, description="New exchangers, heaters and coolers.")
    changes: int | None = Field(
        None, ge=0, description="Exchangers that are new, enlarged, moved or removed. 0 only rates the network."
    )
    budget: Money | None = Field(None, description="The investment.")
    payback_years: float | None = Field(None, gt=0, description="The investment over the annual saving.")
    added_area_share: float | None = Field(None, ge=0, description="Area added to an exchanger: 0.2 for 20 %.")
    splits: int | None = Field(None, ge=0, description="New branches.")


class Link(Section):
    """What it takes for streams of two zones to meet in a match that does not exist yet."""

    zones: list[str] = Field(min_length=2, max_length=2, description="The two zones.")
    cost: Money = Field(0.0, description="The piping, for each such exchanger.")
    extra_approach_k: Approach = Field(
        0.0, description="The added temperature difference of a water loop between them."
    )
    forbidden: bool = Field(False, description="Whether they may not meet at all.")


class PeriodRow(Section):
    """A part of the year with its own stream data. All periods share one set of hardware."""

    name: str = Field(description="What the `period` of a stream calls it.")
    hours: float = Field(gt=0, le=8784, description="Its hours a year. Together they replace `hours_per_year`.")


class NetworkSearch(Search):
    """The same seed and effort give the same answer, unless the time limit cuts the search short."""

    stages: int | None = Field(
        None, ge=1, le=30, description="Stages of a new network; in a retrofit, free stages around each existing one."
    )


class ExchangerRow(Pair):
    """An exchanger that exists. Hot streams pass the stages in rising order, cold streams in falling order;
    heaters and coolers come last. Exchangers of one stream in one stage are on parallel branches."""

    name: str = Field(min_length=1, description="Its name.")
    stage: int | None = Field(None, description="Its place in the order. Not for a heater or cooler.")
    area_m2: float | None = Field(None, ge=0, description="Its area. By default just what its duty needs.")
    duty_kw: Duty | dict[str, Duty] | None = Field(
        None, description="Its duty today, or one for each period. By default that of least utility cost."
    )
    hot_share: FlowShare | None = Field(None, description="On a branch: its share of the hot stream's flow today.")
    cold_share: FlowShare | None = Field(None, description="The same for the cold stream.")
    fixed: bool = Field(False, description="Leave it alone: it keeps its place, area and duty.")


class NetworkSpec(ProcessSpec):
    """The keys that new networks and retrofits share."""

    periods: list[PeriodRow] = Field([], description="Operating periods, such as winter and summer.")
    costs: Costs | None = Field(None, description="What the work costs. Needed unless `limits.changes` is 0.")
    economics: Economics | None = Field(None, description="How the investment is annualised. Needed likewise.")
    limits: NetworkLimits = Field(default_factory=NetworkLimits, description="What a design must stay within.")
    forbidden: list[Pair] = Field([], description="Matches that may not be made.")
    required: list[Required] = Field([], description="Matches that must be made.")
    links: list[Link] = Field([], description="Piping between zones. Zones without a link meet freely.")
    search: NetworkSearch = Field(default_factory=NetworkSearch, description="The search's seed and effort.")

    @model_validator(mode="after")
    def _check_money(self) -> Self:
        examples = {"costs": "new_exchanger = { fixed = 30000, per_area = 800 }", "economics": "years and interest"}
        for key, example in examples.items():
            if getattr(self, key) is None and (self.limits.changes != 0 or self.kind != "hen-retrofit"):
                raise KeyFault(key, f"is missing. Add [{key}] with {example}.")
        return self


class SynthesisSpec(NetworkSpec):
    """A new network, at the least utility cost plus annualised capital."""

    kind: Literal["hen-synthesis"] = Field(description="The kind of study.")

    @model_validator(mode="after")
    def _check_payback(self) -> Self:
        if self.limits.payback_years is not None:
            raise KeyFault("limits.payback_years", 'needs a network to compare with. Use kind = "hen-retrofit".')
        return self


class RetrofitSpec(NetworkSpec):
    """The changes to a network with the greatest utility savings less annualised capital."""

    kind: Literal["hen-retrofit"] = Field(description="The kind of study.")
    exchangers: list[ExchangerRow] = Field(min_length=1, description="The network today, or the name of its table.")
