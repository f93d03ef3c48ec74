"""Linear expressions over arrays, and the relations between them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from optmodel.solvers.matrix import Indices
from optmodel.solvers.outcome import Vector

Numbers: TypeAlias = float | Vector
Operand: TypeAlias = "Expression | Numbers"

_NO_TERMS = np.zeros(0, dtype=np.int64)


class Expression:
    """A vector of linear expressions, usually one for each step, or a single one that broadcasts like a number.

    Term i adds `coefficients[i]` times `symbols[i]` to the entry `entries[i]`. A symbol from 0 up is a column, and
    the symbol ~k is entry k of the model's named expressions.
    """

    __array_ufunc__ = None  # NumPy then leaves `array * expression` to this class.

    def __init__(self, offset: Numbers, entries: Indices, symbols: Indices, coefficients: Vector) -> None:
        self.offset: Vector = np.asarray(offset, dtype=float)
        self.entries, self.symbols, self.coefficients = entries, symbols, coefficients

    @staticmethod
    def of_symbols(symbols: Indices, shape: tuple[int, ...]) -> Expression:
        return Expression(np.zeros(shape), np.arange(len(symbols)), symbols, np.ones(len(symbols)))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.offset.shape

    @property
    def size(self) -> int:
        return self.offset.size

    @property
    def is_constant(self) -> bool:
        return not len(self.symbols)

    def __add__(self, other: Operand) -> Expression:
        return total([self, other])

    def __radd__(self, other: Numbers) -> Expression:
        return total([other, self])

    def __sub__(self, other: Operand) -> Expression:
        return self + -other

    def __rsub__(self, other: Numbers) -> Expression:
        return -self + other

    def __neg__(self) -> Expression:
        return self * -1.0

    def __mul__(self, factor: Numbers) -> Expression:
        offset = self.offset * factor
        own = self._broadcast(offset.shape)
        by_term = np.asarray(factor)[own.entries] if np.ndim(factor) else factor
        return Expression(offset, own.entries, own.symbols, own.coefficients * by_term)

    def __rmul__(self, factor: Numbers) -> Expression:
        return self * factor

    def __truediv__(self, divisor: Numbers) -> Expression:
        return self * (1 / divisor)

    def __le__(self, other: Operand) -> Relation:
        return (self - other <= 0) if isinstance(other, Expression) else self.between(-np.inf, other)

    def __ge__(self, other: Operand) -> Relation:
        return (self - other >= 0) if isinstance(other, Expression) else self.between(other, np.inf)

    def __eq__(self, other: Operand) -> Relation:  # type: ignore[override]
        return (self - other == 0) if isinstance(other, Expression) else self.between(other, other)

    def between(self, lower: Numbers, upper: Numbers) -> Relation:
        return Relation(self, np.full(self.shape, lower, dtype=float), np.full(self.shape, upper, dtype=float))

    def __getitem__(self, entries: int | Indices) -> Expression:
        chosen = np.atleast_1d(entries) % self.size
        return self._sums(chosen, chosen + 1, self.offset.ravel()[entries])

    def before(self, initial: float, steps: int = 1) -> Expression:
        """Its value that many steps earlier, and `initial` before the first step."""
        kept = self.entries < self.size - steps
        offset = np.append(np.full(steps, initial), self.offset)[: self.size]
        return Expression(offset, self.entries[kept] + steps, self.symbols[kept], self.coefficients[kept])

    def sum_of_last(self, steps: int) -> Expression:
        """In each step t, the sum over (t - steps, t]."""
        ends = np.arange(1, self.size + 1)
        firsts, so_far = np.maximum(ends - steps, 0), np.append(0, self.offset.cumsum())
        return self._sums(firsts, ends, so_far[ends] - so_far[firsts])

    def sum(self) -> Expression:
        own = self.without_zeros()
        return Expression(own.offset.sum(), np.zeros_like(own.entries), own.symbols, own.coefficients)

    def without_zeros(self) -> Expression:
        if (kept := self.coefficients != 0).all():
            return self
        return Expression(self.offset, self.entries[kept], self.symbols[kept], self.coefficients[kept])

    def merged(self) -> Expression:
        """With its terms in order of entry and symbol, and each symbol once in an entry."""
        keys = (self.entries.astype(np.int64) << 32) + self.symbols
        order = np.argsort(keys, kind="stable")  # Quick, as the terms come in a few sorted runs.
        keys, coefficients = keys[order], self.coefficients[order]
        if (is_repeat := keys[1:] == keys[:-1]).any():
            firsts = np.flatnonzero(np.append(True, ~is_repeat))
            order, coefficients = order[firsts], np.add.reduceat(coefficients, firsts)
        return Expression(self.offset, self.entries[order], self.symbols[order], coefficients)

    def term_starts(self) -> Indices:
        """Where the terms of each entry begin once they are in order, and where the last end."""
        return np.append(0, np.bincount(self.entries, minlength=self.size).cumsum())

    def _sums(self, firsts: Indices, ends: Indices, offset: Numbers) -> Expression:
        """Entry i gets the terms of the entries from firsts[i] up to ends[i]."""
        starts = self.term_starts()
        counts = starts[ends] - starts[firsts]
        places = np.arange(counts.sum()) + np.repeat(starts[ends] - counts.cumsum(), counts)
        terms = np.argsort(self.entries, kind="stable")[places]
        return Expression(
            offset, np.repeat(np.arange(len(ends)), counts), self.symbols[terms], self.coefficients[terms]
        )

    def _broadcast(self, shape: tuple[int, ...]) -> Expression:
        return self if self.shape == shape else self[np.zeros(shape, dtype=np.int64)]


@dataclass(frozen=True, eq=False)
class Relation:
    """lower <= body <= upper, entry by entry."""

    body: Expression
    lower: Vector
    upper: Vector

    def __bool__(self) -> bool:
        raise TypeError("A relation is neither true nor false. For two limits, use between().")

    def __getitem__(self, entries: Indices) -> Relation:
        return Relation(self.body[entries], self.lower[entries], self.upper[entries])

    def renumbered(self, new_symbols: Callable[[Indices], Indices]) -> Relation:
        body = self.body
        return replace(self, body=Expression(body.offset, body.entries, new_symbols(body.symbols), body.coefficients))


def constant(values: Numbers) -> Expression:
    return Expression(values, _NO_TERMS, _NO_TERMS, np.zeros(0))


def total(operands: Iterable[Operand]) -> Expression:
    """Their sum, entry by entry."""
    parts = [each if isinstance(each, Expression) else constant(each) for each in operands]
    offset = sum((part.offset for part in parts), np.zeros(()))
    parts = [part._broadcast(offset.shape) for part in parts if not part.is_constant]
    return _joined(offset, [part.entries for part in parts], parts)


def stacked(relations: Sequence[Relation]) -> Relation:
    """One after the other."""
    bodies = [relation.body for relation in relations]
    firsts = np.cumsum([0, *(body.size for body in bodies)])
    offset, lower, upper = (
        np.concatenate([np.zeros(0), *arrays], axis=None)
        for arrays in ([b.offset for b in bodies], [r.lower for r in relations], [r.upper for r in relations])
    )
    entries = [body.entries + first for body, first in zip(bodies, firsts, strict=False)]
    return Relation(_joined(offset, entries, bodies), lower, upper)


def _joined(offset: Vector, entries: list[Indices], parts: list[Expression]) -> Expression:
    return Expression(
        offset,
        np.concatenate([_NO_TERMS, *entries]),
        np.concatenate([_NO_TERMS, *(part.symbols for part in parts)]),
        np.concatenate([np.zeros(0), *(part.coefficients for part in parts)]),
    )
