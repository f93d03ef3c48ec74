"""A matrix whose columns and rows have their places in time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optmodel.solvers.matrix import Indices, Mask, Matrix
from optmodel.solvers.outcome import Vector
from optmodel.solvers.steps import GLOBAL


@dataclass(frozen=True)
class Multistage:
    """A row is *local* if it spans less than a window. Any other, such as a yearly limit, is a *coupling* row."""

    matrix: Matrix
    step: Indices
    family: Indices
    """Of each column. A family is one variable over the steps. A wrong guess of either only slows the search."""
    first: Indices
    last: Indices
    """The steps that each row spans. `GLOBAL` for a row of global columns alone."""
    near_rows: Indices
    """Those within one step, and the equations within two."""
    step_count: int
    window_steps: int

    @classmethod
    def of(cls, matrix: Matrix, step: Indices, family: Indices, window_steps: int) -> Multistage:
        """Windows grow beyond `window_steps` where a rule that holds in most steps looks further back."""
        step_count = int(step.max(initial=0)) + 1
        first, last = row_spans(matrix, step)
        if (step == GLOBAL).any():
            step = _with_short_lived_placed(matrix, step, first, last, window_steps)
            first, last = row_spans(matrix, step)
        longer = np.bincount(last - first)[: step_count // 8 + 1][::-1].cumsum()[::-1]
        usual_span = int(np.flatnonzero(longer >= step_count / 2).max(initial=0))
        near_rows = np.flatnonzero((last != GLOBAL) & (last - first <= (matrix.row_lower == matrix.row_upper)))
        return cls(matrix, step, family, first, last, near_rows, step_count, max(window_steps, 2 * usual_span))

    def with_matrix(self, matrix: Matrix) -> Multistage:
        """With other costs and bounds, but the same entries."""
        variant = replace(self, matrix=matrix)
        vars(variant).update(
            {key: value for key, value in vars(self).copy().items() if key not in ("matrix", "coupling")}
        )
        return variant

    def without_rows(self, rows: Indices) -> Multistage:
        """No window holds these rows, so they keep whatever price they have."""
        first, last = self.first.copy(), self.last.copy()
        first[rows] = last[rows] = GLOBAL
        return replace(self, first=first, last=last)

    def at_coupling_prices(self, prices: Vector) -> Multistage:
        """With the coupling rows priced into the objective."""
        priced = self.coupling.priced(prices)
        return self.with_matrix(replace(self.matrix, cost=priced.cost, offset=priced.offset))

    @cached_property
    def is_coupling(self) -> Mask:
        return self.last - self.first >= self.window_steps

    @cached_property
    def coupling_rows(self) -> Indices:
        return np.flatnonzero(self.is_coupling)

    @cached_property
    def coupling(self) -> Matrix:
        """The coupling rows alone."""
        return self.matrix.with_rows(self.coupling_rows)

    @cached_property
    def is_global(self) -> Mask:
        return np.equal(self.step, GLOBAL)

    @cached_property
    def has_global(self) -> Mask:
        """By row."""
        return self.matrix.rows_with(self.is_global)

    @property
    def free_globals(self) -> Indices:
        return np.flatnonzero(self.is_global & (self.matrix.lower < self.matrix.upper))

    @cached_property
    def held_until(self) -> Indices:
        """By column, the last step of the local rows that hold it."""
        part, until = self.matrix.with_rows(rows := np.flatnonzero(~self.is_coupling)), self.step.copy()
        np.maximum.at(until, part.columns, self.last[rows][part.rows].astype(until.dtype))
        return until

    @cached_property
    def reach(self) -> int:
        """No local row joins two windows that have this many steps between them."""
        return int((self.last - self.first)[~self.is_coupling].max(initial=0))

    def columns_in(self, window: range) -> Indices:
        order, starts = self._columns_by_step
        return np.sort(order[starts[window.start + 1] : starts[window.stop + 1]])

    def rows_ending_in(self, window: range) -> Indices:
        """Of the local rows."""
        order, starts = self._rows_by_step
        return np.sort(order[starts[window.start + 1] : starts[window.stop + 1]])

    def rows_touching(self, window: range) -> Indices:
        """Of the local rows."""
        rows = self.rows_ending_in(self.clipped(window.start, window.stop + self.reach))
        return rows[self.first[rows] < window.stop]

    def clipped(self, start: int, stop: int) -> range:
        return range(max(start, 0), min(stop, self.step_count))

    def windows(self, length: int, apart: int = 0, shift: int = 0) -> list[range]:
        starts = range(-(shift % (length + apart)), self.step_count, length + apart)
        return list(filter(None, (self.clipped(start, start + length) for start in starts)))

    def is_covered(self, first: Indices, last: Indices) -> Mask:
        """By step, whether it lies in any of these spans, which include their ends."""
        count = self.step_count
        begun, ended = (np.bincount(np.clip(each, 0, count), minlength=count + 1) for each in (first, last + 1))
        return (begun - ended).cumsum()[:count] > 0

    def columns_of_family(self, family: int) -> Indices:
        """By step, with -1 where it has none."""
        members = np.flatnonzero((self.family == family) & ~self.is_global)
        columns = np.full(self.step_count, -1)
        columns[self.step[members]] = members
        return columns

    @cached_property
    def _columns_by_step(self) -> tuple[Indices, Indices]:
        return _sorted_by(self.step, self.step_count)

    @cached_property
    def _rows_by_step(self) -> tuple[Indices, Indices]:
        return _sorted_by(np.where(self.is_coupling, GLOBAL, self.last), self.step_count)


def row_spans(matrix: Matrix, step: Indices) -> tuple[Indices, Indices]:
    """The first and last step of each row."""
    steps, never = step[matrix.columns], np.iinfo(np.int32).max
    last = matrix.by_row(np.maximum, steps, GLOBAL)
    return np.minimum(matrix.by_row(np.minimum, np.where(steps == GLOBAL, never, steps), never), last), last


def _sorted_by(steps: Indices, step_count: int) -> tuple[Indices, Indices]:
    return np.argsort(steps, kind="stable"), np.append(0, np.bincount(steps + 1, minlength=step_count + 1).cumsum())


def _with_short_lived_placed(
    matrix: Matrix, step: Indices, first: Indices, last: Indices, window_steps: int
) -> Indices:
    """A variable without a step that meets only a few steps, such as a day's peak, joins the first of them."""
    entries = np.flatnonzero((step[matrix.columns] == GLOBAL) & (last[matrix.rows] != GLOBAL))
    latest = np.full(len(step), GLOBAL)
    np.maximum.at(latest, matrix.columns[entries], last[matrix.rows[entries]])
    earliest = latest.copy()
    np.minimum.at(earliest, matrix.columns[entries], first[matrix.rows[entries]])
    return np.where((step == GLOBAL) & (latest - earliest < window_steps), earliest, step)
