"""Numbers as a reader wants them, which stay numbers in the workbook."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    """A value and how to show it. A missing value reads as a dash."""

    value: float | None
    decimals: int = 0
    percent: bool = False
    nearest: int = 0
    """If not 0, it reads as the nearest multiple of this."""

    def __str__(self) -> str:
        if self.value is None or not math.isfinite(self.value):
            return "–"
        if self.percent:
            return f"{100 * self.value:z,.{self.decimals}f}\N{NO-BREAK SPACE}%"
        shown = round(self.value / self.nearest) * self.nearest if self.nearest else self.value
        return f"{shown:z,.{self.decimals}f}"


@dataclass(frozen=True)
class Scale:
    """The one unit in which a report gives all figures of a kind, chosen to suit the largest."""

    unit: str
    size: float
    """Of that unit, in the unit of the values."""
    decimals: int

    @classmethod
    def of_power(cls, largest_kw: float) -> Scale:
        if largest_kw >= 100_000:
            return cls("MW", 1000, 2)
        return cls("kW", 1, sum(int(largest_kw < limit_kw) for limit_kw in (10_000, 100, 1)))

    @classmethod
    def of_energy(cls, largest_mwh: float) -> Scale:
        return cls("GWh", 1000, 1) if largest_mwh >= 10_000 else cls("MWh", 1, 0)

    @classmethod
    def of_money(cls, largest: float, currency: str) -> Scale:
        return cls(f"million {currency}", 1e6, decimals_for(largest / 1e6)) if largest >= 1e6 else cls(currency, 1, 0)

    def number(self, value: float) -> Number:
        return Number(value / self.size, self.decimals)

    def text(self, value: float) -> str:
        return f"{self.number(value)}\N{NO-BREAK SPACE}{self.unit}"


def decimals_for(largest: float) -> int:
    """The decimals that show about three digits of a column's largest value, be it a day's or a decade's."""
    if largest == 0:
        return 0
    return sum(abs(largest) < limit for limit in (100, 10, 1))


def amount(value: float) -> Number:
    return Number(value, decimals_for(value))


def rounded_amount(value: float, doubt: float | None) -> Number:
    """Without the digits below the first one that a gap of `doubt` puts in question. At least two are left."""
    if not doubt or not math.isfinite(doubt) or min(doubt, abs(value) / 10) < 10:
        return amount(value)
    return Number(value, nearest=10 ** math.floor(math.log10(min(doubt, abs(value) / 10))))


def numbers(values: Iterable[float | None], decimals: int = 0) -> list[Number]:
    return [Number(value, decimals) for value in values]


def amounts(values: Iterable[float | None]) -> list[Number]:
    """A column, with the decimals that suit its largest value."""
    column = list(values)
    sizes = [abs(value) for value in column if value is not None and math.isfinite(value)]
    return numbers(column, decimals_for(max(sizes, default=0)))


def whole_percent(part: float) -> Number:
    return Number(part, percent=True)


def share(part: float | None, whole: float = 1.0) -> Number:
    return Number(None if part is None or whole == 0 else part / whole, decimals=1, percent=True)
