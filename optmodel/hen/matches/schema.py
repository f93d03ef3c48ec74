"""The keys of `min-matches`."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from optmodel.hen.schema import Pair, ProcessSpec, Required, Search
from optmodel.inputs.section import KeyFault


class MatchesSpec(ProcessSpec):
    """The fewest pairs of a hot and a cold stream or utility that reach the least utility cost."""

    kind: Literal["min-matches"] = Field(description="The kind of study.")
    forbidden: list[Pair] = Field([], description="Matches that may not be made.")
    required: list[Required] = Field([], description="Matches that must be made.")
    search: Search = Field(default_factory=Search, description="The search's seed and effort.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for row in self.streams:
            if row.period is not None:
                raise KeyFault(f"streams.{row.name}.period", "is given, but matches are counted for one period only.")
        return self
