"""The rows that choose one open size and price it, and the way from their columns to sizes and back."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from optmodel.plant.components.purchase import Price, SizeTerms
from optmodel.plant.sizing.dimension import Box, Dimension, Sizes
from optmodel.solvers.algebra import Block, Expression, constant
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Vector

Name: TypeAlias = tuple[str, str, int]
"""Of a column: the equipment, the variable, and its entry."""

_VARIABLES = ("chosen", "along", "size", "built", "surface", "price_rest")
_SEGMENT_RATIO = 1.115  # A chord this long misses a power law by 0.04 % at most.
_MOST_SEGMENTS = 100
_SAMPLES = np.linspace(0, 1, 5)
_NOISE = 1e-7


def add_size(block: Block, dimension: Dimension) -> SizeTerms:
    """One segment of the price curve is chosen, or none, and the size lies some way along it.

    size = sum(low[k] * chosen[k] + (high[k] - low[k]) * along[k]),    along[k] <= chosen[k]

    Each curve is replaced by a line that lies just under it, so that a bound holds. `price_rest` is room for the rest
    of the price.
    """
    segments = _segments(dimension)
    low, high = np.array(segments, dtype=float).T
    chosen = block.binary("chosen", upper=float(dimension.largest > 0), keys=range(len(segments)))
    along = block.variable("along", upper=1, keys=range(len(segments)))
    size = block.scalar("size", dimension.lowest, dimension.largest)
    built = block.scalar("built", float(dimension.lowest > 0), float(dimension.largest > 0))
    block.constraint("one_size", chosen.sum() == built)
    block.constraint("within_segment", along <= chosen)
    block.constraint("size_on_curve", size == (chosen * low + along * (high - low)).sum())

    def line_and_room(curve: Callable[[float], float]) -> tuple[Expression, Expression]:
        start, rise, room = _lines_under(curve, segments)
        return (chosen * start + along * rise).sum(), (chosen * room).sum()

    price, room = line_and_room(dimension.price)
    rest = block.scalar("price_rest")
    block.constraint("price_on_curve", rest <= room)
    block.expression("investment", price + rest)
    block.expression("present_cost", line_and_room(dimension.present_cost)[0])
    surface = constant(0.0)
    if dimension.purchase.has_surface:
        surface = block.scalar("surface", _surface(dimension.lowest), _surface(dimension.largest))
        line, room = line_and_room(_surface)
        block.constraints("surface_on_curve", {"least": surface >= line, "most": surface <= line + room})
    return SizeTerms(size, surface, built, dimension.smallest)


@dataclass(frozen=True)
class SizeColumns:
    """Where the variables of `add_size` are in a matrix."""

    dimensions: Box
    """As they were stated."""
    by_name: Mapping[Name, int]

    @classmethod
    def of(cls, box: Box, blocks: Mapping[str, Block], columns_of: Callable[[Block, str], Indices]) -> SizeColumns:
        found = {
            (each.name, variable, entry): column
            for each in box
            for variable in _VARIABLES
            if variable in blocks[each.name]
            for entry, column in enumerate(columns_of(blocks[each.name], variable).tolist())
        }
        return cls(box, found)

    @property
    def all(self) -> Indices:
        return np.array(list(self.by_name.values()))

    def of_variable(self, variable: str) -> Indices:
        """Of each dimension."""
        return np.array([self.by_name[each.name, variable, 0] for each in self.dimensions])

    def compacted(self) -> SizeColumns:
        """In a matrix that has only these columns, in the same order."""
        places = np.searchsorted(np.sort(self.all), self.all).tolist()
        return replace(self, by_name=dict(zip(self.by_name, places, strict=True)))

    def sizes_in(self, values: Vector) -> Sizes:
        sizes, built = values[self.of_variable("size")].tolist(), values[self.of_variable("built")] > 0.5
        return tuple(
            each.nearest(size) if is_built else 0.0
            for each, size, is_built in zip(self.dimensions, sizes, built, strict=True)
        )

    def point(self, sizes: Sizes) -> dict[Name, float]:
        """The exact value of each column."""
        point = dict.fromkeys(self.by_name, 0.0)
        for each, size in zip(self.dimensions, sizes, strict=True):
            if not size:
                continue
            k, (low, high) = next((k, ends) for k, ends in enumerate(_segments(each)) if size <= ends[1])
            along = (size - low) / (high - low) if high > low else 0.0
            (start,), (rise,), (room,) = _lines_under(each.price, [(low, high)])
            rest = min(max(each.price(size) - start - along * rise, 0.0), room)
            point |= {(each.name, "chosen", k): 1.0, (each.name, "along", k): along, (each.name, "price_rest", 0): rest}
            point |= {name: value for name, value in features({each.name: size}).items() if name in point}
        return point

    def with_sizes(self, values: Vector, sizes: Sizes) -> Vector:
        values = values.copy()
        values[self.all] = list(self.point(sizes).values())
        return values

    def within(self, matrix: Matrix, box: Box) -> Matrix:
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        for each in box:
            for variable, of_size in _FEATURES.items():
                if (column := self.by_name.get((each.name, variable, 0))) is not None:
                    lower[column] = max(lower[column], of_size(each.lowest))
                    upper[column] = min(upper[column], of_size(each.largest))
        return replace(matrix, lower=lower, upper=upper)

    def exactly_priced(self, matrix: Matrix, values: Vector, solve: Callable[[Matrix], Vector | None]) -> Vector | None:
        """A solution that meets the rows at the true prices too, as a user's budget asks.

        The rest of each price is raised to what it is at the last sizes, and the sizes hardly move for that.
        """
        rests, is_rest = self.of_variable("price_rest"), np.zeros(len(values), dtype=bool)
        is_rest[rests] = True
        priced, found = matrix.with_rows(np.flatnonzero(matrix.rows_with(is_rest))), values
        for margin in (1e-9, 1e-3, 0.03, 1):
            exact = self.with_sizes(found, self.sizes_in(found))
            if not (priced.missed_rows(exact, _NOISE) & ~priced.missed_rows(found, 1e-3)).any():
                return found
            lower = matrix.lower.copy()
            lower[rests] = exact[rests] * (1 + margin)
            if (again := solve(replace(matrix, lower=lower))) is None:
                break
            found = again
        return None


def features(sizes: Mapping[str, float]) -> dict[Name, float]:
    """The values of the columns that a plant's rows hold."""
    return {(name, key, 0): float(of_size(size)) for name, size in sizes.items() for key, of_size in _FEATURES.items()}


