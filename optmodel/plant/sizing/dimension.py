"""The sizes that one piece of equipment can have, and their prices."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from optmodel.inputs.money import CostCurve

Interval = tuple[float, float]

_SCANNED_SIZES = 12
_DIGITS = range(3, 7)  # Of a size: as few as will do.


@dataclass(frozen=True)
class Dimension:
    name: str
    unit: str
    smallest: float
    """Of the sizes above zero."""
    largest: float
    required: bool
    curve: CostCurve | None = None
    catalogue: Mapping[float, float] | None = None
    """The price of each size on offer, rising in size. Without it, any size within the range is priced by `curve`."""

    @property
    def is_fixed(self) -> bool:
        return self.required and self.smallest == self.largest

    @property
    def middle(self) -> float:
        """Of its orders of magnitude."""
        return min(max(_rounded(math.sqrt(self.smallest * self.largest), _DIGITS[0]), self.smallest), self.largest)

    def fixed_at(self, size: float) -> Dimension:
        catalogue = self.catalogue and {size: self.price(size)}
        return replace(self, smallest=size, largest=size, required=True, catalogue=catalogue)

    def price(self, size: float) -> float:
        if size == 0:
            return 0.0
        if self.catalogue:
            return self.catalogue[size]
        assert self.curve
        return float(self.curve.cost(size))

    def least_price(self, interval: Interval) -> float:
        return min(map(self.price, self._on_offer(interval) or interval))

    def intervals(self) -> list[Interval]:
        """Together they hold every size. Zero stands alone, since prices jump there."""
        return [*([] if self.required else [(0.0, 0.0)]), (self.smallest, self.largest)]

    def scan(self) -> list[float]:
        """Sizes that outline the curve: closer at the small end, where it bends most."""
        nothing = [] if self.required else [0.0]
        if self.catalogue:
            return [*nothing, *self.catalogue]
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

    def halves(self, interval: Interval) -> list[Interval]:
        """Empty where the interval cannot be split."""
        if offered := self._on_offer(interval):
            half = len(offered) // 2
            return [(offered[0], offered[half - 1]), (offered[half], offered[-1])] if half else []
        middle = self.between(*interval)
        return [] if middle is None else [(interval[0], middle), (middle, interval[1])]

    def _on_offer(self, interval: Interval) -> list[float]:
        return [size for size in self.catalogue or () if interval[0] <= size <= interval[1]]


def _rounded(size: float, digits: int) -> float:
    return float(f"{size:.{digits}g}")
