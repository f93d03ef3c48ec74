"""The equal time steps of a study."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Timeline:
    """Steps of equal length, without gaps, numbered from 0."""

    starts: pd.DatetimeIndex
    """When each step begins: with a time zone where one is known, otherwise as the data's clock reads."""
    step_minutes: int

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def steps(self) -> range:
        return range(len(self))

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def hours(self) -> float:
        return len(self) * self.step_h

    @property
    def end(self) -> pd.Timestamp:
        return self.starts[-1] + pd.Timedelta(minutes=self.step_minutes)

    def steps_covering(self, hours: float) -> int:
        """The fewest whole steps that last at least `hours`."""
        return max(0, math.ceil(hours / self.step_h - 1e-9))

    def label(self, step: int) -> str:
        """The start of a step, as messages write it."""
        return self.starts[step].strftime("%Y-%m-%d %H:%M")
