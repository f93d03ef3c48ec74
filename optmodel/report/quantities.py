"""Numbers as a reader wants them, which stay numbers in the workbook."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    """A value and how to show it. A missing value reads as a dash."""

    value: float | None
    decimals: int = 0
    percent: bool = False

    def __str__(self) -> str:
        if self.value is None or not math.isfinite(self.value):
            return "–"
        if self.percent:
            return f"{100 * self.value:z,.{self.decimals}f}\N{NO-BREAK SPACE}%"
        return f"{self.value:z,.{self.decimals}f}"


def decimals_for(largest: float) -> int:
    """The decimals that show about three digits of a column's largest value, be it a day's or a decade's."""
    if largest == 0:
        return 0
    return sum(abs(largest) < limit for limit in (100, 10, 1))


def amount(value: float) -> Number:
    return Number(value, decimals_for(value))


def share(part: float | None, whole: float = 1.0) -> Number:
    return Number(None if part is None or whole == 0 else part / whole, decimals=1, percent=True)
