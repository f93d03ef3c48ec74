"""The `[foresight]` table."""

from typing import Self

from pydantic import Field, model_validator

from optmodel.inputs.section import KeyFault, Section
from optmodel.inputs.timeline import Timeline

_DAY_H = 24.0


class Foresight(Section):
    """What the operator knows, for `--method rolling`."""

    look_ahead_h: float = Field(48.0, gt=0, le=1e6, description="How far ahead each plan reaches.")
    replan_h: float | None = Field(
        None, gt=0, description="How much of each plan is carried out. By default half of it, and a day at most."
    )
    forecasts: dict[str, str] = Field(
        {}, description="By series, another that stands in for it beyond the part of a plan that is carried out."
    )

    @model_validator(mode="after")
    def _check_hours(self) -> Self:
        if self.replan_h is not None and self.replan_h > self.look_ahead_h:
            raise KeyFault("replan_h", f"({self.replan_h}) is above look_ahead_h ({self.look_ahead_h}).")
        return self

    def look_ahead_steps(self, timeline: Timeline) -> int:
        return max(timeline.steps_covering(self.look_ahead_h), 1)

    def replan_steps(self, timeline: Timeline) -> int:
        return max(timeline.steps_covering(self.replan_h or min(self.look_ahead_h / 2, _DAY_H)), 1)
