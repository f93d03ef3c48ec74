"""The sizes that one piece of equipment can have, and what they cost."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from optmodel.economics import Asset
from optmodel.inputs.money import Economics
from optmodel.plant.components.purchase import Purchase

Sizes: TypeAlias = tuple[float, ...]
"""One size for each dimension."""

_SCANNED_SIZES = 12
_DIGITS = range(3, 8)  # Of a size: as few as will do.
_NOISE = 1e-9


@dataclass(frozen=True)
class Dimension:
    """A range or a catalogue, or a part of one that a search has narrowed it to."""

    name: str
    smallest: float
    """Of the sizes above zero. Both ends are 0 where only building nothing is left."""
    largest: float
    required: bool
    purchase: Purchase = field(compare=False, repr=False)
    terms: Economics = field(compare=False, repr=False)
    catalogue: Mapping[float, float] | None = field(default=None, compare=False)
    """The price of each size on offer, rising in size. Without it, `investment` prices any size in the range."""

    @property
    def unit(self) -> str:
        return self.purchase.size_unit

    @property
    def lowest(self) -> float:
        return self.smallest if self.required else 0.0

    @property
    def is_fixed(self) -> bool:
        return self.lowest == self.largest

    @property
    def relative_width(self) -> float:
        return self.largest and 1 - self.lowest / self.largest

    @property
    def choices(self) -> list[float]:
        """Empty for a range."""
        return [size for size in self.catalogue or () if self.smallest <= size <= self.largest]

    @property
    def middle(self) -> float:
        """Of its orders of magnitude."""
        return self.nearest(_rounded(math.sqrt(self.smallest * self.largest), _DIGITS[0]))

    @property
    def centre(self) -> float:
        quarter = (self.largest - self.smallest) / 4
        return self.nearest(roundest(self.smallest + 1.8 * quarter, self.smallest + 2.2 * quarter))

    def asset(self, size: float) -> Asset:
        return self.purchase.asset_at(size, self.catalogue[size] if self.catalogue and size else None)

    def price(self, size: float) -> float:
        return self.asset(size).price

    def present_cost(self, size: float) -> float:
        return self.asset(size).present_cost(self.terms.years, self.terms.interest)

    @cached_property
    def cost_spread(self) -> float:
        """How much the present cost varies within it."""
        costs = [self.present_cost(size) for size in (self.lowest, self.largest, *self.choices)]
        return max(costs) - min(costs)

    def holds(self, other: Dimension) -> bool:
        return self.lowest <= other.lowest and other.largest <= self.largest

    def nearest(self, size: float) -> float:
        """Of the sizes above zero."""
        if choices := self.choices:
            return min(choices, key=lambda choice: abs(choice - size))
        return min(max(size, self.smallest), self.largest)

    def rounded_up(self, size: float, digits: int) -> float:
        return size if self.catalogue or not size else self.nearest(rounded_up(size, digits))

    def fixed_at(self, size: float) -> Dimension:
        return replace(self, smallest=size, largest=size, required=True)

    def narrowed(self, low: float, high: float) -> Dimension | None:
        """The part from `low` to `high`, if it has any size. Its ends are round, and never further in than asked."""
        margin = _NOISE * 100 * self.largest
        low, high, optional = low - margin, high + margin, not self.required and low <= margin
        if self.catalogue:
            inside = [size for size in self.choices if low <= size <= high]
        else:
            low, high = max(low, self.smallest), min(high, self.largest)
            ends = roundest(low - (low - self.smallest) / 12, low), roundest(high, high + (self.largest - high) / 12)
            inside = list(ends) if low <= high else []
        if not inside:
            return self.fixed_at(0.0) if optional else None
        return replace(self, smallest=inside[0], largest=inside[-1], required=not optional)

    def without_zero(self) -> list[Dimension]:
        """Building nothing, and the rest."""
        return [self.fixed_at(0.0), replace(self, required=True)]

    def halves(self) -> list[Dimension]:
        """Empty where it cannot be split. Building nothing is split off where the cost jumps there."""
        choices, middle = self.choices, self.between(self.smallest, self.largest)
        jumps = self.present_cost(self.smallest) >= self.cost_spread / 4
        if not self.required and self.largest and (jumps or (middle is None and len(choices) < 2)):
            return self.without_zero()
        if len(choices) > 1:
            below, above = choices[len(choices) // 2 - 1], choices[len(choices) // 2]
        elif middle is None:
            return []
        else:
            below = above = middle
        return [replace(self, largest=below), replace(self, smallest=above, required=True)]

    def scan(self) -> list[float]:
        """Sizes that outline the curve: closer at the small end, where it bends most."""
        nothing = [] if self.required else [0.0]
        if self.catalogue and self.largest:
            return [*nothing, *self.choices]
        shares = [(k / _SCANNED_SIZES) ** 1.5 for k in range(1, _SCANNED_SIZES)]
        spread = [_rounded(self.smallest + share * (self.largest - self.smallest), _DIGITS[0]) for share in shares]
        inner = [size for size in spread if self.smallest < size < self.largest]
        return sorted({*nothing, self.smallest, *inner, self.largest})

    def between(self, low: float, high: float) -> float | None:
        """A size about halfway, or None where there is none in between."""
        if self.catalogue:
            inner = [size for size in self.catalogue if low < size < high]
            return inner[len(inner) // 2] if inner else None
        middles = (_rounded((low + high) / 2, digits) for digits in _DIGITS)
        return next((middle for middle in middles if max(low, self.smallest) < middle < high), None)


Box: TypeAlias = tuple[Dimension, ...]
"""A part of each dimension."""


def rounded_up(size: float, digits: int) -> float:
    """A solver's noise does not count."""
    decimals = digits - 1 - math.floor(math.log10(size))
    return round(math.ceil(size * (1 - _NOISE) * 10.0**decimals) / 10.0**decimals, decimals)


def roundest(low: float, high: float) -> float:
    candidates = (rounded_up(low, digits) for digits in _DIGITS if low > 0)
    return next((size for size in candidates if low <= size <= high), low)


def moved(sizes: Sizes, axis: int, size: float) -> Sizes:
    return (*sizes[:axis], size, *sizes[axis + 1 :])


def _rounded(size: float, digits: int) -> float:
    return float(f"{size:.{digits}g}")
