"""Where the columns and rows of a matrix lie in time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.steps import GLOBAL

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Layout:
    """A row is *local* if it spans less than a window, and else *wide*, like a yearly limit."""

    matrix: Matrix
    step: Indices
    """Of each column."""
    first: Indices
    last: Indices
    """The steps that each row spans. `GLOBAL` for a row of global columns alone."""
    step_count: int
    window_steps: int

    @classmethod
    def of(cls, matrix: Matrix, step: Indices, window_steps: int) -> Layout:
        """Windows grow beyond `window_steps` where a rule that holds in most steps looks further back."""
        step_count = int(step.max(initial=0)) + 1
        step = _with_short_lived_placed(matrix, step, window_steps)
        first, last = _row_spans(matrix, step)
        spans = np.sort((last - first)[last - first <= step_count // 16])
        usual_span = int(spans[-(step_count // 2) :].min(initial=step_count)) if len(spans) else 0
        return cls(matrix, step, first, last, step_count, max(window_steps, 2 * usual_span))

    @cached_property
    def is_wide(self) -> Mask:
        return self.last - self.first >= self.window_steps

    @cached_property
    def wide_rows(self) -> Indices:
        return np.flatnonzero(self.is_wide)

    @cached_property
    def wide(self) -> Matrix:
        """The wide rows alone."""
        return self.matrix.with_rows(self.wide_rows)

    @cached_property
    def is_global(self) -> Mask:
        return np.equal(self.step, GLOBAL)

    @cached_property
    def reach(self) -> int:
        """No local row joins two windows that have this many steps between them."""
        return int((self.last - self.first)[~self.is_wide].max(initial=0))

    def within(self, window: range) -> Mask:
        """The columns of these steps."""
        return (self.step >= window.start) & (self.step < window.stop)

    def touching(self, window: range) -> Mask:
        """The rows whose span overlaps these steps."""
        return (self.last >= window.start) & (self.first < window.stop)

    def ending_in(self, window: range) -> Mask:
        return (self.last >= window.start) & (self.last < window.stop)

    def windows(self, length: int, apart: int = 0, shift: int = 0) -> list[range]:
        starts = range(-(shift % (length + apart)), self.step_count, length + apart)
        return list(filter(None, (range(max(start, 0), min(start + length, self.step_count)) for start in starts)))


def _with_short_lived_placed(matrix: Matrix, step: Indices, window_steps: int) -> Indices:
    """A variable without a step that meets only a few steps, such as a day's peak, joins the first of them."""
    entries = np.flatnonzero(step[matrix.columns] == GLOBAL)
    ends = np.concatenate([end[matrix.rows[entries]] for end in _row_spans(matrix, step)])
    first, last = _spans(np.tile(matrix.columns[entries], 2), ends, len(step))
    return np.where((step == GLOBAL) & (last - first < window_steps), first, step)


def _row_spans(matrix: Matrix, step: Indices) -> tuple[Indices, Indices]:
    return _spans(matrix.rows, step[matrix.columns], len(matrix.row_lower))


def _spans(owners: Indices, steps: Indices, count: int) -> tuple[Indices, Indices]:
    """The first and last of each owner's steps."""
    timed = steps != GLOBAL
    last = np.full(count, GLOBAL)
    np.maximum.at(last, owners[timed], steps[timed])
    first = last.copy()
    np.minimum.at(first, owners[timed], steps[timed])
    return first, last