def _surface(size: float) -> float:
    return float(size ** (2 / 3))


_FEATURES: dict[str, Callable[[float], float]] = {"size": float, "built": lambda size: size > 0, "surface": _surface}


def _segments(dimension: Dimension) -> list[tuple[float, float]]:
    low, high, purchase = dimension.smallest, dimension.largest, dimension.purchase
    if dimension.choices or low == high:
        return [(size, size) for size in dimension.choices or [high]]
    curves = [curve for curve in (purchase.investment, purchase.upkeep_per_year) if isinstance(curve, Price)]
    is_straight = all(curve.exponent == 1 for curve in curves) and not purchase.has_surface
    count = 1 if is_straight else min(math.ceil(math.log(high / low, _SEGMENT_RATIO)), _MOST_SEGMENTS)
    kinks = [size for size in [_fully_granted_size(dimension)] if low < size < high]
    return list(pairwise(sorted({low, high, *kinks, *np.geomspace(low, high, count + 1)[1:-1].tolist()})))


def _fully_granted_size(dimension: Dimension) -> float:
    """Up to this size, the grants pay the whole price."""
    purchase, curve = dimension.purchase, dimension.purchase.investment
    if not (isinstance(curve, Price) and curve.reference_cost and purchase.grant and purchase.grant_share < 1):
        return 0.0
    scaled = max(purchase.grant / (1 - purchase.grant_share) - curve.fixed_cost, 0) / curve.reference_cost
    return float(curve.reference_size * scaled ** (1 / curve.exponent))


def _lines_under(curve: Callable[[float], float], segments: list[tuple[float, float]]) -> tuple[Vector, Vector, Vector]:
    """By segment: where the line starts, how much it rises, and how far above it the curve gets at most."""
    values = np.array([[curve(low + share * (high - low)) for share in _SAMPLES.tolist()] for low, high in segments])
    rise = values[:, -1] - values[:, 0]
    # Between the samples the curve strays a little further from its chord.
    strays = 1.1 * (values - values[:, :1] - rise[:, None] * _SAMPLES)
    strays[np.abs(strays) < 1e-12 * np.abs(values)] = 0
    return values[:, 0] + strays.min(axis=1), rise, np.ptp(strays, axis=1)
