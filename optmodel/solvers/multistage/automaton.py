"""Turn rows over a few binary variables into an automaton that accepts just their solutions (a decision diagram).

A *letter* is the values of the variables in one step, as bits. A state is the range that each row which has begun
still leaves to the steps ahead. So minimum times, starts and a user's rules of that kind need no code of their own.
Most steps have the same rows and states as the one before, and share its table.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.matrix import Indices, Mask
from optmodel.solvers.multistage.problem import Multistage

Ranges = NDArray[np.float64]
"""By state, the least and the most that each open row may still gain."""

_MOST_STATES = 2000
_MOST_WORK = 1e9  # States times letters times open rows, over all tables.
_TABLE_WORK = 1e5  # What even the smallest table costs, in that unit.


@dataclass(frozen=True, eq=False)
class Automaton:
    columns: Indices
    """By step and bit, with -1 where there is none."""
    rows: Indices
    in_stage: Mask
    """By bit. These bits of the last letter, its *mode*, are part of the state."""
    table: Indices
    """By step."""
    successor: Indices
    """By table, state and letter. -1 where the letter may not follow."""
    mode: Indices
    """By table and successor."""

    @property
    def states(self) -> int:
        return int(self.mode.shape[1])

    @property
    def allows_all(self) -> bool:
        """Whether any mode can follow any state."""
        choices = self._choices(self.in_stage)
        return bool((choices.any(axis=2) == choices.all(axis=2)).all())

    def is_settled_by(self, bits: Mask) -> bool:
        """Whether these bits of a letter leave no choice for the others."""
        return bool(self._choices(bits).max() <= 1)

    def _choices(self, bits: Mask) -> Indices:
        """By table, state and value of these bits, how many letters may follow."""
        values = np.arange(self.successor.shape[2]) & _as_number(bits)
        return (self.successor >= 0).astype(int) @ (values[:, None] == np.unique(values))


def letters_of(bits: int) -> Indices:
    """By letter, its bits."""
    return np.arange(2**bits)[:, None] >> np.arange(bits) & 1


def build_automaton(problem: Multistage, columns: Indices, rows: Indices, in_stage: Mask) -> Automaton | None:
    """None where it has too many states."""
    layers = _Layers(problem, columns, rows, _as_number(in_stage))
    ranges, known = [np.zeros((1, 2, 0))], dict[bytes, int]()
    tables: list[tuple[Indices, Indices]] = []
    made: dict[tuple[int, bytes], tuple[int, int]] = {}
    table, before, work = [], 0, 0.0
    for t in range(problem.step_count):
        key = before, layers.signature(t)
        if key not in made:
            successor, mode, after = layers.follow(t, ranges[before])
            work += _TABLE_WORK + successor.size * after.shape[2]
            if len(mode) > _MOST_STATES or work > _MOST_WORK:
                return None
            made[key] = len(tables), known.setdefault(repr(after.shape).encode() + after.tobytes(), len(ranges))
            tables.append((successor, mode))
            ranges.append(after)
        number, before = made[key]
        table.append(number)
    states = max(1, *(len(mode) for _, mode in tables))
    successors = np.full((len(tables), states, 2 ** columns.shape[1]), -1)
    modes = np.zeros((len(tables), states), dtype=int)
    for number, (successor, mode) in enumerate(tables):
        successors[number, : len(successor)], modes[number, : len(mode)] = successor, mode
    return Automaton(columns, rows, in_stage, np.array(table), successors, modes)


class _Layers:
    """The rows in the order of their last steps, and among those of one step by their shapes."""

    def __init__(self, problem: Multistage, columns: Indices, rows: Indices, mode_bits: int) -> None:
        self._letters, self._mode_bits, self._step = letters_of(columns.shape[1]), mode_bits, problem.step
        self._bit = np.zeros(len(problem.step), dtype=np.int8)
        self._bit[columns[columns >= 0]] = np.nonzero(columns >= 0)[1]
        part, last = problem.matrix.with_rows(rows), problem.last[rows]
        entries = _hash(last[part.rows] - self._step[part.columns], self._bit[part.columns], part.coefficients)
        shapes = _hash(part.by_row(np.add, entries, 0), part.row_lower, part.row_upper)
        self._rows = rows[np.lexsort((shapes, last))]
        self._matrix, self._first, self._last = problem.matrix, problem.first[self._rows], problem.last[self._rows]
        self._reach = int((self._last - self._first).max(initial=0))
        ending = np.zeros(problem.step_count + self._reach, dtype=np.uint64)
        np.add.at(ending, last, shapes)
        self._ending = ending.tobytes()

    def signature(self, t: int) -> bytes:
        """It is the same for two steps only if their rows are."""
        return self._ending[8 * t : 8 * (t + self._reach + 1)]

    def follow(self, t: int, before: Ranges) -> tuple[Indices, Indices, Ranges]:
        """The successor of each state and letter, and the modes and ranges of the successors."""
        near = np.arange(*np.searchsorted(self._last, [t, t + self._reach + 1]))
        active = near[self._first[near] <= t]
        part = self._matrix.with_rows(self._rows[active])
        steps, now = self._step[part.columns], np.zeros((self._letters.shape[1], len(active)))
        now[self._bit[part.columns[steps == t]], part.rows[steps == t]] = part.coefficients[steps == t]
        ahead = np.where(steps > t, part.coefficients, 0.0)
        least, most = (np.bincount(part.rows, side(ahead, 0), len(active)) for side in (np.minimum, np.maximum))

        ranges = np.tile(np.array([part.row_lower, part.row_upper]), (len(before), 1, 1))
        ranges[:, :, self._first[active] < t] = before
        ranges = ranges[:, None] - (self._letters @ now)[None, :, None]
        low, high = np.maximum(ranges[:, :, 0], least), np.minimum(ranges[:, :, 1], most)
        allowed, goes_on = (low <= high + 1e-7).all(axis=2), self._last[active] > t
        modes = np.nonzero(allowed)[1] & self._mode_bits
        states = np.column_stack([modes, low[allowed][:, goes_on], high[allowed][:, goes_on]]).round(9) + 0.0
        as_bytes = np.ascontiguousarray(states).view(f"V{8 * states.shape[1]}").ravel()
        _, distinct, places = np.unique(as_bytes, return_index=True, return_inverse=True)
        successor = np.full(allowed.shape, -1)
        successor[allowed] = places
        return successor, modes[distinct], states[distinct, 1:].reshape(len(distinct), 2, goes_on.sum())


def _as_number(bits: Mask) -> int:
    return int(bits @ 2 ** np.arange(len(bits)))


def _hash(*parts: NDArray[np.number]) -> NDArray[np.uint64]:
    """64 well-mixed bits for each element, from all its parts."""
    mixed = np.zeros(len(parts[0]), dtype=np.uint64)
    for part in parts:
        mixed += part.view(np.uint64) if part.dtype.itemsize == 8 else part.astype(np.uint64)
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(factor) + np.uint64(1)
    return mixed
